"""What counts as a click, a train and a buzz."""

from dataclasses import dataclass

from workbench.calls.settings import check_limits, setting


@dataclass(frozen=True)
class ClickSettings:
    threshold: float = setting(
        13.0, 6, 80, "dB", "Threshold", "Height above the noise. Higher keeps only louder clicks."
    )
    high_pass: float = setting(
        10_000.0,
        100,
        250_000,
        "Hz",
        "High-pass",
        "Higher ignores more low sound. It goes no higher than a quarter of the sample rate.",
    )
    shortest_interval: float = setting(
        0.001, 0.0002, 0.1, "s", "Shortest interval", "Higher counts more pulses as one click."
    )
    echo_time: float = setting(
        0.02, 0, 0.1, "s", "Echo time", "Higher drops echoes that come later after their click."
    )
    train_gap: float = setting(
        0.5, 0.001, 60, "s", "Gap between trains", "Higher carries a train over longer pauses."
    )
    train_clicks: int = setting(
        5, 2, 1000, "", "Fewest clicks", "Higher asks more clicks of a train, and of a buzz."
    )
    buzz_interval: float = setting(
        0.01, 0, 1, "s", "Buzz interval", "Higher counts slower clicking as a buzz."
    )

    def __post_init__(self) -> None:
        check_limits(self)

    def cutoff(self, rate: int) -> float:
        """The high-pass at this rate, which leaves at least the top octave."""
        return min(self.high_pass, rate / 4)
