"""Levels in dB re 1 µPa, and the calibration of each recorder's channels, which is saved."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from workbench.audio.channel_names import channel_mark
from workbench.audio.recording import Recording
from workbench.audio.response import Response
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.files import write_text
from workbench.core.folders import data_folder
from workbench.core.versions import refuse_newer
from workbench.tables.text import read_text

LOWEST, HIGHEST = 0.0, 300.0
"""The levels that full scale may have, in dB re 1 µPa."""

_MOST_BYTES = 50_000_000
_VERSION = 3
_UNITS = ("µPa", "mPa", "Pa", "kPa", "MPa")


@dataclass(frozen=True)
class Chain:
    """A hydrophone's sensitivity in dB re 1 V/µPa, the gain in dB, and peak volts at full scale."""

    sensitivity: float
    gain: float
    volts: float

    def __post_init__(self) -> None:
        if not self.volts > 0:
            raise SettingError("The voltage at full scale must be above zero.")

    @property
    def full_scale(self) -> float:
        return 20 * math.log10(self.volts) - self.sensitivity - self.gain


@dataclass(frozen=True)
class Calibration:
    """The level of a sample of 1 in dB re 1 µPa, and the `chain` it follows from, if any.

    `response` says how that level changes with frequency. One `from_version_1` was saved under a
    name that did not tell an AudioMoth's gain ranges and microphones apart.
    """

    full_scale: float
    chain: Chain | None = None
    response: Response | None = None
    from_version_1: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if not LOWEST <= self.full_scale <= HIGHEST:
            raise SettingError(
                f"Full scale must lie between {LOWEST:g} and {HIGHEST:g} dB re 1 µPa, "
                f"unlike {self.full_scale:g}."
            )

    def amplified(self, decibels: float) -> "Calibration":
        """That of the same hydrophone at so much more gain."""
        chain = self.chain and replace(self.chain, gain=self.chain.gain + decibels)
        return replace(self, full_scale=self.full_scale - decibels, chain=chain)

    def with_response(self, response: Response) -> "Calibration":
        """A hydrophone's own curve takes the place of the one sensitivity in the chain."""
        if self.chain and response.is_of_hydrophone:
            chain = replace(self.chain, sensitivity=response.reference_db)
            return Calibration(chain.full_scale, chain, response)
        return replace(self, response=response)


class Applied(NamedTuple):
    """The calibration for one recording, if any, and notices on any doubt about it."""

    full_scale: float | None = None
    response: Response | None = None
    notices: tuple[str, ...] = ()


class Input(NamedTuple):
    """A channel of a recorder. `gain` is in dB above that of its first, if the file states both."""

    recorder: str | None
    channel: int = 1
    gain: float | None = None

    @classmethod
    def of(cls, recording: Recording, channel: int) -> "Input":
        file, number = recording.source_of(channel)
        if file.channels == 1 and (mark := channel_mark(file.path.stem)):
            number = mark.number
        gains = file.metadata.channel_gains
        gain = gains[number - 1] - gains[0] if 1 <= number <= len(gains) else None
        return cls(file.recorder, number, gain)

    @property
    def name(self) -> str | None:
        """Under which its calibration is saved. The first channel's is the recorder's own."""
        if self.recorder and self.channel != 1:
            return f"{self.recorder}, channel {self.channel}"
        return self.recorder

    def calibration(self, known: Mapping[str, Calibration]) -> Calibration | None:
        """Its own, or else the first channel's, allowing for their gains."""
        first = known.get(self.recorder or "")
        return known.get(self.name or "") or (first and first.amplified(self.gain or 0))


