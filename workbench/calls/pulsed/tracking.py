"""Following the pulse rate through time, by Viterbi's algorithm."""

from typing import NamedTuple

import numpy as np

from workbench.core.arrays import Floats, Integers

QUIET = 1.5
"""The score of a frame without pulses."""

_GLIDE, _ONSET = 0.3, 7.0  # the costs of a step to the next rate, and of beginning a part


class Part(NamedTuple):
    """Frames from `first` on, through which the rate changes smoothly, and their scores.

    A part is `masked` if it lies beneath a louder one.
    """

    first: int
    rates: Floats
    scores: Floats
    masked: bool = False

    @property
    def stop(self) -> int:
        return self.first + len(self.rates)

    @property
    def frames(self) -> Integers:
        return np.arange(self.first, self.stop)

    @property
    def evidence(self) -> float:
        return float((self.scores - QUIET).sum())


def best_parts(scores: Floats, exact: Floats) -> list[Part]:
    """The best parts of which no two sound at once, from the results of `Salience.scores`."""
    ramp = _GLIDE * np.arange(scores.shape[1])
    totals, quiet = np.empty(scores.shape), np.zeros(len(scores) + 1)
    before = np.full(scores.shape[1], -np.inf)
    for frame, gain in enumerate(scores - QUIET):
        upward = np.maximum.accumulate(before + ramp) - ramp
        downward = np.maximum.accumulate((before - ramp)[::-1])[::-1] + ramp
        reached = np.maximum(np.maximum(upward, downward), quiet[frame] - _ONSET)
        totals[frame] = before = reached + gain
        quiet[frame + 1] = max(quiet[frame], before.max())
    parts, frame = [], len(scores)
    while frame:
        frame -= 1
        if quiet[frame + 1] > quiet[frame]:  # a part ends here
            states = [int(totals[frame].argmax())]
            while frame:
                reached = totals[frame - 1] - abs(ramp - ramp[states[-1]])
                if reached.max() <= quiet[frame] - _ONSET:
                    break
                states.append(int(reached.argmax()))
                frame -= 1
            cells = np.arange(frame, frame + len(states)), states[::-1]
            parts.append(Part(frame, exact[cells], scores[cells]))
    return parts[::-1]
