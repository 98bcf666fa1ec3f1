"""From sound to voiced stretches, each with its waveform and its track."""

from dataclasses import replace
from itertools import compress

import numpy as np
import scipy

from workbench.core.arrays import Floats, Samples
from workbench.core.progress import Progress, portion
from workbench.core.wording import frequency
from workbench.separation.methods.velocity.affinity import affinities
from workbench.separation.methods.velocity.candidates import evidence, find_candidates, third_scores
from workbench.separation.methods.velocity.clicks import without_clicks
from workbench.separation.methods.velocity.grid import Grid
from workbench.separation.methods.velocity.lanes import bridged, lanes_of
from workbench.separation.methods.velocity.linking import bipartition
from workbench.separation.methods.velocity.mapped import Lines
from workbench.separation.methods.velocity.ridges import demix_by_ridges
from workbench.separation.methods.velocity.settings import VelocitySettings
from workbench.separation.methods.velocity.smoothest import demix_smoothly
from workbench.separation.methods.velocity.stretches import Stretch, cut, laid_out
from workbench.separation.methods.velocity.templates import REACH, motion, support
from workbench.separation.methods.velocity.tracking import best_pitches
from workbench.separation.model.method import Component, Decomposition, Task, Track

MOST_STRETCHES = 400
_CROWDED = 41  # frames of the median filter on a third pitch's score

_NOTHING = (
    "No harmonic sound was found, so everything is in the background. "
    "Check the range of pitches, or raise the sensitivity."
)
_CHORUS = "This is a chorus. The calls method gives each whistle by itself, however many there are."


def decompose(task: Task, settings: VelocitySettings) -> Decomposition:
    """The voiced stretches as components. A low sample rate lowers the lowest pitch."""
    if task.rate / 2 >= 1.1 * settings.lowest_pitch:
        return _decompose(task, settings)
    lowest = max(task.rate / 16, 30)
    found = _decompose(task, settings.changed({"lowest_pitch": lowest}))
    notice = (
        f"The recording ends at {frequency(task.rate / 2)}, so pitches were sought from "
        f"{frequency(lowest)}."
    )
    return replace(found, notices=(notice, *found.notices))


def _decompose(task: Task, settings: VelocitySettings) -> Decomposition:
    grid, progress = Grid.of(task, settings), task.progress
    tonal = (
        without_clicks(task.samples, task.rate) if settings.sound == "whistles" else task.samples
    )
    magnitudes = grid.scalogram(tonal, portion(progress, 0, 0.15))
    ridges = evidence(grid, magnitudes, settings.tracker)
    lines = None
    if settings.sound == "whistles":
        lines = Lines(grid, task.samples, settings, portion(progress, 0.15, 0.2))
        ridges = lines.weighed(ridges)
    candidates = find_candidates(grid, magnitudes, ridges, settings, portion(progress, 0.2, 0.4))
    hertz, glide = best_pitches(
        candidates, grid.step, settings.tracker, portion(progress, 0.4, 0.45)
    )
    progress(0.45)
    stretches = cut(grid, hertz, glide, magnitudes, settings)
    if not stretches:
        return Decomposition((), notices=(_NOTHING,))
    progress(0.46)

    energies = np.array([stretch.energy(grid, magnitudes) for stretch in stretches])
    kept = np.sort(np.argsort(-energies)[:MOST_STRETCHES])
    stretches = [stretches[index] for index in kept]
    affinity = affinities(grid, stretches, magnitudes, settings, portion(progress, 0.47, 0.5))
    places = lanes_of(stretches, bipartition(affinity))
    lanes = [list(compress(stretches, places == n)) for n in (0, 1)]
    lanes = [
        bridged(lines.extended(one) if lines else one, grid.frames, grid.step) for one in lanes
    ]
    pitches = np.array([laid_out(lane, grid.frames) for lane in lanes])
    progress(0.5)
    notices = _crowding(grid, magnitudes, pitches, settings)
    chorus = bool(notices) and settings.sound == "whistles"
    if chorus:
        notices += (_CHORUS,)
    if len(kept) < len(energies):
        notices += (
            f"Only the strongest {len(kept)} of {len(energies)} stretches were kept. "
            "Choose a shorter span, or lower the sensitivity.",
        )
    motions = _motions(grid, magnitudes, pitches, portion(progress, 0.5, 0.6))
    sounds = _demix(grid, task.samples, pitches, settings, portion(progress, 0.6, 1))
    queues = [iter(lane) for lane in lanes]
    components = tuple(
        _component(f"stretch {number}", grid, next(queues[lane]), sounds[lane], motions[lane])
        for number, lane in enumerate(places, 1)
    )
    arrays = {"affinities": affinity, "energies": energies[kept]}
    better = "calls" if chorus else ""
    return Decomposition(components, notices=notices, arrays=arrays, better_method=better)


