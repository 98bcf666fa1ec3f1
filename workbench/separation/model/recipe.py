"""A method with all its settings: everything needed to repeat a separation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from workbench.core.errors import SettingError
from workbench.core.settings import Settings
from workbench.separation.methods.registry import DEFAULT_METHOD, method_named
from workbench.separation.model.method import Method

MOST_SOURCES = 9


@dataclass(frozen=True)
class Recipe:
    method: Method[Any]
    preset: str
    settings: Settings
    sources: int | None = None

    def __post_init__(self) -> None:
        if self.sources is not None and self.sources not in range(1, MOST_SOURCES + 1):
            raise SettingError(f"Ask for 1 to {MOST_SOURCES} sources, not {self.sources}.")

    @classmethod
    def named(
        cls,
        method: str = DEFAULT_METHOD,
        preset: str | None = None,
        changes: Mapping[str, object] | None = None,
        sources: int | None = None,
    ) -> "Recipe":
        """With no `preset`, the method's default one."""
        found = method_named(method)
        preset = found.default_preset if preset is None else preset
        return cls(found, preset, found.preset(preset).changed(changes or {}), sources)
