"""Each line's confidence that it is a whistle, and what else it may be."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.calls.ridges.maps import SOURCES
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.calls.whistles.judging.clipping import aliases
from workbench.calls.whistles.judging.features import features_of, surroundings
from workbench.calls.whistles.judging.relations import periods, relations, sidebands
from workbench.calls.whistles.judging.table import SAMPLES, LineTable
from workbench.calls.whistles.tracing import Line
from workbench.core.arrays import Floats, Integers

FRAGMENT = "fragment"
"""The kind of a line that may be part of a whistle, and is too slight to count by itself."""

# How far each of `SOURCES` speaks for a whistle. An overtone or an echo that is tied to no other
# line is at times all that can be heard of one.
_WHISTLING = np.array([1, 0.2, 0.2, 0, 0, 0])
_DOLPHIN = np.array([1, 1, 1, 0, 0, 0])
_MACHINE = SOURCES.index("machine")
_EXCUSED = 0.6  # of that share, for a line that wavers or has several overtones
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
    if not lines:
        return
    every, folded = LineTable(lines), aliases([line.contour for line in lines], clipped, rate)
    related = relations(every)
    places = [n for n, tied in enumerate(related.tied.tolist()) if not tied or n in related.rests]
    table = LineTable([related.rests.get(place, lines[place]) for place in places])
    around, paces, echoes = (
        surroundings(every)[places],
        periods(every)[places],
        related.echoes[places],
    )
    overtones = [tuple(related.overtones.get(place, ())) for place in places]
    harmonics = np.array([len({one.number for one in some}) for some in overtones])

    # Its geometry may show that a line is no whistle, whatever it looks like.
    ordered, flat = np.sort(table.hertz), table.highs - table.lows <= _FLAT * table.highs + 100
    steady = ordered[:, -1 - SAMPLES // 6] - ordered[:, SAMPLES // 6] < _STEADY
    machines = np.where(
        flat, np.where(table.durations < _LONGEST_PING, "ping", "steady tone"), "sonar sweep"
    )
    mechanical = (paces > 0) | (steady & (table.heights >= _CLEAR))
    rules = [np.isin(places, list(folded)), mechanical, sidebands(every)[places], echoes]
    likeliest = _likeliest_sources(table, around)
    likeliest = np.where(likeliest == "machine", machines, likeliest)
    brief = table.durations < shortest - 1.5 * STEP  # and so too brief to tell what it is
    named: list[ArrayLike] = ["alias", machines, "sideband", "echo", FRAGMENT]
    kinds = np.select([*rules, brief], named, likeliest).tolist()
    against = np.any(rules, axis=0).astype(int) + brief
    confidences = _confidences(table, around, harmonics) * _RULED_OUT**against
    features = features_of(
        table, confidences, around, np.column_stack([harmonics, echoes, paces > 0])
    )
    pitches = table.hertz.mean(axis=1).round(-1).tolist()
    for row, (line, kind, pace) in enumerate(zip(table.lines, kinds, paces.tolist(), strict=True)):
        reason = _REASONS["repeats" if pace and kind != "alias" else kind].format(
            hertz=pitches[row], support=line.support, pace=pace, harmonic=folded.get(places[row])
        )
        judged = replace(
            line.contour,
            overtones=overtones[row],
            confidence=float(confidences[row]),
            features=features[row],
        )
        yield Verdict(judged, kind, reason)


def _confidences(table: LineTable, around: Floats, harmonics: Integers) -> Floats:
    """A logistic model. Its weights are rounded from a fit to choruses and to sea without any."""
    wavering = (table.parabolas()[1] > _STEADY / 2) & (table.heights >= _CLEAR)
    excused = (harmonics > 1) | (wavering & (table.durations <= _LONGEST_PING))
    support = (table.supports / _AMPLE_SUPPORT).clip(max=1) * (
        table.supports / table.durations
    ).clip(max=1)
    log_odds = (
        _logit(table.sources @ _WHISTLING + _EXCUSED * excused * table.sources[:, _MACHINE])
        + _CONTEXT * _logit(around @ _DOLPHIN)
        + 2 * np.log(support)
        + 0.7 * np.log(((table.highs - table.lows + 20) / _USUAL_EXTENT).clip(max=3))
        + 0.7 * harmonics.clip(max=2)
        - np.interp(table.lows, _ULTRASONIC, (0, 2))
    )
    return np.asarray(1 / (1 + np.exp(-log_odds)))


def _logit(shares: Floats) -> Floats:
    return np.asarray(-np.log(1 / shares.clip(0.01, 0.99) - 1))


def _likeliest_sources(table: LineTable, around: Floats) -> NDArray[np.str_]:
    """If each line is no whistle."""
    names = np.array([{"pulsed": "sideband"}.get(name, name) for name in SOURCES[1:]])
    other = names[(table.sources + _CONTEXT * around * (1 - _DOLPHIN))[:, 1:].argmax(axis=1)]
    return np.where(
        np.minimum(table.sources @ _WHISTLING, around @ _DOLPHIN) > 0.5, FRAGMENT, other
    )
