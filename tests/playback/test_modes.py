import numpy as np
import pytest

from tests.playback.fakes import pitch
from tests.support import level, tone
from workbench.audio.sound import Clip
from workbench.core.errors import SettingError
from workbench.playback.modes import Listening, Mode, render


@pytest.mark.parametrize("rate", [8_000, 44_100, 48_000, 97_657, 576_000])
@pytest.mark.parametrize("slowdown", [1, 3, 32])
def test_a_tone_an_hour_in_is_the_exact_slowed_tone(rate, slowdown):
    sound = Clip(tone(1_000, 0.5, rate), rate, start=3_600 * rate)
    frames = np.arange(2_000) + 4_801 * slowdown
    start = 3_600 * 48_000 * slowdown + int(frames[0])
    heard = render(sound, Listening(slowdown=slowdown), 48_000, start, start + len(frames))
    expected = 0.5 * np.sin(2 * np.pi * 1_000 / slowdown * frames / 48_000)
    assert heard.dtype == np.float32
    assert level(heard - expected, expected) < -65  # soxr droops by a few thousandths of a dB


@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize(
    ("rate", "slowdown"), [(8_000, 32), (48_001, 1), (500_000, 1), (96_000, 7)]
)
def test_blocks_join_without_a_seam(mode, rate, slowdown):
    noise = np.random.default_rng(0).normal(0, 0.01, rate // 2).astype(np.float32)
    sound = Clip(noise + tone(30, 0.5, rate)[: len(noise)], rate)
    listening = Listening(mode, slowdown, tuning=rate / 4)
    whole = render(sound, listening, 44_100, -100, 9_000)
    spans = [(-100, 1_234), (1_234, 1_235), (1_235, 9_000)]
    joined = np.concatenate([render(sound, listening, 44_100, *span) for span in spans])
    assert level(joined - whole, whole) < -55


def heard_of(hertz, rate, listening):
    return render(Clip(tone(hertz, 0.4, rate), rate), listening, 48_000, 4_800, 14_400)


@pytest.mark.parametrize(
    ("hertz", "rate", "listening", "expected"),
    [
        (128_000, 500_000, Listening(slowdown=32), 4_000),
        (43_000, 192_000, Listening(Mode.HETERODYNE), 3_000),
        (38_000, 96_000, Listening(Mode.HETERODYNE), 2_000),
        (124_000, 576_000, Listening(Mode.HETERODYNE, 4, 120_000), 1_000),
    ],
)
def test_ultrasound_comes_down_as_one_tone_at_its_own_level(hertz, rate, listening, expected):
    heard = heard_of(hertz, rate, listening)
    assert pitch(heard, 48_000) == pytest.approx(expected, abs=5)
    assert level(heard, tone(expected, 0.2, 48_000)) == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize(
    ("hertz", "rate", "listening"),
    [
        (45_000, 192_000, Listening()),  # would alias to 3 kHz
        (55_000, 192_000, Listening(Mode.HETERODYNE)),
        (50, 192_000, Listening(Mode.HETERODYNE, tuning=5_000)),
        (4_000, 44_100, Listening(Mode.HETERODYNE)),  # tuned above the recording
        (10_000, 192_000, Listening(Mode.ENVELOPE)),
    ],
)
def test_what_a_mode_leaves_out_is_silent(hertz, rate, listening):
    assert np.abs(heard_of(hertz, rate, listening)).max() < 1e-4


def test_the_envelope_makes_an_ultrasonic_click_audible_in_its_place():
    time = np.arange(100_000) / 500_000 - 0.1
    click = np.exp(-((time / 40e-6) ** 2)) * np.cos(2 * np.pi * 120_000 * time)
    sound = Clip(click.astype(np.float32), 500_000)
    envelope = render(sound, Listening(Mode.ENVELOPE), 48_000, 0, 9_600)
    assert envelope.argmax() == 4_800
    assert envelope.max() > 0.8
    assert np.abs(render(sound, Listening(), 48_000, 0, 9_600)).max() < 1e-3


@pytest.mark.parametrize("bad", [{"slowdown": 0}, {"slowdown": 33}, {"tuning": float("nan")}])
def test_impossible_listening_is_refused(bad):
    with pytest.raises(SettingError):
        Listening(**bad)
