"""Finding the calls in separated sound: the one path behind measuring and the `calls` method."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.call import WHISTLE, Call, Calls
from workbench.calls.clicks import Clicks, ClickSettings, detect_in_stems
from workbench.calls.clicks.calls import impulsive_calls
from workbench.calls.clicks.filtering import BandPassed
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import Whistle, cropped
from workbench.calls.whistles.judging.classifier import Verdict, judge
from workbench.calls.whistles.judging.clipping import clipped_times, clipping_notices
from workbench.calls.whistles.settings import WhistleSettings
from workbench.calls.whistles.tracing import trace
from workbench.core.parallel import concurrently
from workbench.core.progress import Progress, no_progress, portion

Band = tuple[float, float]


def find_calls(
    tonal: Sound | Mapping[str, Sound],
    impulsive: Sound | Mapping[str, Sound],
    mixture: Sound,
    start: int,
    stop: int,
    settings: DetectorSettings | None = None,
    progress: Progress = no_progress,
    *,
    band: Band | None = None,
) -> Calls:
    """The whistles in `tonal` and the clicks in `impulsive`, in samples `start` to `stop`.

    Each is one stem of `mixture`, or several by name. `band` is in hertz.
    """
    settings, span = settings or DetectorSettings(), (start, stop)
    if band == (0, mixture.rate / 2):
        band = None
    clipped = clipped_times(mixture, *span)

    def search_tonal(step: Progress) -> list[tuple[str, Verdict]]:
        tracing, judging = portion(step, 0, 0.8), portion(step, 0.8, 1)
        traced = sorted(
            _contours(_named(tonal), mixture, span, band, settings.whistles, tracing),
            key=lambda one: one[1].start,
        )
        verdicts = judge([contour for _, contour in traced], mixture, clipped, judging)
        step(1)
        return [(stem, verdict) for (stem, _), verdict in zip(traced, verdicts, strict=True)]

    search_impulsive = partial(_clicks, _named(impulsive), mixture, span, band, settings.clicks)
    verdicts, clicks = concurrently(search_tonal, search_impulsive, progress)
    least = settings.calls.least_confidence
    tonal_calls = [
        Call(WHISTLE, contour, stem=stem)
        if contour.confidence >= least
        else Call(kind, contour, reason=reason, stem=stem)
        for stem, (contour, kind, reason) in verdicts
    ]
    clicks = clicks.judged(least, settings.clicks)
    found = Calls((), clicks, settings.clicks, clipping_notices(clipped))
    return found.holding([*tonal_calls, *impulsive_calls(clicks)])


def _named(stems: Sound | Mapping[str, Sound]) -> Mapping[str, Sound]:
    return stems if isinstance(stems, Mapping) else {"": stems}


def _contours(
    stems: Mapping[str, Sound],
    mixture: Sound,
    span: tuple[int, int],
    band: Band | None,
    settings: WhistleSettings,
    progress: Progress,
) -> Iterator[tuple[str, Whistle]]:
    for done, (name, sound) in enumerate(stems.items()):
        step = portion(progress, done / len(stems), (done + 1) / len(stems))
        for traced in trace(sound, *span, settings, mixture, step):
            whistle = _below(traced, sound.rate / 2)
            for part in cropped(whistle, (0, np.inf), band or (0, np.inf)):
                if part is whistle or part.duration >= settings.shortest:
                    yield name, part


def _below(whistle: Whistle, nyquist: float) -> Whistle:
    """Interpolating between bins can overshoot half the sample rate, or 0 Hz."""
    overtones = (replace(one, hertz=one.hertz.clip(0, nyquist)) for one in whistle.overtones)
    return replace(whistle, hertz=whistle.hertz.clip(0, nyquist), overtones=tuple(overtones))


def _clicks(
    stems: Mapping[str, Sound],
    mixture: Sound,
    span: tuple[int, int],
    band: Band | None,
    settings: ClickSettings,
    progress: Progress,
) -> Clicks:
    """A click that is shared between stems counts once, in the stem where it is loudest."""

    def in_band(sound: Sound) -> Sound:
        return BandPassed(sound, band) if band else sound

    filtered = {name: in_band(sound) for name, sound in stems.items()}
    return detect_in_stems(filtered, *span, settings, in_band(mixture), progress)
