"""Which parts are one animal's call: those that follow each other, and not those that overlap."""

import numpy as np

from workbench.calls.pulsed.chains import chained
from workbench.calls.pulsed.combs import Teeth
from workbench.calls.pulsed.salience import HOP, RATES, Salience
from workbench.calls.pulsed.teeth import RESOLVED, teeth_scores
from workbench.calls.pulsed.tracking import QUIET, Part, best_parts
from workbench.core.arrays import Flags, Floats

Voice = list[Part]
"""The parts of one call, in order of time."""

_LINES = 0.4  # the weight of lines beside the cepstrum, for the first caller
_OTHER_LINES, _CEPSTRUM = 1.5, 0.6  # the same for a second
_FEWEST_PULSES = 8
_PAUSE = round(0.25 / HOP)  # frames between two parts of a call, at most
_OVERLAP = round(0.1 / HOP)  # frames for which two calls must sound at once to be told apart
_RIVAL = 18.0  # the evidence that a second caller needs
_REVERBERATION, _ECHOED = round(0.8 / HOP), 0.04  # frames, and the share of its rate
_APART = 0.25  # octaves. What stays nearer is mostly the same call, smeared by reverberation
_CROSSING = 0.07  # octaves within which a second caller cannot be heard apart


def voices(salience: Salience, teeth: Teeth, combed: Flags, filled: Flags) -> list[Voice]:
    """Tracks the plainest pulse rate, and then any that fits the lines that are left.

    The ridge network saw some comb in the `combed` frames. Those that are `filled` with pulses are
    no pause between two parts, even if they have no clear rate.
    """
    scores, exact = salience.scores()
    lines = teeth_scores(teeth, salience.times)
    louder = best_parts(scores + _LINES * lines.clip(0), exact)
    if not (louder := [part for part in louder if _is_pulsing(part, combed)]):
        return []
    rates = np.full(len(salience.times), np.nan)
    for part in louder:
        rates[part.frames] = part.rates

    scores = _OTHER_LINES * teeth_scores(teeth, salience.times, rates) + _CEPSTRUM * scores.clip(0)
    octaves = abs(np.log2(RATES / rates[:, None], dtype=np.float32))
    scores[(octaves < _CROSSING) | (abs(octaves - 1) < _CROSSING)] = 0.8 * QUIET
    scores[np.isnan(rates)] = 0
    fainter = best_parts(scores, exact)
    rivals = [part for part in fainter if _is_rival(part, rates)]
    # Beside a rival, a lesser part may be the first call going on beneath it.
    fainter = [
        part._replace(masked=True)
        for part in fainter
        if any(part.first < one.stop + _PAUSE and one.first < part.stop + _PAUSE for one in rivals)
    ]
    chains = [
        chain
        for chain in chained(louder, fainter)
        if not all(part.masked for part in chain) or any(_is_rival(p, rates) for p in chain)
    ]
    return _assigned(chains, filled)


def _is_pulsing(part: Part, combed: Flags) -> bool:
    """Through a long window, a click and its echo look like a moment of slow pulses."""
    if np.median(part.rates) < RESOLVED:
        return bool(part.rates.sum() * HOP >= _FEWEST_PULSES)
    return bool(combed[part.frames].mean() >= 0.25)


def _is_rival(part: Part, rates: Floats) -> bool:
    """Whether it is long, plain and apart, and no echo of the `rates` that came just before."""
    if len(part.rates) < _OVERLAP or part.evidence < _RIVAL:
        return False
    if np.median(abs(np.log2(part.rates / rates[part.frames]))) < _APART:
        return False
    earlier = np.pad(rates, (_REVERBERATION, 0), constant_values=np.nan)
    recent = earlier[part.frames[:, None] + np.arange(_REVERBERATION)]
    echoed = (abs(recent / part.rates[:, None] - 1) < _ECHOED).any(axis=1)
    return bool(echoed.mean() <= 0.6)


def _assigned(chains: list[Voice], filled: Flags) -> list[Voice]:
    """Each chain follows the call that ends nearest to its start, if any does."""
    found: list[Voice] = []
    for chain in chains:
        first = chain[0].first
        pauses = [first - max(part.stop for part in voice) for voice in found]
        free = [
            place
            for place, pause in enumerate(pauses)
            if -_OVERLAP < pause <= 3 * _PAUSE and (~filled[first - pause : first]).sum() <= _PAUSE
        ]
        if free:
            found[min(free, key=lambda place: abs(pauses[place]))] += chain
        else:
            found.append(chain)
    return found
