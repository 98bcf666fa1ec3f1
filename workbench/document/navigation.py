"""Zooming and panning, as functions from one frame to the next."""

from dataclasses import replace

from workbench.pictures.frame import Frame

FEWEST_SAMPLES = 32
_NARROWEST_BAND = 1 / 500  # of the whole


def within(frame: Frame, whole: Frame) -> Frame:
    """The nearest frame that lies inside `whole` and is large enough to draw."""
    length = min(max(frame.length, FEWEST_SAMPLES), whole.length)
    start = min(max(frame.start - (length - frame.length) // 2, whole.start), whole.stop - length)
    width = min(max(frame.high - frame.low, whole.high * _NARROWEST_BAND), whole.high)
    low = min(max(frame.low, 0.0), whole.high - width)
    return Frame(start, start + length, low, low + width)


def zoomed_in_time(frame: Frame, factor: float, about: float) -> Frame:
    """A factor above 1 zooms in. The sample `about` stays where it is on the screen."""
    length = max(round(frame.length / factor), min(FEWEST_SAMPLES, frame.length))
    start = round(about - (about - frame.start) * length / frame.length)
    return replace(frame, start=start, stop=start + length)


def zoomed_in_frequency(frame: Frame, factor: float, about: float) -> Frame:
    low, high = (about + (edge - about) / factor for edge in (frame.low, frame.high))
    return replace(frame, low=low, high=high)


def panned(frame: Frame, samples: float = 0, hertz: float = 0) -> Frame:
    shift = round(samples)
    return Frame(frame.start + shift, frame.stop + shift, frame.low + hertz, frame.high + hertz)
