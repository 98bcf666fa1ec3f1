"""Zooming and panning, as functions from one region to the next."""

from dataclasses import replace

from workbench.pictures.region import Region

FEWEST_SAMPLES = 32
_MARGIN = 0.25  # of a box's size, left around it when the view has to grow
_NARROWEST_BAND = 1 / 500  # of the whole


def within(region: Region, whole: Region) -> Region:
    """The nearest region that lies inside `whole` and is large enough to draw."""
    length = min(max(region.length, FEWEST_SAMPLES), whole.length)
    start = min(max(region.start - (length - region.length) // 2, whole.start), whole.stop - length)
    width = min(max(region.high - region.low, whole.high * _NARROWEST_BAND), whole.high)
    low = min(max(region.low, 0.0), whole.high - width)
    return Region(start, start + length, low, low + width)


def zoomed_in_time(region: Region, factor: float, about: float) -> Region:
    """A factor above 1 zooms in. The sample `about` stays where it is on the screen."""
    length = max(round(region.length / factor), min(FEWEST_SAMPLES, region.length))
    start = round(about - (about - region.start) * length / region.length)
    return replace(region, start=start, stop=start + length)


def zoomed_in_frequency(region: Region, factor: float, about: float) -> Region:
    low, high = (about + (edge - about) / factor for edge in (region.low, region.high))
    return replace(region, low=low, high=high)


def panned(region: Region, samples: float = 0, hertz: float = 0) -> Region:
    shift = round(samples)
    return Region(
        region.start + shift, region.stop + shift, region.low + hertz, region.high + hertz
    )


def showing(box: Region, view: Region) -> Region:
    """The view, moved only if it lacks some of the box, and zoomed only if the box is too large
    or too small to see."""
    length = view.length
    if box.length > length:
        length = round(box.length * (1 + 2 * _MARGIN))
    elif 1 < box.length < length / 200:
        length = box.length * 20
    if length != view.length or box.start < view.start or box.stop > view.stop:
        start = (box.start + box.stop - length) // 2
        view = replace(view, start=start, stop=start + length)
    margin = (box.high - box.low) * _MARGIN
    low = max(box.low - margin, 0.0) if box.low < view.low else view.low
    return replace(view, low=low, high=box.high + margin if box.high > view.high else view.high)
