"""What the user can say about the whistles to be traced."""

from dataclasses import dataclass

from workbench.calls.settings import check_limits, setting
from workbench.core.errors import SettingError


@dataclass(frozen=True)
class WhistleSettings:
    lowest: float = setting(
        2000.0, 200, 200_000, "Hz", "Lowest frequency", "Nothing below this is traced."
    )
    highest: float = setting(
        50_000.0, 500, 288_000, "Hz", "Highest frequency", "No whistle or overtone is traced above."
    )
    threshold: float = setting(
        6.0, 0, 40, "dB", "Above the noise", "Raise it to leave out faint whistles."
    )
    shortest: float = setting(
        0.08, 0.02, 2, "s", "Shortest whistle", "Raise it to leave out short fragments."
    )
    longest_gap: float = setting(
        0.08, 0.01, 0.3, "s", "Longest gap", "Raise it to carry a contour across longer fades."
    )

    def __post_init__(self) -> None:
        check_limits(self)
        if self.lowest >= self.highest:
            raise SettingError("The lowest frequency of a whistle must be below the highest.")
