"""From the ridge network's combs to pulsed calls, each with its pulse rate and a confidence."""

from collections.abc import Sequence

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.pulsed.combs import PULSED, Combs, Passage, areas, passages
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.pulsed.inputs import HOP
from workbench.calls.pulsed.judging import judged
from workbench.calls.pulsed.salience import Salience, salience
from workbench.calls.pulsed.tracking import Part, voices
from workbench.calls.whistles.contour import STEP
from workbench.calls.whistles.judging.verdicts import Verdict
from workbench.core.arrays import Flags
from workbench.core.parallel import parallel_map

_LEAST_LISTED = 0.1
_CHAOTIC, _BROAD = 9000.0, 300.0  # Hz of pulsed comb, and of loud cells, in a chaotic frame
_EXPECTED, _MOST_RAISED = 0.2, 2.0  # the log odds of the best rate there, and the most added
_EDGE, _LOUD = 24, 0.5  # frames that may lengthen a call, if they have this share of its power
_OUT_OF_BAND = 0.003  # of its strongest bin


def pulsed_calls(sound: Sound, combs: Sequence[Combs], start: int, stop: int) -> list[Verdict]:
    """Those between samples `start` and `stop`, given each block's `combs_in`."""
    span = max(start, sound.start) / sound.rate, min(stop, sound.stop) / sound.rate
    found = parallel_map(lambda passage: _calls_in(sound, passage), passages(combs, *span))
    return [one for some in found for one in some if one.whistle.confidence >= _LEAST_LISTED]


def _calls_in(sound: Sound, passage: Passage) -> list[Verdict]:
    heard = _expecting(salience(sound, passage.start, passage.end), passage.combs)
    found, power = voices(heard), heard.excess.sum(axis=1)
    free = power.copy()
    for voice in found:
        free[voice.frames[0] : voice.frames[-1] + 1] = 0
    spans = (_span(voice, free > _LOUD * np.median(power[voice.frames])) for voice in found)
    verdicts = (
        _verdict(*one, heard, passage, sound.rate) for one in zip(found, spans, strict=True)
    )
    return [verdict for verdict in verdicts if verdict]


def _expecting(heard: Salience, combs: Combs) -> Salience:
    """With better odds in the frames that are filled with pulses too chaotic to have one rate."""
    filled = np.interp(heard.times, combs["time"], combs["hertz"][:, PULSED], 0, 0) > _CHAOTIC
    bins = np.square(heard.excess.sum(axis=1)) / (np.square(heard.excess).sum(axis=1) + 1e-60)
    lacking = (_EXPECTED - heard.log_odds.max(axis=1)).clip(0, _MOST_RAISED)
    raised = lacking * (filled & (bins * heard.hertz[1] > _BROAD))
    return heard._replace(log_odds=heard.log_odds + raised[:, None])


def _span(voice: Part, loud: Flags) -> tuple[int, int]:
    """Its first and last frame, with the `loud` ones next to them, which have no clear rate."""
    first, last = voice.frames[[0, -1]].tolist()
    before, after = loud[:first][::-1][:_EDGE], loud[last + 1 :][:_EDGE]
    return first - int(np.append(before, 0).argmin()), last + int(np.append(after, 0).argmin())


def _verdict(
    voice: Part, span: tuple[int, int], heard: Salience, passage: Passage, rate: int
) -> Verdict | None:
    """None if the ridge network saw no comb during it."""
    known = heard.times[voice.frames]
    start, end = heard.times[list(span)].clip(passage.start, passage.end - STEP / 2)
    times = np.arange(start, end + STEP / 2, STEP)
    combs = passage.combs[slice(*passage.combs["time"].searchsorted(known[[0, -1]]))]
    if not len(combs) or len(times) < 2:
        return None
    excess = heard.excess[voice.frames]
    nearest = np.interp(times, known, np.arange(len(known))).round().astype(int)
    levels = 10 * np.log10(excess.sum(axis=1) + 1e-20)[nearest]
    levels[abs(known[nearest] - times) > HOP] = np.nan
    spectrum = excess.sum(axis=0)
    low, high = heard.hertz[spectrum >= _OUT_OF_BAND * spectrum.max()][[0, -1]]
    band = low, high if high < 0.42 * rate else np.inf  # it may go on above what was recorded
    confidence, kind, reason = judged(voice, band, areas(combs), passage.around)
    call = Pulsed(
        *(times, np.exp(np.interp(times, known, np.log(voice.rates))), levels),
        confidence=confidence,
        top=float(np.quantile(combs["top"], 0.8)),
        peak_frequency=float(heard.hertz[spectrum.argmax()]),
    )
    return Verdict(call, kind, reason)
