"""Settings tuned on one excerpt, in a TOML file that a person can read and edit."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, StrictInt

from workbench.arrays.geometry import USUAL_SPEED, ArrayGeometry
from workbench.audio.clock.settings import ClockSettings
from workbench.calls.settings import DetectorSettings
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.files import write_text
from workbench.core.versions import refuse_newer
from workbench.separation.methods.registry import DEFAULT_METHOD
from workbench.separation.model.excerpt import check_bounds
from workbench.separation.model.recipe import Recipe
from workbench.separation.storage.recipe import upgrade
from workbench.separation.storage.record import MOST_BYTES, Record, read_record
from workbench.tables.text import read_text
from workbench.tables.toml import TomlModel, parse_toml, value_of

FORMAT_VERSION = 3

_Section = Annotated[dict[str, Any], Field(default_factory=dict)]
_DETECTOR = "calls.detector"
_CLOCK_EXAMPLES = {
    "name_pattern": "%y%m%d_%H%M%S",
    "zone": "+02:00",
    "clock_offset": -3.5,
    "clock_drift": -0.4,
    "clock_set_at": "2024-06-01 12:00",
}


@dataclass(frozen=True)
class SavedSettings:
    """Every choice that suits any recording. With no `band`, all frequencies are separated.

    With no `channel`, each recording's default is used.
    """

    recipe: Recipe = field(default_factory=Recipe.named)
    channel: int | None = None
    band: tuple[float, float] | None = None
    detectors: DetectorSettings = field(default_factory=DetectorSettings)
    clock: ClockSettings = field(default_factory=ClockSettings)

    def __post_init__(self) -> None:
        check_bounds(None, None, self.band)
        if self.channel is not None and self.channel < 1:
            raise SettingError(f"Channels are numbered from 1, so there is no {self.channel}.")
        if self.recipe.method.calls_from:  # which has detectors too, so the two are made to agree
            usual, own = DetectorSettings().values(), self.recipe.detectors().values()
            detectors = self.detectors.changed({n: v for n, v in own.items() if v != usual[n]})
            settings = self.recipe.settings.changed(detectors.values())
            object.__setattr__(self, "detectors", detectors)
            object.__setattr__(self, "recipe", replace(self.recipe, settings=settings))


class _ArraySection(TomlModel):
    hydrophones: tuple[tuple[StrictInt, float, float, float], ...] | None = None
    sound_speed: float = USUAL_SPEED

    def geometry(self) -> ArrayGeometry | None:
        return ArrayGeometry.of(self.hydrophones, self.sound_speed) if self.hydrophones else None


class _SettingsFile(TomlModel):
    """The settings within each section are checked by their own model."""

    format_version: Literal[1, 2, 3]
    method: str = DEFAULT_METHOD
    preset: str | None = None
    sources: StrictInt | None = None
    channel: StrictInt | None = None
    band_hz: tuple[float, float] | None = None
    separation: _Section
    whistles: _Section
    clicks: _Section
    calls: _Section
    clock: _Section
    array: _ArraySection | None = None

    def settings(self, folder: Path) -> SavedSettings:
        """A taught detector's path may be relative to the file's `folder`."""
        changes = upgrade(self.method.lower(), _dotted(self.separation))
        detectors = _dotted(self.model_dump(include=set(DetectorSettings.model_fields)))
        if isinstance(taught := detectors.get(_DETECTOR), str) and taught:
            detectors[_DETECTOR] = str(folder / taught)
        recipe = Recipe.named(self.method, self.preset, changes, self.sources)
        return SavedSettings(
            replace(recipe, array=self.array.geometry() if self.array else None),
            self.channel,
            self.band_hz,
            DetectorSettings().changed(detectors),
            ClockSettings().changed(self.clock),
        )


def write_settings(path: Path, saved: SavedSettings) -> None:
    """Write every setting with its label. What is not set is shown as an example, in a comment."""
    import tomlkit

    with suppress(OSError, ValueError):
        replaced = tomlkit.loads(path.read_text(encoding="utf-8-sig"))
        refuse_newer(path, replaced.get("format_version"), FORMAT_VERSION)

    def add(table: Any, name: str, value: object, example: object = None) -> None:
        if value:
            table.add(name, value)
        else:
            table.add(tomlkit.comment(tomlkit.dumps({name: example}).strip()))

    recipe, file = saved.recipe, tomlkit.document()
    file.add(tomlkit.comment("Settings for Dolphin Workbench. What is left out keeps its default."))
    file.update(format_version=FORMAT_VERSION, method=recipe.method.name, preset=recipe.preset)
    add(file, "channel", saved.channel, 2)
    add(file, "sources", recipe.sources, 2)
    add(file, "band_hz", saved.band, [2000, 20000])
    for section, settings in (("separation", recipe.stems_recipe().settings), *saved.detectors):
        file[section] = table = tomlkit.table()
        for name, value in settings.values().items():
            if f"{section}.{name}" == _DETECTOR:  # by its path alone, so it may be taught again
                taught = Path(value := saved.detectors.calls.detector_path)
                if taught.is_relative_to(folder := path.absolute().parent):
                    value = taught.relative_to(folder).as_posix()
            about, item = settings.about(name), tomlkit.item(value)
            item.comment(f"{about.label} ({about.unit})" if about.unit else about.label)
            table.add(name, item)
    for name in recipe.offered_settings:
        if recipe.settings.about(name).needs_array:
            file["separation"][name] = recipe.settings.value(name)
    file["clock"] = table = tomlkit.table()
    for name, example in _CLOCK_EXAMPLES.items():
        add(table, name, getattr(saved.clock, name), example)
    if recipe.array:
        rows = tomlkit.item([list(row) for row in recipe.array.hydrophones]).multiline(True)
        file["array"] = table = tomlkit.table()
        table.add(tomlkit.comment("Each hydrophone's channel, x, y and z (m); sound in m/s."))
        table.update(hydrophones=rows, sound_speed=recipe.array.sound_speed)
    write_text(path, tomlkit.dumps(file))


def read_settings(path: Path) -> SavedSettings:
    """From a settings file, or a `separation.json`. What a file leaves out keeps its default."""
    text = read_text(path, MOST_BYTES)
    try:
        if text.lstrip().startswith("{"):
            return _from_record(read_record(path))
        table = parse_toml(text.replace("\xa0", " "), path)  # as pasted from an email
        refuse_newer(path, value_of(table, "format_version"), FORMAT_VERSION)
        return _SettingsFile.from_table(table, path).settings(path.parent)
    except SettingError as error:  # The file is at fault, and not the way it was asked for.
        raise WorkbenchError(f"{path}: {error}") from error


def _from_record(record: Record) -> SavedSettings:
    band = record.excerpt.band_hz
    # A band that is all of that recording must not cut off one with a higher rate.
    whole = band == (0, record.input.sample_rate / 2)
    return SavedSettings(record.recipe(), record.excerpt.channel, None if whole else band)


def _dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """The table with each inner table flattened, into names such as `whistles.lowest`."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        flat |= {f"{name}.{k}": value[k] for k in value} if type(value) is dict else {name: value}
    return flat
