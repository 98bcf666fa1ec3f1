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
from workbench.playback.request import PlayRequest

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
            while feed and self.buffer and not self.buffer.full:
                self.buffer.fill()
            heard.append(self.pull(LATENCY, False))
            self.clock.now += BLOCK / RATE
        return np.concatenate(heard)


@pytest.fixture
def trial_player(monkeypatch):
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


def test_a_span_is_heard_once_and_whole_between_its_ramps(trial_player):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, RATE).astype(np.float32)
    trial_player.play(PlayRequest((Clip(noise, RATE),), 1_000, 41_001), [1], 0)
    heard = trial_player.run(100)[DELAY:]
    np.testing.assert_array_equal(heard[RAMP : 40_001 - RAMP], noise[1_000 + RAMP : 41_001 - RAMP])
    assert not heard[40_001:].any()
    assert not trial_player.dropouts


@pytest.mark.parametrize("slowdown", [1, 32])
def test_position_and_playing_follow_what_is_heard(trial_player, slowdown):
    trial_player.play(
        PlayRequest((slope(),), 500, 500 + 9_600 // slowdown, Listening(slowdown=slowdown)), [1], 0
    )
    trial_player.run(9)
    assert trial_player.position == 500
    trial_player.run(11)
    assert trial_player.position == pytest.approx(500 + (4_800 - DELAY) / slowdown, abs=1)
    trial_player.run(10)
    assert trial_player.playing
    trial_player.run(1)
    assert not trial_player.playing


def test_solo_and_stop_are_ramped_within_a_block(trial_player):
    trial_player.play(PlayRequest((steady(0.5), steady(0.25)), 0, RATE), [1, 1], 5_000)
    both = trial_player.run(3)
    trial_player.buffer.set_gains([0, 1])
    solo = trial_player.run(1)
    trial_player.stop()
    end = trial_player.run(1)
    assert (both[-1], solo[-1], end[-1]) == (0.75, 0.25, 0)
    assert steepest(both, solo, end) < 0.75 * RAMP_STEP


def test_a_change_fades_out_then_in_at_the_same_place(trial_player):
    trial_player.play(PlayRequest((slope(),), 0, RATE), [1], 0)
    before = trial_player.run(50)
    for sounds in [(steady(0.8),), (slope(-1), steady(0.1))]:  # the first is never heard
        trial_player.change(PlayRequest(sounds, 100, RATE), [1, 0][: len(sounds)])
    heard = np.concatenate([before, trial_player.run(5)])[DELAY:]
    cut = 50 * BLOCK + RAMP
    assert (heard[1:cut] > 0).all()
    assert not heard[cut : 51 * BLOCK].any()
    heard = np.delete(heard, slice(cut, 51 * BLOCK))  # the rest of the block that faded out
    assert np.abs(heard[cut - 1 : cut + 1]).max() < 1e-4
    np.testing.assert_array_equal(heard[cut + RAMP :], slope(-1).samples[cut + RAMP : len(heard)])
    assert steepest(heard) < 0.27 * RAMP_STEP


def test_slowing_down_keeps_the_place_and_another_span_starts_at_its_start(trial_player):
    trial_player.play(PlayRequest((slope(),), 0, RATE), [1], 0)
    trial_player.run(50)
    trial_player.change(PlayRequest((slope(),), 0, RATE, Listening(slowdown=32)), [1])
    assert trial_player.buffer.place == pytest.approx(50 * BLOCK + RAMP)
    trial_player.change(PlayRequest((slope(),), 100, 200), [1])
    assert trial_player.buffer.place == pytest.approx(100)


def test_a_change_while_the_end_drains_does_not_start_again(trial_player):
    trial_player.play(PlayRequest((slope(),), 0, 1_000), [1], 0)
    trial_player.run(4)
    trial_player.change(PlayRequest((steady(0.5),), 0, 1_000), [1])
    assert not trial_player.run(10).any()


@pytest.mark.parametrize("loop_frames", [1, 48, 1_001, 15_361, 30_000])
def test_loops_repeat_exactly_without_clicks(trial_player, loop_frames):
    trial_player.play(PlayRequest((steady(0.5),), 700, 700 + loop_frames, loop=True), [1], 0)
    heard = trial_player.run(200)[DELAY:]
    np.testing.assert_array_equal(heard[loop_frames:], heard[:-loop_frames])
    assert heard.max() == 0.5
    assert steepest(heard) < 0.5 * RAMP_STEP * RAMP / np.clip(loop_frames // 4, 1, RAMP)
    assert 700 <= trial_player.position < 700 + loop_frames
    assert not trial_player.dropouts


def test_an_hour_is_read_only_a_little_ahead(trial_player):
    reads = []

    class Hour(Sound):
        def _read(self, start, stop):
            reads.append(stop - start)
            return np.zeros(stop - start, np.float32)

    hour = Hour(576_000, 0, 3_600 * 576_000, "hour")
    trial_player.play(PlayRequest((hour,), 0, hour.stop, loop=True), [1], hour.stop - 1_000)
    trial_player.run(20)
    assert 1 < sum(reads) / hour.rate < 2


def test_a_starved_buffer_fades_counts_one_dropout_and_loses_nothing(trial_player):
    trial_player.play(PlayRequest((steady(0.5),), 0, 2 * RATE), [1], 0)
    heard = np.concatenate(
        [trial_player.run(1), trial_player.run(150, feed=False), trial_player.run(150)]
    )
    assert len(trial_player.dropouts) == 1
    assert np.count_nonzero(heard) == 2 * RATE
    assert steepest(heard) < 0.5 * RAMP_STEP
    trial_player.play(PlayRequest((steady(0.5),), 0, RATE), [1], 0)
    trial_player.run(1)
    trial_player.pull(LATENCY, True)
    assert len(trial_player.dropouts) == 2


@pytest.mark.parametrize("at", [0, 383, 384, 479])
def test_the_limiter_catches_a_click_in_a_boosted_stem_and_recovers(trial_player, at):
    samples = tone(1_000, 2, RATE, amplitude=0.001)
    samples[10 * BLOCK + at] = 1
    trial_player.play(PlayRequest((Clip(samples, RATE),), 0, 2 * RATE), [100], 0)
    heard = trial_player.run(150)
    assert heard.max() == pytest.approx(CEILING)
    assert heard[-BLOCK:].max() == pytest.approx(0.1)


def test_the_limiter_turns_down_instead_of_clipping(trial_player):
    trial_player.play(PlayRequest((Clip(tone(1_000, 1, RATE), RATE),), 0, RATE), [20], 0)
    heard = trial_player.run(50)[-9_600:]
    assert pitch(heard, RATE) == 1_000
    assert heard.std() == pytest.approx(CEILING / np.sqrt(2), rel=1e-3)


def test_samples_that_are_not_numbers_never_reach_the_device(trial_player):
    sound = steady(0.5)
    sound.samples[1_400] = np.nan
    trial_player.play(PlayRequest((sound,), 0, RATE), [1], 0)
    heard = trial_player.run(10)
    assert np.isfinite(heard).all()
    assert heard[-1] == 0.5


def test_wrong_usage_is_refused_and_the_sound_goes_on(trial_player):
    trial_player.play(PlayRequest((steady(0.5),), 0, RATE), [1], 0)
    with pytest.raises(SettingError, match="gain"):
        trial_player.change(PlayRequest((slope(),), 0, RATE), [1, 1])
    with pytest.raises(SettingError, match="nothing"):
        PlayRequest((slope(),), 5, 5)
    assert trial_player.run(2)[-1] == 0.5