def _crowding(
    grid: Grid, magnitudes: Floats, pitches: Floats, settings: VelocitySettings
) -> tuple[str, ...]:
    scores = scipy.ndimage.median_filter(
        third_scores(grid, magnitudes, pitches, settings), _CROWDED
    )
    if scores.max() < settings.tracker.third_score:
        return ()
    return (
        f"More than two {settings.tracker.source}s seem to sound at once. "
        "The two strongest at each moment were kept.",
    )


def _motions(grid: Grid, magnitudes: Floats, pitches: Floats, progress: Progress) -> Floats:
    """Indexed [lane, velocity or prediction error, frame]."""
    motions = np.empty((2, 2, grid.frames), np.float32)
    for block in grid.blocks(progress):
        field = grid.field(block.around(magnitudes))
        one, other = (support(grid, hertz) for hertz in block.around(pitches))
        both = np.array([motion(grid, field, one, other), motion(grid, field, other, one)])
        motions[..., block.frames] = both[..., block.inner]
    return motions


def _demix(
    grid: Grid, samples: Samples, pitches: Floats, settings: VelocitySettings, progress: Progress
) -> Samples:
    """The waveform of each of the two lanes."""
    sounds = np.zeros((2, grid.frames, grid.stride), np.float32)
    for block in grid.blocks(progress):
        here = block.around(pitches)
        if np.isnan(here).all():
            continue
        done = block.frames.start / grid.frames
        coefficients = grid.coefficients(samples, block)
        progress(done)  # a chance to cancel, here and below
        if settings.demixing == "ridges":
            parts = demix_by_ridges(grid, coefficients, here, settings.tracker)
        else:
            parts = demix_smoothly(grid, coefficients, here, portion(progress, done, done))
        for sound, part in zip(sounds, parts, strict=True):
            progress(done)
            waveform = grid.wavelets.inverse(part, grid.hop)
            sound[block.frames] = waveform.reshape(-1, grid.stride)[block.inner]
    return sounds.reshape(2, -1)[:, : len(samples)]


def _component(
    name: str, grid: Grid, stretch: Stretch, lane: Samples, motions: Floats
) -> Component:
    """The stretch's part of its lane, cross-faded with its neighbours over a frame."""
    ends = np.array([stretch.first - 1, stretch.first, stretch.stop - 1, stretch.stop])
    corners = grid.middles(ends)
    start, stop = max(int(corners[0]), 0), min(int(corners[-1]) + 1, len(lane))
    fade = np.interp(np.arange(start, stop), corners, [0, 1, 1, 0]).astype(np.float32)
    glide, error = motions[:, stretch.frames]
    wavelets = grid.wavelets
    track = Track(
        times=np.minimum(grid.middles(stretch.frames), stop - 1) - start,
        hertz=stretch.hertz,
        harmonics=max(1, int(wavelets.high / stretch.hertz.min())),
        q=wavelets.q / REACH,
        least_width=wavelets.least_width * REACH,
        series={"Velocity (1/s)": glide, "Prediction error": error},
    )
    return Component(name, lane[start:stop] * fade, start, track=track)
