"""Levels in dB re 1 µPa, and the calibration of each recorder, kept from one day to the next."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

from workbench.core.errors import SettingError, WorkbenchError, reason
from workbench.core.files import write_text
from workbench.core.folders import data_folder
from workbench.core.versions import refuse_newer

LOWEST, HIGHEST = 0.0, 300.0
"""The levels that full scale may have, in dB re 1 µPa."""

_VERSION = 1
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
    """The level of a sample of 1 in dB re 1 µPa, and the `chain` it follows from, if any."""

    full_scale: float
    chain: Chain | None = None

    def __post_init__(self) -> None:
        if not LOWEST <= self.full_scale <= HIGHEST:
            raise SettingError(
                f"Full scale must lie between {LOWEST:g} and {HIGHEST:g} dB re 1 µPa, "
                f"unlike {self.full_scale:g}."
            )


def amplitude_unit(full_scale: float | None, reach: float) -> tuple[float, str]:
    """What to multiply samples of up to `reach` by, and the unit of pressure that gives, if any."""
    if full_scale is None:
        return 1.0, ""
    micropascals = 10 ** (full_scale / 20)
    thousands = min(int(math.log10(max(reach * micropascals, 1)) / 3), len(_UNITS) - 1)
    return micropascals / 1000**thousands, _UNITS[thousands]


def full_scale_of(recorder: str | None) -> float | None:
    """As remembered for this recorder."""
    calibration = remembered().get(recorder) if recorder else None
    return calibration.full_scale if calibration else None


def remembered() -> dict[str, Calibration]:
    """By the recorder's name."""
    path = _path()
    try:
        stored = json.loads(path.read_bytes())
        refuse_newer(path, stored["version"], _VERSION)
        return {
            name: Calibration(float(one["full_scale"]), one["chain"] and Chain(**one["chain"]))
            for name, one in stored["recorders"].items()
        }
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise WorkbenchError(f"Cannot read {path}: {reason(error)}.") from error
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise WorkbenchError(
            f"{path} is damaged. Delete it, and enter the calibrations again."
        ) from error


def remember(recorder: str, calibration: Calibration | None) -> None:
    """None forgets the recorder."""
    known = remembered() | {recorder: calibration}
    recorders = {name: asdict(one) for name, one in known.items() if one}
    write_text(_path(), json.dumps({"version": _VERSION, "recorders": recorders}, indent=2))


def _path() -> Path:
    return data_folder() / "calibrations.json"
