"""What counts as a click, a train and a buzz."""

from typing import Annotated

from workbench.core.settings import About, Settings, between


class ClickSettings(Settings):
    threshold: Annotated[
        float,
        between(6, 80),
        About("Threshold", "Height above the noise. Higher keeps only louder clicks.", "dB"),
    ] = 13.0
    high_pass: Annotated[
        float,
        between(100, 250_000),
        About(
            "High-pass",
            "Higher ignores more low sound. It goes no higher than a quarter of the sample rate.",
            "Hz",
        ),
    ] = 10_000.0
    shortest_interval: Annotated[
        float,
        between(0.0002, 0.1),
        About("Shortest interval", "Higher counts more pulses as one click.", "s"),
    ] = 0.001
    echo_time: Annotated[
        float,
        between(0, 0.1),
        About("Echo time", "Higher drops echoes that come later after their click.", "s"),
    ] = 0.02
    train_gap: Annotated[
        float,
        between(0.001, 60),
        About("Gap between trains", "Higher carries a train over longer pauses.", "s"),
    ] = 0.5
    train_clicks: Annotated[
        int,
        between(2, 1000),
        About("Fewest clicks", "Higher asks more clicks of a train, and of a buzz."),
    ] = 5
    buzz_interval: Annotated[
        float,
        between(0, 1),
        About("Buzz interval", "Higher counts slower clicking as a buzz.", "s"),
    ] = 0.01

    def cutoff(self, rate: int) -> float:
        """The high-pass at this rate, which leaves at least the top octave."""
        return min(self.high_pass, rate / 4)
