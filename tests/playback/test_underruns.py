import numpy as np
import pytest

from workbench.playback.underruns import UnderrunDetector

BLOCK, BUFFER, PERIOD = 256 / 48_000, 0.03, 0.01


def gaps(times):
    detector = UnderrunDetector(BLOCK, BUFFER)
    return sum(map(detector.ran_dry, times.tolist()))


def in_bursts(seconds, speed=1):
    """Times of callbacks for a device that takes all it has room for every 10 ms."""
    return 500 + np.ceil(np.arange(0, seconds, BLOCK) / speed / PERIOD) * PERIOD


@pytest.mark.parametrize("speed", [0.9995, 1, 1.0005])
def test_bursts_and_a_drifting_clock_are_no_gaps(speed):
    assert gaps(in_bursts(300, speed)) == 0


def test_a_slow_start_is_no_gap():
    times = in_bursts(1)
    times[6:] += 0.4
    assert gaps(times) == 0


@pytest.mark.parametrize(("stall", "expected"), [(0.02, 0), (0.05, 3), (0.25, 3)])
def test_each_stall_that_outlasts_the_buffer_is_one_gap(stall, expected):
    times = in_bursts(4)
    for start in (200, 400, 600):
        resumed = times[start - 1] + stall
        times[start:] = np.maximum(times[start:] + max(stall - BUFFER, 0), resumed)
    assert gaps(times) == expected


def test_callbacks_that_are_each_a_little_slow_add_up_to_gaps():
    assert gaps(np.arange(200) * BLOCK * 1.2) == pytest.approx(200 * 0.2 * BLOCK / BUFFER, abs=2)
