"""Another program's detections as a measurement of the recording that they were made in."""

from dataclasses import replace

import numpy as np

from workbench.arrays.geometry import ArrayGeometry
from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.sound import Sound
from workbench.calls.call import WHISTLE, Call, Calls
from workbench.calls.clicks.calls import impulsive_calls
from workbench.calls.clicks.detector import impulses_at
from workbench.calls.clicks.trains.grouping import grouped
from workbench.calls.directions.calls import with_directions
from workbench.calls.directions.checks import too_long
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import Whistle, cropped
from workbench.calls.whistles.snapping import snap_to_ridge
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress
from workbench.importing.detections import PAMGUARD, Detections
from workbench.measuring.result import Measurement
from workbench.measuring.stems import MIXTURE
from workbench.separation.model.excerpt import Excerpt

_REACH = 150.0  # Hz from a contour within which its line is looked for
_JITTER = 0.001  # s by which a click may be misdated


def imported(
    detections: Detections,
    excerpt: Excerpt,
    settings: DetectorSettings,
    progress: Progress = no_progress,
    geometry: ArrayGeometry | None = None,
) -> Measurement:
    """The contours stay as they are. Levels, spectra, trains and directions come from the sound."""
    channel, rate = excerpt.channel, excerpt.rate
    recording = channel.recording
    found = detections.of(recording.path, recording.timeline, channel.number)
    begin, end = max(found.span[0], excerpt.seconds[0]), min(found.span[1], excerpt.seconds[1])
    start, stop, notices = round(begin * rate), round(end * rate), found.notices
    if start >= stop:
        raise WorkbenchError(f"The detections cover no part of this span of {recording.path.name}.")
    if excerpt.stop - excerpt.start - (stop - start) > rate:
        notices.append(f"Only {begin:.0f} to {end:.0f} s was searched, and counts as effort.")
    if late := sum(whistle.start >= recording.duration for _, whistle in found.whistles):
        notices.append(f"{late:,} contours begin after the recording ends, and are left out.")
    calls = []
    for done, (program, whistle) in enumerate(found.whistles):
        progress(done / len(found.whistles))
        for part in cropped(whistle, (begin, end), excerpt.band):
            heard = _with_levels(part, channel)
            calls.append(Call(WHISTLE, heard, stem=MIXTURE, known={"source": program}))
    if 2 * sum(np.isnan(one.contour.levels).all() for one in calls if one.contour) > len(calls):
        notices.append(
            "Most of the imported contours lie on no line in the sound. "
            "Check that they are of this recording and channel, and check its clock."
        )
    times = found.clicks[(begin <= found.clicks) & (found.clicks < end)]
    impulses = impulses_at(channel, times, _JITTER, settings.clicks)
    clicks = grouped(channel, impulses, settings.clicks, MIXTURE)
    clicks = clicks.judged(settings.calls.least_confidence, settings.clicks)
    calls += [replace(one, known={"source": PAMGUARD}) for one in impulsive_calls(clicks)]
    listed = Calls((), clicks, settings.clicks).holding(calls)
    if geometry and (array := Hydrophones.of(channel, geometry)):
        misfit = too_long(listed, array)
        listed = with_directions(listed, array.unsurveyed(misfit) if misfit else array)
    surveyed = {"array": geometry.model_dump()} if geometry else {}
    return Measurement(
        *(channel.number, start, stop, listed),
        settings=settings,
        stems=(MIXTURE,),
        separation={"imported": " and ".join(found.programs), "band_hz": excerpt.band} | surveyed,
        notices=(*notices, *listed.notices),
    )


def _with_levels(whistle: Whistle, sound: Sound) -> Whistle:
    ridge = snap_to_ridge(sound, whistle.times, whistle.hertz, _REACH)
    return replace(whistle, levels=np.interp(whistle.times, ridge.times, ridge.levels))
