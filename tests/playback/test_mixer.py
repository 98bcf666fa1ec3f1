"""The mixer pulled by hand, so that every frame is known."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.playback.fakes import pitch
from tests.support import tone
from workbench.audio.sound import Clip, Sound
from workbench.core.errors import SettingError
from workbench.playback import mixer
from workbench.playback.limiter import CEILING
from workbench.playback.modes import Listening
from workbench.playback.programme import Programme

RATE, BLOCK, RAMP, DELAY = 48_000, 480, 240, 96
RAMP_STEP = 1.01 * np.pi / 2 / RAMP  # the steepest step of a ramp from 0 to 1
LATENCY = 0.1


class TrialPlayer(mixer.Mixer):
    def __init__(self, clock):
        self.clock = clock
        self.dropouts = []
        super().__init__(RATE, BLOCK, lambda: self.dropouts.append(clock.now))

    def run(self, blocks, feed=True):
        heard = []
        for _ in range(blocks):
            while feed and self.tape and not self.tape.full:
                self.tape.fill()
            heard.append(self.pull(LATENCY, False))
            self.clock.now += BLOCK / RATE
        return np.concatenate(heard)


@pytest.fixture
def deck(monkeypatch):
    clock = SimpleNamespace(now=0.0, perf_counter=lambda: clock.now)
    monkeypatch.setattr(mixer, "time", clock)
    return TrialPlayer(clock)


def steady(value):
    return Clip(np.full(3 * RATE, value, np.float32), RATE)


def slope(sign=1):
    """A sound whose value tells its place."""
    return Clip(sign * np.arange(RATE, dtype=np.float32) / RATE / 2, RATE)


def steepest(*parts):
    return np.abs(np.diff(np.concatenate(parts), prepend=0)).max()


def test_a_span_is_heard_once_and_whole_between_its_ramps(deck):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, RATE).astype(np.float32)
    deck.play(Programme((Clip(noise, RATE),), 1_000, 41_001), [1], 0)
    heard = deck.run(100)[DELAY:]
    np.testing.assert_array_equal(heard[RAMP : 40_001 - RAMP], noise[1_000 + RAMP : 41_001 - RAMP])
    assert not heard[40_001:].any()
    assert not deck.dropouts


@pytest.mark.parametrize("slowdown", [1, 32])
def test_position_and_playing_follow_what_is_heard(deck, slowdown):
    deck.play(
        Programme((slope(),), 500, 500 + 9_600 // slowdown, Listening(slowdown=slowdown)), [1], 0
    )
    deck.run(9)
    assert deck.position == 500
    deck.run(11)
    assert deck.position == pytest.approx(500 + (4_800 - DELAY) / slowdown, abs=1)
    deck.run(10)
    assert deck.playing
    deck.run(1)
    assert not deck.playing


def test_solo_and_stop_are_ramped_within_a_block(deck):
    deck.play(Programme((steady(0.5), steady(0.25)), 0, RATE), [1, 1], 5_000)
    both = deck.run(3)
    deck.tape.set_gains([0, 1])
    solo = deck.run(1)
    deck.stop()
    end = deck.run(1)
    assert (both[-1], solo[-1], end[-1]) == (0.75, 0.25, 0)
    assert steepest(both, solo, end) < 0.75 * RAMP_STEP


def test_a_change_fades_out_then_in_at_the_same_place(deck):
    deck.play(Programme((slope(),), 0, RATE), [1], 0)
    before = deck.run(50)
    for sounds in [(steady(0.8),), (slope(-1), steady(0.1))]:  # the first is never heard
        deck.change(Programme(sounds, 100, RATE), [1, 0][: len(sounds)])
    heard = np.concatenate([before, deck.run(5)])[DELAY:]
    cut = 50 * BLOCK + RAMP
    assert (heard[1:cut] > 0).all()
    assert not heard[cut : 51 * BLOCK].any()
    heard = np.delete(heard, slice(cut, 51 * BLOCK))  # the rest of the block that faded out
    assert np.abs(heard[cut - 1 : cut + 1]).max() < 1e-4
    np.testing.assert_array_equal(heard[cut + RAMP :], slope(-1).samples[cut + RAMP : len(heard)])
    assert steepest(heard) < 0.27 * RAMP_STEP


def test_slowing_down_keeps_the_place_and_another_span_starts_at_its_start(deck):
    deck.play(Programme((slope(),), 0, RATE), [1], 0)
    deck.run(50)
    deck.change(Programme((slope(),), 0, RATE, Listening(slowdown=32)), [1])
    assert deck.tape.place == pytest.approx(50 * BLOCK + RAMP)
    deck.change(Programme((slope(),), 100, 200), [1])
    assert deck.tape.place == pytest.approx(100)


def test_a_change_while_the_end_drains_does_not_start_again(deck):
    deck.play(Programme((slope(),), 0, 1_000), [1], 0)
    deck.run(4)
    deck.change(Programme((steady(0.5),), 0, 1_000), [1])
    assert not deck.run(10).any()


@pytest.mark.parametrize("lap", [1, 48, 1_001, 15_361, 30_000])
def test_loops_repeat_exactly_without_clicks(deck, lap):
    deck.play(Programme((steady(0.5),), 700, 700 + lap, loop=True), [1], 0)
    heard = deck.run(200)[DELAY:]
    np.testing.assert_array_equal(heard[lap:], heard[:-lap])
    assert heard.max() == 0.5
    assert steepest(heard) < 0.5 * RAMP_STEP * RAMP / np.clip(lap // 4, 1, RAMP)
    assert 700 <= deck.position < 700 + lap
    assert not deck.dropouts


def test_an_hour_is_read_only_a_little_ahead(deck):
    reads = []

    class Hour(Sound):
        def _read(self, start, stop):
            reads.append(stop - start)
            return np.zeros(stop - start, np.float32)

    hour = Hour(576_000, 0, 3_600 * 576_000, "hour")
    deck.play(Programme((hour,), 0, hour.stop, loop=True), [1], hour.stop - 1_000)
    deck.run(20)
    assert 1 < sum(reads) / hour.rate < 2


def test_a_starved_buffer_fades_counts_one_dropout_and_loses_nothing(deck):
    deck.play(Programme((steady(0.5),), 0, 2 * RATE), [1], 0)
    heard = np.concatenate([deck.run(1), deck.run(150, feed=False), deck.run(150)])
    assert len(deck.dropouts) == 1
    assert np.count_nonzero(heard) == 2 * RATE
    assert steepest(heard) < 0.5 * RAMP_STEP
    deck.play(Programme((steady(0.5),), 0, RATE), [1], 0)
    deck.run(1)
    deck.pull(LATENCY, True)
    assert len(deck.dropouts) == 2


@pytest.mark.parametrize("at", [0, 383, 384, 479])
def test_the_limiter_catches_a_click_in_a_boosted_stem_and_recovers(deck, at):
    samples = tone(1_000, 2, RATE, amplitude=0.001)
    samples[10 * BLOCK + at] = 1
    deck.play(Programme((Clip(samples, RATE),), 0, 2 * RATE), [100], 0)
    heard = deck.run(150)
    assert heard.max() == pytest.approx(CEILING)
    assert heard[-BLOCK:].max() == pytest.approx(0.1)


def test_the_limiter_turns_down_instead_of_clipping(deck):
    deck.play(Programme((Clip(tone(1_000, 1, RATE), RATE),), 0, RATE), [20], 0)
    heard = deck.run(50)[-9_600:]
    assert pitch(heard, RATE) == 1_000
    assert heard.std() == pytest.approx(CEILING / np.sqrt(2), rel=1e-3)


def test_samples_that_are_not_numbers_never_reach_the_device(deck):
    sound = steady(0.5)
    sound.samples[1_400] = np.nan
    deck.play(Programme((sound,), 0, RATE), [1], 0)
    heard = deck.run(10)
    assert np.isfinite(heard).all()
    assert heard[-1] == 0.5


def test_wrong_usage_is_refused_and_the_sound_goes_on(deck):
    deck.play(Programme((steady(0.5),), 0, RATE), [1], 0)
    with pytest.raises(SettingError, match="gain"):
        deck.change(Programme((slope(),), 0, RATE), [1, 1])
    with pytest.raises(SettingError, match="nothing"):
        Programme((slope(),), 5, 5)
    assert deck.run(2)[-1] == 0.5
