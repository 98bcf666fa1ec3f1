"""Each line's confidence that it is a whistle, and what else it may be."""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.calls.ridges.maps import SOURCES
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.calls.whistles.judging.clipping import aliases
from workbench.calls.whistles.judging.features import features_of, surroundings
from workbench.calls.whistles.judging.relations import Relations, periods, relations
from workbench.calls.whistles.tracing import Line
from workbench.core.arrays import Floats
from workbench.transforms.quantiles import median

FRAGMENT = "fragment"
"""The kind of a line that may be part of a whistle, and is too slight to count by itself."""

# How far each of `SOURCES` speaks for a whistle. An overtone or an echo that is tied to no other
# line is at times all that can be heard of one.
_WHISTLING = np.array([1, 0.2, 0.2, 0, 0, 0])
_DOLPHIN = np.array([1, 1, 1, 0, 0, 0])
_MACHINE = SOURCES.index("machine")
_EXCUSED = 0.5  # of that share, for a line that wavers or has several overtones
_CONTEXT = 0.6  # the weight of the surroundings' log odds, against the line's own
_AMPLE_SUPPORT, _USUAL_EXTENT = 0.38, 1000.0  # s and Hz
_ULTRASONIC = 18_000, 24_000  # Hz between which a whistle's lowest point grows unlikely
_RULED_OUT = 0.1  # what is left of a confidence that a rule speaks against
_CLEAR, _STEADY = 25.0, 20.0  # dB above the noise; Hz within which two thirds of a tone lie
_FLAT = 0.02  # of its frequency: the extent of a tone that does not sweep
_LONGEST_PING = 1.0  # s

_REASONS = {
    FRAGMENT: "It is like a part of a whistle, but only {support:.2f} s of it are clear.",
    "overtone": "It is like an overtone, though no fundamental was traced below it.",
    "echo": "It is like a weaker copy of a sound just before it.",
    "sideband": "It is one of many evenly spaced lines, as in a burst pulse or a pulsed call.",
    "other animal": "It is like a call of a baleen whale, a seal or a fish, near {hertz:,.0f} Hz.",
    "ping": "It holds {hertz:,.0f} Hz like a transmitter, or dies away there like its echo.",
    "steady tone": "It is part of a lasting line at {hertz:,.0f} Hz, like an instrument's.",
    "alias": "It follows harmonic {harmonic} of a louder sound that is clipped.",
    "repeats": "It comes again exactly, every {pace:.3f} s, as a machine's sound does.",
    "sonar sweep": "It sweeps evenly near {hertz:,.0f} Hz, like a sonar or a motor.",
}


class Verdict(NamedTuple):
    """A contour with its confidence, and the likeliest `kind` if it is no whistle, and why."""

    whistle: Whistle
    kind: str
    reason: str


def judge(
    lines: Sequence[Line], clipped: Floats, rate: int, shortest: float = 0
) -> Iterator[Verdict]:
    """A verdict for each line that is not tied to another as its overtone.

    Lines are in order of start, and `clipped` is from `clipped_times`. A line that lasts less
    than `shortest` seconds, as one that an end of the recording cut may, is no whistle.
    """
    contours = [line.contour for line in lines]
    related, paces, folded = relations(lines), periods(contours), aliases(contours, clipped, rate)
    for place, (line, around) in enumerate(zip(lines, surroundings(lines), strict=True)):
        if place in related.rests:
            line = related.rests[place]
        elif place in related.tied:
            continue
        overtones, echo = tuple(related.overtones.get(place, ())), place in related.echoes
        harmonics = len({one.number for one in overtones})
        confidence, kind = _confidence(line, around, harmonics), _likeliest_kind(line, around)
        if line.contour.duration < shortest - STEP:
            confidence *= _RULED_OUT
        if kind_by_rule := _ruled_out(line, place, related, bool(paces[place]), folded):
            confidence, kind = confidence * _RULED_OUT, kind_by_rule
        hertz, pace = line.contour.hertz.mean().round(-1), paces[place]
        reason = _REASONS["repeats" if pace and kind != "alias" else kind].format(
            hertz=hertz, support=line.support, pace=pace, harmonic=folded.get(place)
        )
        features = features_of(line, confidence, around, harmonics, echo, bool(paces[place]))
        judged = replace(line.contour, overtones=overtones, confidence=confidence)
        yield Verdict(replace(judged, features=features), kind, reason)


def _ruled_out(
    line: Line, place: int, related: Relations, repeats: bool, aliased: Container[int]
) -> str:
    """Its kind, if its geometry shows that it is no whistle whatever it looks like."""
    if place in aliased:
        return "alias"
    if repeats or _is_oscillator(line):
        return _machine_kind(line.contour)
    return "sideband" if place in related.sidebands else "echo" * (place in related.echoes)


def _is_oscillator(line: Line) -> bool:
    """Whether it holds its frequency better than an animal can. Only a clear line can show that."""
    if line.height < _CLEAR:
        return False
    hertz = np.sort(line.contour.hertz)
    return bool(hertz[-1 - len(hertz) // 6] - hertz[len(hertz) // 6] < _STEADY)


def _confidence(line: Line, around: Floats, harmonics: int) -> float:
    """A logistic model. Its weights are rounded from a fit to choruses and to sea without any."""
    one = line.contour
    excused = _EXCUSED * line.sources[_MACHINE] if harmonics > 1 or _wavers(line) else 0
    log_odds = (
        _logit(line.sources @ _WHISTLING + excused)
        + _CONTEXT * _logit(around @ _DOLPHIN)
        + 2 * math.log(min(line.support / _AMPLE_SUPPORT, 1) * min(line.support / one.duration, 1))
        + 0.7 * math.log(min((one.high - one.low + 20) / _USUAL_EXTENT, 3))
        + 0.7 * min(harmonics, 2)
        - np.interp(one.low, _ULTRASONIC, (0, 2))
    )
    return 1 / (1 + math.exp(-log_odds))


def _wavers(line: Line) -> bool:
    """Whether a clear line, no longer than a whistle, strays from any plain sweep."""
    one = line.contour
    if line.height < _CLEAR or one.duration > _LONGEST_PING or line.sources[_MACHINE] < 0.1:
        return False
    powers = np.vander(one.times - one.start, 3)
    return median(abs(powers @ np.linalg.lstsq(powers, one.hertz)[0] - one.hertz)) > _STEADY / 2


def _logit(share: float | Floats) -> float:
    share = min(max(float(share), 0.01), 0.99)
    return math.log(share / (1 - share))


def _likeliest_kind(line: Line, around: Floats) -> str:
    if min(line.sources @ _WHISTLING, around @ _DOLPHIN) > 0.5:
        return FRAGMENT
    source = SOURCES[1 + (line.sources + _CONTEXT * around * (1 - _DOLPHIN))[1:].argmax()]
    return {"pulsed": "sideband", "machine": _machine_kind(line.contour)}.get(source, source)


def _machine_kind(contour: Whistle) -> str:
    if contour.high - contour.low > _FLAT * contour.high + 100:
        return "sonar sweep"
    return "ping" if contour.duration < _LONGEST_PING else "steady tone"
