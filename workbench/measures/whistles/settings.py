"""What the user can say about the whistles to be traced."""

from dataclasses import dataclass, field, fields
from typing import Any

from workbench.errors import SettingError


def _setting(default: float, least: float, most: float, unit: str, label: str, tip: str) -> Any:
    about = {"least": least, "most": most, "unit": unit, "label": label, "tip": tip}
    return field(default=default, metadata=about)


@dataclass(frozen=True)
class WhistleSettings:
    """Each field's metadata holds its `least`, `most`, `unit`, `label` and `tip`, for a form."""

    lowest: float = _setting(
        2000.0, 200, 200_000, "Hz", "Lowest frequency", "Nothing below this is traced."
    )
    highest: float = _setting(
        50_000.0, 500, 288_000, "Hz", "Highest frequency", "No whistle or overtone is traced above."
    )
    threshold: float = _setting(
        6.0, 0, 40, "dB", "Above the noise", "Raise it to leave out faint whistles."
    )
    shortest: float = _setting(
        0.08, 0.02, 2, "s", "Shortest whistle", "Raise it to leave out short fragments."
    )
    longest_gap: float = _setting(
        0.08, 0.01, 0.3, "s", "Longest gap", "Raise it to carry a contour across longer fades."
    )

    def __post_init__(self) -> None:
        for setting in fields(self):
            value, about = getattr(self, setting.name), setting.metadata
            if not about["least"] <= value <= about["most"]:
                raise SettingError(
                    f"The setting '{setting.name}' cannot be {value:g}: it should be from "
                    f"{about['least']:g} to {about['most']:g} {about['unit']}."
                )
        if self.lowest >= self.highest:
            raise SettingError("The lowest frequency of a whistle must be below the highest.")
