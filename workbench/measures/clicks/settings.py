"""What counts as a click, a train and a buzz."""

from dataclasses import dataclass, field, fields
from typing import Any

from workbench.errors import SettingError


def _setting(default: float, least: float, most: float, unit: str, label: str, tip: str) -> Any:
    about = {"least": least, "most": most, "unit": unit, "label": label, "tip": tip}
    return field(default=default, metadata=about)


@dataclass(frozen=True)
class ClickSettings:
    """Each field's `metadata` holds its `label`, `tip`, `unit`, `least` and `most`."""

    threshold: float = _setting(
        13.0, 6, 80, "dB", "Threshold", "Height above the noise. Higher keeps only louder clicks."
    )
    high_pass: float = _setting(
        10_000.0,
        100,
        250_000,
        "Hz",
        "High-pass",
        "Higher ignores more low sound. It goes no higher than a quarter of the sample rate.",
    )
    shortest_interval: float = _setting(
        0.001, 0.0002, 0.1, "s", "Shortest interval", "Higher counts more pulses as one click."
    )
    echo_time: float = _setting(
        0.02, 0, 0.1, "s", "Echo time", "Higher drops echoes that come later after their click."
    )
    train_gap: float = _setting(
        0.5, 0.001, 60, "s", "Gap between trains", "Higher carries a train over longer pauses."
    )
    train_clicks: int = _setting(
        5, 2, 1000, "", "Fewest clicks", "Higher asks more clicks of a train, and of a buzz."
    )
    buzz_interval: float = _setting(
        0.01, 0, 1, "s", "Buzz interval", "Higher counts slower clicking as a buzz."
    )

    def __post_init__(self) -> None:
        for setting in fields(self):
            value, about = getattr(self, setting.name), setting.metadata
            if not about["least"] <= value <= about["most"]:
                limits = f"{about['least']:g} and {about['most']:g} {about['unit']}".rstrip()
                raise SettingError(
                    f"The setting '{setting.name}' must lie between {limits}, unlike {value:g}."
                )

    def cutoff(self, rate: int) -> float:
        """The high-pass at this rate, which leaves at least the top octave."""
        return min(self.high_pass, rate / 4)
