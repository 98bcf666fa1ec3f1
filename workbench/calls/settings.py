"""A detector's settings, which carry what a form, the help and validation need."""

from dataclasses import field, fields
from typing import Any

from workbench.core.errors import SettingError


def setting(default: float, least: float, most: float, unit: str, label: str, tip: str) -> Any:
    """A dataclass field, with the other arguments in its `metadata`."""
    about = {"least": least, "most": most, "unit": unit, "label": label, "tip": tip}
    return field(default=default, metadata=about)


def check_limits(settings: Any) -> None:
    for one in fields(settings):
        value, about = getattr(settings, one.name), one.metadata
        if not about["least"] <= value <= about["most"]:
            limits = f"{about['least']:g} and {about['most']:g} {about['unit']}".rstrip()
            raise SettingError(
                f"The setting '{one.name}' must lie between {limits}, unlike {value:g}."
            )
