import numpy as np
import pytest
import soundfile

from tests.playback.fakes import pitch
from tests.support import tone
from workbench.audio.sound import Clip
from workbench.core.errors import WorkbenchError
from workbench.playback.clips import save_clip
from workbench.playback.modes import Listening, Mode

RATE = 192_000
SOUND = Clip(tone(40_000, 0.5, RATE, 0.001), RATE, 7000)


def test_a_clip_as_it_is_has_the_same_samples(tmp_path):
    save_clip(tmp_path / "clip.wav", SOUND, 8000, 20_000)
    samples, rate = soundfile.read(tmp_path / "clip.wav", dtype="float32")
    assert rate == RATE
    np.testing.assert_array_equal(samples, SOUND.samples[1000:13_000])


@pytest.mark.parametrize(
    ("listening", "seconds", "hertz"),
    [(Listening(slowdown=8), 4, 5000), (Listening(Mode.HETERODYNE, tuning=37_000), 0.5, 3000)],
)
def test_a_clip_as_heard_is_audible_and_loud(tmp_path, listening, seconds, hertz):
    save_clip(tmp_path / "clip.wav", SOUND, SOUND.start, SOUND.stop, listening)
    samples, rate = soundfile.read(tmp_path / "clip.wav")
    assert (rate, len(samples)) == (48_000, pytest.approx(seconds * 48_000, abs=1))
    assert pitch(samples, rate) == pytest.approx(hertz, abs=3)
    assert abs(samples).max() == pytest.approx(0.89, abs=0.001)


def test_silence_stays_silent_and_a_clip_of_hours_is_refused(tmp_path):
    save_clip(tmp_path / "silent.wav", SOUND, 0, 1000, Listening())
    assert not soundfile.read(tmp_path / "silent.wav")[0].any()
    with pytest.raises(WorkbenchError, match="more than an hour"):
        save_clip(tmp_path / "long.wav", SOUND, 0, 200 * RATE, Listening(slowdown=32))
    assert [path.name for path in tmp_path.iterdir()] == ["silent.wav"]
