"""The calls of one recording, rebuilt from its tables as the objects that the detectors give."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.clicks import Clicks, ClickSettings, Train
from workbench.calls.clicks.filtering import BandPassed
from workbench.calls.edits import BY_HAND, Call
from workbench.calls.extraction.trains import train_sounds
from workbench.calls.extraction.whistles import WhistleSound
from workbench.calls.others import OtherSound
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Integers
from workbench.measuring.result import MeasuredWhistle, Measurement
from workbench.measuring.stems import MIXTURE
from workbench.review.deployment import Deployment
from workbench.review.table import REJECTED, REPLACED

NEAR = 30.0
"""Seconds either side of a call within which others are rebuilt, so that long files are quick."""

_CLICKS = "clicks"


@dataclass(frozen=True, eq=False)
class FileCalls:
    """The `measurement` of `span`, in seconds, after the verdicts, and the call for each row."""

    file: int
    span: tuple[float, float]
    measurement: Measurement
    subjects: dict[int, Call]

    @classmethod
    def around(cls, deployment: Deployment, row: int) -> Self:
        calls = deployment.calls
        span = float(calls.start[row]) - NEAR, float(calls.end[row]) + NEAR
        return cls.of(deployment, int(calls.file[row]), span)

    @classmethod
    def of(cls, deployment: Deployment, file: int, span: tuple[float, float]) -> Self:
        calls, measured = deployment.calls, deployment.files[file]
        rows = calls.rows_of(file)
        rows = rows[(calls.end[rows] >= span[0]) & (calls.start[rows] <= span[1])]
        rows = rows[~calls.verdict.among([REPLACED])[rows]]
        rows = rows[calls.start[rows].argsort(kind="stable")]
        contours = {row: deployment.contour(row) for row in rows.tolist()}
        pulsed = [row for row, contour in contours.items() if not contour]
        clicks, trains = _clicks(deployment, file, span, pulsed)
        counted, subjects = calls.counted, dict[int, Call]()
        for row, contour in contours.items():
            if counted[row] and (not contour or calls.kind[row] == "whistle"):
                subjects[row] = contour or trains[row]
                continue
            kind, reason = calls.kind[row], calls.reason[row]
            if calls.verdict[row] == REJECTED and calls.detected[row]:
                kind, reason = REJECTED if kind == calls.found_kind[row] else kind, BY_HAND
            if contour:
                subjects[row] = OtherSound.of_whistle(contour, kind, reason, MIXTURE)
            else:
                train = trains[row]
                own = replace(clicks.only(clicks.rows_of(train)), sequences=(train,))
                place = train.begin, train.end, train.low, train.high, train.confidence
                subjects[row] = OtherSound(kind, reason, *place, own, _CLICKS)
        every = subjects.values()
        measurement = Measurement(
            measured.channel,
            round(max(span[0], measured.begin) * measured.rate),
            round(min(span[1], measured.end) * measured.rate),
            tuple(MeasuredWhistle(MIXTURE, one) for one in every if isinstance(one, Whistle)),
            clicks,
            stems=(MIXTURE,),
            others=tuple(one for one in every if isinstance(one, OtherSound)),
        )
        return cls(file, span, measurement, subjects)

    def sound(self, row: int, channel: Sound) -> Sound:
        """One call alone, taken from the channel that was measured."""
        subject, found = self.subjects[row], self.measurement
        call = subject.call if isinstance(subject, OtherSound) else subject
        if isinstance(call, Whistle):
            return WhistleSound(channel, call, [one.whistle for one in found.whistles])
        return train_sounds(self.sounds(channel)[_CLICKS], found.clicks, [call])[0]

    def sounds(self, channel: Sound) -> dict[str, Sound]:
        """What stands in for the stems, which are not kept, by the names that the calls give."""
        band = self.measurement.settings.clicks.cutoff(channel.rate), channel.rate / 2
        return {MIXTURE: channel, _CLICKS: BandPassed(channel, band)}


def _clicks(
    deployment: Deployment, file: int, span: tuple[float, float], rows: list[int]
) -> tuple[Clicks, dict[int, Train]]:
    """The impulses of a span and of the calls in `rows`, which are in order of time."""
    calls, table, settings = deployment.calls, deployment.clicks(file), ClickSettings()
    reach = calls.start[rows].min(initial=span[0]), calls.end[rows].max(initial=span[1]) + 1e-6
    first, stop = table[:, 0].searchsorted([reach[0] - 1e-6, reach[1]])
    part = np.nan_to_num(table[first:stop])
    clicks = Clicks.of(part[:, 0], part[:, 1:-1], settings, _CLICKS, sequences=())
    counted = calls.counted
    trains = tuple(
        replace(
            _train(deployment, row, clicks, deployment.click_rows(row) - first),
            number=int(counted[row]),
        )
        for row in rows
    )
    clicks = replace(clicks, sequences=trains).judged(lambda train: train.number > 0, settings)
    return clicks, dict(zip(rows, clicks.sequences, strict=True))


def _train(deployment: Deployment, row: int, clicks: Clicks, own: Integers) -> Train:
    calls, top = deployment.calls, deployment.file_of(row).rate / 2

    def measure(name: str, otherwise: float) -> float:
        return float(np.nan_to_num(calls.measures[name][row], nan=otherwise))

    own = own[np.diff(clicks.time[own], prepend=-1) > 0]
    begin, end = float(calls.start[row]), float(calls.end[row])
    rate = 1 / max(measure("median_interval_s", end - begin), 1e-4)
    if len(own) > 1 and calls.kind[row] != "burst pulse":
        train = clicks.train_of(own)
    else:
        level, peak, times = (
            measure("level_db", np.nan),
            measure("peak_hz", np.nan),
            clicks.time[own],
        )
        rates = np.array([begin, end]), np.full(2, rate)
        train = Train("burst pulse", begin, end, 0, top, 1, level, peak, *rates, times, 0 * times)
    low, high = measure("min_hz", train.low), min(measure("max_hz", train.high), top)
    place = {"begin": begin, "end": end, "low": low, "high": high}
    return replace(train, **place, confidence=measure("confidence", 1), stem=_CLICKS)  # type: ignore[arg-type]
