import numpy as np
import pytest
import soundfile

from tests.support import level
from workbench.audio.demo import DEMO_RATE, demo_path, demo_sources
from workbench.core.folders import cache_folder

FRAME = 480


@pytest.fixture(scope="module")
def sources():
    return demo_sources()


def spectrogram(samples):
    return np.abs(np.fft.rfft(samples.reshape(-1, FRAME) * np.hanning(FRAME))) ** 2


def test_the_file_is_the_sum_of_the_sources_and_is_made_once(sources):
    path = demo_path()
    samples, rate = soundfile.read(path)
    assert list(sources) == ["whistle 1", "whistle 2", "clicks", "sea"]
    assert (rate, len(samples)) == (DEMO_RATE, 5 * 96_000)
    assert level(samples - sum(sources.values()), samples) < -100
    assert 0.1 < np.abs(samples).max() < 1

    written = path.stat().st_mtime_ns
    assert demo_path().stat().st_mtime_ns == written
    assert list(cache_folder().glob("*/*")) == [path]


def test_the_whistles_cross(sources):
    one, two = spectrogram(sources["whistle 1"]), spectrogram(sources["whistle 2"])
    both = (one.sum(1) > one.sum(1).max() / 100) & (two.sum(1) > two.sum(1).max() / 100)
    gap = np.where(both, one.argmax(1) - two.argmax(1), np.nan)
    before, after = gap[:-20], gap[20:]
    assert np.any((before < -5) & (after > 5))
    assert np.any((before > 5) & (after < -5))


@pytest.mark.parametrize("name", ["whistle 1", "whistle 2"])
def test_whistles_have_overtones(sources, name):
    power = spectrogram(sources[name])
    loudest = power[power.sum(1).argmax()]
    pitch = loudest.argmax()
    between, overtone = loudest[round(1.5 * pitch)], loudest[2 * pitch - 2 : 2 * pitch + 3].max()
    assert overtone > 100 * between


def test_the_clicks_speed_up_to_a_buzz(sources):
    def clicks_per_second(start, stop):
        span = np.abs(sources["clicks"][round(start * DEMO_RATE) : round(stop * DEMO_RATE)])
        loud = np.flatnonzero(span > 0.4 * span.max())
        return DEMO_RATE / np.median([gap for gap in np.diff(loud) if gap > 200])

    assert 8 < clicks_per_second(0.8, 1.6) < 15
    assert clicks_per_second(3.45, 3.6) > 120
