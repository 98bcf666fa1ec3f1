"""From the ridge network's combs to pulsed calls, each with its pulse rate and a confidence."""

from collections.abc import Sequence

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.pulsed.combs import PULSED, Combs, Passage, Teeth, areas, passages
from workbench.calls.pulsed.geometry import LOW_VOICE, Pulsed
from workbench.calls.pulsed.judging import Evidence, judged
from workbench.calls.pulsed.opening import opening_rates
from workbench.calls.pulsed.salience import HOP, Salience
from workbench.calls.pulsed.teeth import RESOLVED, share_on_comb
from workbench.calls.pulsed.tracking import QUIET, Part
from workbench.calls.pulsed.voices import Voice, voices
from workbench.calls.whistles.contour import STEP
from workbench.calls.whistles.judging.verdicts import Verdict
from workbench.core.arrays import Flags, Floats
from workbench.core.parallel import parallel_map
from workbench.transforms.quantiles import running_median

_LEAST_LISTED = 0.1
_FILLED = 1500.0  # Hz of pulsed comb, by which a frame sounds although it has no clear rate
_EDGE = round(0.4 / HOP)  # frames by which those may lengthen a call
_OPENING, _ECHO = 30.0, 3.0  # dB under its usual level that they may be, before it and after
_STACKED = 0.7  # the share of lines that must lie on its comb


def pulsed_calls(
    sound: Sound, combs: Sequence[tuple[Combs, Teeth]], start: int, stop: int
) -> list[Verdict]:
    """Those between samples `start` and `stop`, given each block's `combs_in`."""
    span = max(start, sound.start) / sound.rate, min(stop, sound.stop) / sound.rate
    found = parallel_map(lambda passage: _calls_in(sound, passage), passages(combs, *span))
    return [one for some in found for one in some if one.whistle.confidence >= _LEAST_LISTED]


def _calls_in(sound: Sound, passage: Passage) -> list[Verdict]:
    top = 12_000 if np.quantile(passage.combs["top"], 0.8) < 14_000 else 24_000  # half the work
    salience = Salience(sound, passage.start, passage.end, min(top, 0.45 * sound.rate))
    frames = np.rint((passage.combs["time"] - salience.times[0]) / HOP).astype(int)
    every, pulsed = np.arange(len(salience.times)), passage.combs["hertz"][:, PULSED]
    combed, filled = np.isin(every, frames), np.isin(every, frames[pulsed > _FILLED])
    found = voices(salience, passage.teeth, combed, filled)
    found = [_opened(voice, found, sound, salience) for voice in found]
    for part in (part for voice in found for part in voice):
        filled[part.frames] = False
    verdicts, levels = [], salience.levels
    for voice in found:
        first, stop = _extent(voice, filled, levels)
        filled[first:stop] = False
        onset = next(part.first for part in voice if part.evidence)
        if len(combs := passage.combs[(onset - 2 <= frames) & (frames < stop)]):
            own = passage._replace(combs=combs)
            verdicts.append(_verdict(voice, salience, (first, stop), own))
    return verdicts


def _opened(voice: Voice, every: Sequence[Voice], sound: Sound, salience: Salience) -> Voice:
    """With its opening clicks, which add nothing to its evidence."""
    first, heard = voice[0].first, np.concatenate([part.frames for part in voice])
    if voice[0].rates[0] < RESOLVED or salience.peak_frequency(heard) > LOW_VOICE:
        return voice
    rates = opening_rates(sound, salience.times[first])
    frames = np.arange(first - len(rates), first)
    earlier = max((one[-1].stop for one in every if one[0].first < first), default=0)
    if not len(known := frames[(rates > 0) & (frames >= earlier)]):
        return voice
    even = np.interp(np.arange(known[0], known[-1] + 1), known, rates[known - frames[0]])
    return [Part(int(known[0]), even, np.full(len(even), QUIET)), *voice]


def _extent(voice: Voice, filled: Flags, levels: Floats) -> tuple[int, int]:
    """Its frames, with those next to them that are `filled` with pulses of no clear rate."""
    first, stop = voice[0].first, max(part.stop for part in voice)
    usual = np.median(levels[first:stop])
    opening, loud = (filled & (levels > usual - below) for below in (_OPENING, _ECHO))
    first -= int(np.append(opening[:first][::-1][:_EDGE], False).argmin())
    after = np.flatnonzero(loud[stop : stop + _EDGE])
    return first, stop + int(after[-1]) + 1 if len(after) and after[0] < _EDGE / 2 else stop


def _verdict(voice: Voice, salience: Salience, span: tuple[int, int], own: Passage) -> Verdict:
    rates = np.full(len(salience.times), np.nan)
    for part in voice:
        rates[part.frames] = running_median(part.rates, min(1, len(part.rates) // 3))
    heard = np.flatnonzero(rates > 0)
    frames = np.arange(span[0], span[1] - 1 + 1.5 * STEP / HOP, STEP / HOP)
    hertz = np.exp(np.interp(frames, heard, np.log(rates[heard])))
    levels = np.where(rates > 0, salience.levels, np.nan).take(frames.astype(int), mode="clip")
    peak, score = salience.peak_frequency(heard), sum(part.evidence for part in voice)
    stacked = peak > 1.5 * float(np.median(hertz))
    stacked &= share_on_comb(own.teeth, salience.times, rates) > _STACKED
    scored = np.concatenate([part.rates for part in voice if part.evidence])
    evidence = Evidence(scored, score, areas(own.combs), own.around, stacked)
    confidence, kind, reason = judged(evidence)
    call = Pulsed(
        *(salience.times[0] + HOP * frames, hertz, levels),
        confidence=confidence,
        top=float(np.quantile(own.combs["top"], 0.8)),
        peak_frequency=peak,
    )
    return Verdict(call, kind, reason)
