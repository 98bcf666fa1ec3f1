"""The best path through the pairs of candidates."""

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.progress import Progress
from workbench.separation.methods.velocity.candidates import Candidates
from workbench.separation.methods.velocity.settings import TrackerParameters

_LEAP_COST = 0.9


def best_pitches(
    candidates: Candidates, step: float, tracker: TrackerParameters, progress: Progress
) -> tuple[Floats, Floats]:
    """Two pitches and their velocities, [2, frame], by Viterbi's algorithm. NaN is silence.

    A row is not yet a source: it may pass from one to the other at any pause or crossing.
    """
    costs = _step_costs(candidates, step, tracker)
    totals = candidates.scores.copy()
    for frame, cost in enumerate(costs):
        if frame % 2000 == 0:
            progress(frame / len(costs))
        # The two pitches pay for their steps separately, so they can move one after the other.
        moved = (totals[frame][:, None, :] - cost[:, :, None]).max(axis=0)
        moved = (moved[:, :, None] - cost).max(axis=1)
        totals[frame + 1] += moved - moved[-1, -1]
    progress(1)
    states = totals.shape[1]
    path = [divmod(int(totals[-1].argmax()), states)]
    for total, cost in zip(totals[-2::-1], costs[::-1], strict=True):
        one, other = path[-1]
        path.append(divmod(int((total - cost[:, one, None] - cost[:, other]).argmax()), states))
    hertz, glide = (
        np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan)[
            np.arange(len(path)), np.transpose(path[::-1])
        ]
        for values in (candidates.hertz, candidates.glide)
    )
    return hertz, glide


def _step_costs(candidates: Candidates, step: float, tracker: TrackerParameters) -> Floats:
    """Indexed [frame, from, to]. A step is free if it goes where the velocities point."""
    pitch, half = np.log(candidates.hertz, dtype=np.float32), candidates.glide * (step / 2)
    swerve = np.abs((pitch - half)[1:, None, :] - (pitch + half)[:-1, :, None])
    costs = np.minimum(tracker.swerve_cost * swerve, _LEAP_COST)
    costs = np.pad(costs, ((0, 0), (0, 1), (0, 1)), constant_values=tracker.onset_cost)
    costs[:, -1, -1] = 0
    return np.asarray(costs)
