"""Settings tuned on one excerpt, in a TOML file that a person can read and edit."""

import difflib
import json
import math
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from workbench.audio.clock.settings import ClockSettings
from workbench.calls.settings import DetectorSettings
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.files import write_text
from workbench.core.versions import refuse_newer
from workbench.separation.methods.registry import DEFAULT_METHOD
from workbench.separation.model.excerpt import check_bounds
from workbench.separation.model.recipe import Recipe
from workbench.separation.storage.recipe import upgrade
from workbench.separation.storage.record import MOST_BYTES, read_record
from workbench.tables.text import read_text

FORMAT_VERSION = 2

_SECTIONS = ("separation", "clock", *DetectorSettings.model_fields)
_KEYS = ("format_version", "method", "preset", "sources", "channel", "band_hz", *_SECTIONS)
_CLOCK_EXAMPLES = {
    "name_pattern": "%y%m%d_%H%M%S",
    "zone": "+02:00",
    "clock_offset": -3.5,
    "clock_drift": -0.4,
    "clock_set_at": "2024-06-01 12:00",
}
_KINDS = {int: "a whole number", str: "a name in quotes", dict: "a [section]"}


@dataclass(frozen=True)
class SavedSettings:
    """Every choice that suits any recording. With no `band`, all frequencies are separated."""

    recipe: Recipe = field(default_factory=Recipe.named)
    channel: int = 1
    band: tuple[float, float] | None = None
    detectors: DetectorSettings = field(default_factory=DetectorSettings)
    clock: ClockSettings = field(default_factory=ClockSettings)

    def __post_init__(self) -> None:
        check_bounds(None, None, self.band)
        if self.channel < 1:
            raise SettingError(f"Channels are numbered from 1, so there is no {self.channel}.")
        if self.recipe.method.calls_from:  # which has detectors too, so the two are made to agree
            usual, own = DetectorSettings().values(), self.recipe.detectors().values()
            detectors = self.detectors.changed({n: v for n, v in own.items() if v != usual[n]})
            settings = self.recipe.settings.changed(detectors.values())
            object.__setattr__(self, "detectors", detectors)
            object.__setattr__(self, "recipe", replace(self.recipe, settings=settings))


def write_settings(path: Path, saved: SavedSettings) -> None:
    with suppress(OSError, ValueError):
        replaced = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        refuse_newer(path, replaced.get("format_version"), FORMAT_VERSION)
    write_text(path, "\n".join(_lines(saved)) + "\n")


def read_settings(path: Path) -> SavedSettings:
    """From a settings file, or a `separation.json`. What a file leaves out keeps its default."""
    text = read_text(path, MOST_BYTES)
    if text.lstrip().startswith("{"):
        return _of_record(path)
    try:
        table = tomllib.loads(text.replace("\xa0", " "))  # as pasted from an email
    except (ValueError, RecursionError) as error:
        raise WorkbenchError(
            f"{path} cannot be read as settings: {error}. Each line should be like "
            'threshold = 6.5 or preset = "dolphin".'
        ) from error
    refuse_newer(path, table.get("format_version"), FORMAT_VERSION)
    try:
        return _of_table(table)
    except SettingError as error:  # The file is at fault, and not the way it was asked for.
        raise WorkbenchError(f"{path}: {error}") from error
    except OverflowError as error:
        raise WorkbenchError(f"{path} holds a number that is too large.") from error


def _lines(saved: SavedSettings) -> Iterator[str]:
    recipe = saved.recipe
    yield "# Settings for Dolphin Workbench. A setting that is left out keeps its default."
    yield _line("format_version", FORMAT_VERSION)
    yield _line("method", recipe.method.name)
    yield _line("preset", recipe.preset)
    yield _line("channel", saved.channel)
    yield _line("sources", recipe.sources) if recipe.sources else "# sources = 2"
    yield _line("band_hz", saved.band) if saved.band else "# band_hz = [2000, 20000]"
    for section, settings in (("separation", recipe.stems_recipe().settings), *saved.detectors):
        yield f"\n[{section}]"
        for name, value in settings.values().items():
            yield _line(name, value, settings.about(name).label, settings.about(name).unit)
    yield "\n[clock]"
    given = saved.clock.given()
    for name, example in _CLOCK_EXAMPLES.items():
        yield _line(name, given[name]) if name in given else f"# {_line(name, example)}"


def _line(name: str, value: object, label: str = "", unit: str = "") -> str:
    line = f"{name} = {json.dumps(value)}"  # TOML spells these values as JSON does
    return f"{line:<31} # {label}{f' ({unit})' if unit else ''}" if label else line


def _of_record(path: Path) -> SavedSettings:
    record = read_record(path)
    band = record.excerpt.band_hz
    # A band that is all of that recording must not cut off one with a higher rate.
    whole = band == (0, record.input.sample_rate / 2)
    try:
        recipe, channel = record.recipe(), record.excerpt.channel
        return SavedSettings(recipe, channel, None if whole else band)
    except SettingError as error:
        raise WorkbenchError(f"{path}: {error}") from error


def _of_table(table: Mapping[str, Any]) -> SavedSettings:
    version = _value(table, "format_version", int)
    if version not in range(1, FORMAT_VERSION + 1):
        raise SettingError(f"A settings file must begin with format_version = {FORMAT_VERSION}.")
    _check_names(table, _KEYS, "at the top")
    separation, detectors = _dotted(_value(table, "separation", dict, {})), DetectorSettings()
    for section, settings in detectors:
        values = _value(table, section, dict, {})
        _check_names(values, settings.fields(), f"in [{section}]")
        detectors = detectors.changed({f"{section}.{name}": values[name] for name in values})
    method, preset = _value(table, "method", str, DEFAULT_METHOD), _value(table, "preset", str)
    separation = upgrade(method, separation)
    usual = Recipe.named(method).stems_recipe().settings
    _check_names(separation, usual.fields(), f"in [separation] for the {method} method")
    clock = _value(table, "clock", dict, {})
    _check_names(clock, _CLOCK_EXAMPLES, "in [clock]")
    return SavedSettings(
        Recipe.named(method, preset, separation, _value(table, "sources", int)),
        _value(table, "channel", int, 1),
        _band(table.get("band_hz")),
        detectors,
        ClockSettings().changed(clock),
    )


def _dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads a name such as `whistles.lowest` as a table within the table."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        inner = value.items() if isinstance(value, dict) else ()
        flat |= {f"{name}.{key}": one for key, one in inner} or {name: value}
    return flat


def _band(edges: object) -> tuple[float, float] | None:
    match edges:
        case None:
            return None
        case [int() | float() as low, int() | float() as high] if high < math.inf:
            return float(low), float(high)
    raise SettingError("'band_hz' takes two numbers in brackets, such as [2000, 20000].")


def _value(table: Mapping[str, Any], name: str, kind: type, default: object = None) -> Any:
    if name not in table:
        return default
    value = table[name]
    if type(value) is not kind:
        raise SettingError(f"'{name}' takes {_KINDS[kind]}, not {value!r}.")
    return value


def _check_names(table: Mapping[str, Any], known: Collection[str], place: str) -> None:
    for name in table:
        if name not in known:
            near = difflib.get_close_matches(name.lower(), known, 1)
            advice = f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(known)}."
            raise SettingError(f"There is no setting '{name}' {place}. {advice}")
