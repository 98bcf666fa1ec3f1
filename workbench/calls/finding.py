"""Finding the calls in a sound: the one path behind measuring and the `calls` method."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.sound import Sound
from workbench.calls.call import Call, Calls, kind_of
from workbench.calls.clicks import Clicks, ClickSettings, detect_in_stems
from workbench.calls.clicks.calls import impulsive_calls
from workbench.calls.clicks.filtering import BandPassed
from workbench.calls.directions.calls import with_directions
from workbench.calls.directions.checks import too_long
from workbench.calls.directions.linking import Phases
from workbench.calls.directions.locating import click_ways
from workbench.calls.directions.strangers import apart_from_combs
from workbench.calls.pulsed.claiming import claimed
from workbench.calls.pulsed.combs import Combs, combs_along, combs_in
from workbench.calls.pulsed.finding import pulsed_calls
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.ridges.maps import RidgeMap
from workbench.calls.ridges.stretches import Stretch
from workbench.calls.settings import DetectorSettings
from workbench.calls.taught import named_detector
from workbench.calls.whistles.contour import Whistle, cropped
from workbench.calls.whistles.judging.clipping import clipped_times, clipping_notices
from workbench.calls.whistles.judging.verdicts import Verdict, judge
from workbench.calls.whistles.settings import WhistleSettings
from workbench.calls.whistles.tracing import trace
from workbench.core.arrays import Floats
from workbench.core.parallel import concurrently
from workbench.core.progress import Progress, no_progress, portion
from workbench.transforms.stft import Stft

Band = tuple[float, float]

_HELD = 0.05  # the share of a line's power from which a stem holds it
_WINDOW = 0.01  # s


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
    array: Hydrophones | None = None,
) -> Calls:
    """The whistles in `tonal` and the clicks in `impulsive`, in samples `start` to `stop`.

    Each is one stem of `mixture`, or several by name, or the mixture itself. Whistles and pulsed
    calls are traced in the mixture, and are kept if a stem holds them. `band` is in hertz.
    """
    settings, span = settings or DetectorSettings(), (start, stop)
    if band == (0, mixture.rate / 2):
        band = None
    searching = portion(progress, 0, 0.8) if array else progress
    clipped, least = clipped_times(mixture, *span), settings.calls.least_confidence
    path, name = settings.calls.detector_path, settings.calls.detector_name
    taught = named_detector(path, name) if name else None

    phases = Phases(array) if array and array.geometry else None

    def search_tonal(step: Progress) -> tuple[list[Verdict], list[Verdict]]:
        combs: list[Combs] = []

        def keep_combs(mapped: RidgeMap, stretch: Stretch) -> None:
            combs.append(combs_in(mapped, stretch, mixture.rate))

        lines = trace(mixture, *span, settings.whistles, step, phases, keep_combs)
        verdicts = list(judge(lines, clipped, mixture.rate, settings.whistles.shortest))
        combs += [combs_along(one.whistle) for one in verdicts]
        return pulsed_calls(mixture, combs, *span), verdicts

    def listed(verdicts: list[Verdict], stems: Mapping[str, Sound]) -> list[Call]:
        return [
            Call(kind_of(part), part, stem=stem)
            if part.confidence >= least
            else Call(kind, part, reason=reason, stem=stem)
            for contour, kind, reason in verdicts
            for part in _in_band(contour, band, settings.whistles)
            if (stem := _holder(part, stems, mixture)) is not None
        ]

    search_impulsive = partial(
        _clicks, _named(impulsive), mixture, span, band, settings.clicks, array
    )
    traced, clicks = concurrently(search_tonal, search_impulsive, searching)
    lines, strangers = apart_from_combs(*traced, array, least)
    pulsed, lines, clicks = claimed(traced[0], lines, clicks.judged(least, settings.clicks), least)
    contours = listed(lines + strangers, _named(tonal)) + listed(pulsed, _named(impulsive))
    contours = taught.applied(contours, least) if taught else contours
    found = Calls((), clicks, settings.clicks, clipping_notices(clipped))
    found = found.holding([*contours, *impulsive_calls(clicks)])
    if array and (misfit := too_long(found, array)):  # and so it has misled the search
        again = partial(find_calls, tonal, impulsive, mixture, *span, settings)
        return again(portion(progress, 0.8, 1), band=band, array=array.unsurveyed(misfit))
    return with_directions(found, array, portion(progress, 0.8, 1))


def _named(stems: Sound | Mapping[str, Sound]) -> Mapping[str, Sound]:
    return stems if isinstance(stems, Mapping) else {"": stems}


def _in_band(contour: Whistle, band: Band | None, settings: WhistleSettings) -> Iterator[Whistle]:
    for part in cropped(contour, (0, np.inf), band or (0, np.inf)):
        if part is contour or part.duration >= settings.shortest:
            yield part


def _holder(contour: Whistle, stems: Mapping[str, Sound], mixture: Sound) -> str | None:
    """The stem with the most power along the contour, or None if they all hold next to none."""
    parts = {name: sound for name, sound in stems.items() if sound is not mixture}
    whole = next((name for name in stems if name not in parts), None)
    if not parts:
        return whole
    powers = {name: _power_along(contour, sound).sum() for name, sound in parts.items()}
    held = sum(powers.values()) >= _HELD * _power_along(contour, mixture).sum()
    return max(powers, key=powers.__getitem__) if held else whole


def _power_along(contour: Whistle, sound: Sound) -> Floats:
    stft, rate = Stft.lasting(_WINDOW, sound.rate, overlap=2), sound.rate
    cells = stft.forward(sound.read(round(contour.start * rate), round(contour.end * rate) + 1))
    frames = np.arange(len(cells))
    hertz = np.interp(contour.start + frames * stft.hop / rate, contour.times, contour.hertz)
    if isinstance(contour, Pulsed):
        hertz = np.full_like(hertz, contour.peak_frequency)
    bins = np.rint(hertz * stft.size / rate).astype(int).clip(max=cells.shape[1] - 1)
    return np.asarray(np.square(abs(cells[frames, bins]), dtype=float))


def _clicks(
    stems: Mapping[str, Sound],
    mixture: Sound,
    span: tuple[int, int],
    band: Band | None,
    settings: ClickSettings,
    array: Hydrophones | None,
    progress: Progress,
) -> Clicks:
    """A click that is shared between stems counts once, in the stem where it is loudest."""

    def in_band(sound: Sound) -> Sound:
        return BandPassed(sound, band) if band else sound

    ways_at = None
    if array and array.geometry and len(array) > 1:
        ways_at = partial(click_ways, array, settings.cutoff(array.rate))
    filtered = {name: in_band(sound) for name, sound in stems.items()}
    return detect_in_stems(filtered, *span, settings, in_band(mixture), progress, ways_at)
