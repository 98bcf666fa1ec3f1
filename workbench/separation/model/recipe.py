"""A method with all its settings: everything needed to repeat a separation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from workbench.arrays.geometry import ArrayGeometry
from workbench.calls.settings import DetectorSettings
from workbench.core.errors import SettingError
from workbench.core.settings import Settings, spelt_as_in
from workbench.separation.methods.registry import DEFAULT_METHOD, method_named
from workbench.separation.model.method import Method, S

MOST_SOURCES = 9


@dataclass(frozen=True)
class Recipe:
    """`array` says where the hydrophones are. It serves whatever finds calls."""

    method: Method[Any]
    preset: str
    settings: Settings
    sources: int | None = None
    array: ArrayGeometry | None = None

    def __post_init__(self) -> None:
        if self.sources is not None and self.sources not in range(1, MOST_SOURCES + 1):
            raise SettingError(f"Ask for 1 to {MOST_SOURCES} sources, not {self.sources}.")

    def stems_recipe(self) -> "Recipe":
        """The first step of a method that finds calls. For any other method, the recipe itself."""
        if not (method := self.method.calls_from):
            return self
        preset = self.preset if self.preset in method.presets else method.default_preset
        return Recipe(method, preset, self._part(method.preset(preset)), array=self.array)

    @property
    def has_usual_stems(self) -> bool:
        """Whether it is, or begins with, the default method with its default settings."""
        return self.stems_recipe().settings == Recipe.named().settings

    @property
    def offered_settings(self) -> list[str]:
        """The names of its settings, less those that need an array if it has none."""
        names, about = self.settings.fields(), self.settings.about
        return [name for name in names if self.array or not about(name).needs_array]

    def detectors(self, otherwise: DetectorSettings | None = None) -> DetectorSettings:
        """The detectors' settings of a method that finds calls; `otherwise` for any other."""
        if self.method.calls_from:
            return self._part(DetectorSettings())
        return otherwise or DetectorSettings()

    def _part(self, model: S) -> S:
        return model.changed({name: self.settings.value(name) for name in model.fields()})

    @classmethod
    def named(
        cls,
        method: str = DEFAULT_METHOD,
        preset: str | None = None,
        changes: Mapping[str, object] | None = None,
        sources: int | None = None,
    ) -> "Recipe":
        """The recipe for a method's name, from `preset` or the default one, with `changes`."""
        found = method_named(method)
        preset = found.default_preset if preset is None else spelt_as_in(found.presets, preset)
        return cls(found, preset, found.preset(preset).changed(changes or {}), sources)