def calibration_for(
    recording: Recording,
    full_scale: float | None = None,
    response: Response | None = None,
    known: Mapping[str, Calibration] | None = None,
    *,
    channel: int | None = None,
) -> Applied:
    """The calibration that was given, or else the channel's among the `known` or saved ones."""
    notices: list[str] = []
    channel = channel or recording.own_channel
    source = Input.of(recording, channel)
    if full_scale is not None:
        calibration: Calibration | None = Calibration(full_scale)
    elif source.recorder:
        known = remembered() if known is None else known
        calibration = source.calibration(known)
        if source.channel == 1 or source.name not in known:
            notices += filter(None, [_calibration_warning(recording.source_of(channel)[0], known)])
        if calibration and source.name not in known:
            notices.append(borrowing_notice(source, calibration.full_scale))
    else:
        calibration = None
    if not calibration:
        unused = "The response curve is not used, since there is no calibration for it to correct."
        return Applied(notices=(*notices, *[unused] * bool(response)))
    calibration = calibration.with_response(response) if response else calibration
    if calibration.response and calibration.response.hertz[-1] < 0.9 * recording.rate / 2:
        notices.append(
            f"The response curve ends at {calibration.response.hertz[-1] / 1000:g} kHz. "
            "Its last value is used above that."
        )
    notices += response.notices if response else ()
    return Applied(calibration.full_scale, calibration.response, tuple(notices))


def borrowing_notice(source: Input, full_scale: float) -> str:
    gains = "" if source.gain is None else ", allowing for the gains that the file states"
    return (
        f"Channel {source.channel} has no calibration of its own, and takes {full_scale:g} dB "
        f"from another channel{gains}."
    )


def _calibration_warning(recording: Recording, known: Mapping[str, Calibration]) -> str | None:
    """A notice if the recorder's calibration may not suit this file, or a similar one is unused."""
    name, metadata = recording.recorder or "", recording.metadata
    if calibration := known.get(name):
        used = f"The calibration of “{name}”, {calibration.full_scale:g} dB, is used"
        if not metadata.gain:
            return f"{used}, but the file does not say at which gain it was recorded."
        if calibration.from_version_1 and name.startswith("AudioMoth"):
            return (
                f"{used}, but it was saved before the low gain range and an external microphone "
                "were told apart. If it was for neither, confirm it in View › Calibrate."
            )
        return None
    like = [
        f"“{other}” ({one.full_scale:g} dB)"
        for other, one in known.items()
        if f" {metadata.unit}, " in f" {other}, "
    ]
    if not like:
        return None
    return (
        f"“{name}” is not calibrated. What is saved for {' and '.join(like)} is not used, since "
        "it may be for another sensitivity. Enter the value for this one in View › Calibrate."
    )


def amplitude_unit(full_scale: float | None, reach: float) -> tuple[float, str]:
    """The factor from samples to pressure, and a unit that suits amplitudes of up to `reach`."""
    if full_scale is None:
        return 1.0, ""
    micropascals = 10 ** (full_scale / 20)
    thousands = min(int(math.log10(max(reach * micropascals, 1)) / 3), len(_UNITS) - 1)
    return micropascals / 1000**thousands, _UNITS[thousands]


def remembered() -> dict[str, Calibration]:
    """The saved calibrations, by the recorder's name."""
    path = _path()
    if not os.path.lexists(path):
        return {}
    text = read_text(path, _MOST_BYTES)
    try:
        stored = json.loads(text)
        refuse_newer(path, stored["version"], _VERSION)
        return {name: _from_json(one) for name, one in _upgrade(stored).items()}
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise WorkbenchError(
            f"{path} is damaged ({cause}). Mend it, or delete it and enter the calibrations again."
        ) from error


def remember(recorder: str, calibration: Calibration | None) -> None:
    """Save a recorder's calibration, or with None delete it."""
    known = remembered() | {recorder: calibration}
    recorders = {name: asdict(one) for name, one in known.items() if one}
    write_text(_path(), json.dumps({"version": _VERSION, "recorders": recorders}, indent=2))


def _upgrade(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Each recorder's entry, from a file of any version, as today's."""
    mark = {"from_version_1": True} if stored["version"] == 1 else {}
    return {name: entry | mark for name, entry in stored["recorders"].items()}


def _from_json(stored: Mapping[str, Any]) -> Calibration:
    curve = stored.get("response")
    return Calibration(
        float(stored["full_scale"]),
        stored["chain"] and Chain(**stored["chain"]),
        curve and Response.from_json(curve),
        bool(stored.get("from_version_1")),
    )


def _path() -> Path:
    return data_folder() / "calibrations.json"
