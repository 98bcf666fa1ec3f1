"""What the user can say about the whistles to be traced."""

from typing import Annotated, Self

from pydantic import model_validator

from workbench.core.settings import About, Settings, between


class WhistleSettings(Settings):
    lowest: Annotated[
        float,
        between(200, 200_000),
        About("Lowest frequency", "Nothing below this is traced.", "Hz"),
    ] = 2000.0
    highest: Annotated[
        float,
        between(500, 288_000),
        About("Highest frequency", "No whistle or overtone is traced above.", "Hz"),
    ] = 50_000.0
    threshold: Annotated[
        float,
        between(0, 40),
        About("Above the noise", "Raise it to leave out faint whistles.", "dB"),
    ] = 6.0
    shortest: Annotated[
        float,
        between(0.02, 2),
        About("Shortest whistle", "Raise it to leave out short fragments.", "s"),
    ] = 0.08
    longest_gap: Annotated[
        float,
        between(0.01, 0.3),
        About("Longest gap", "Raise it to carry a contour across longer fades.", "s"),
    ] = 0.08
    screening: Annotated[
        bool,
        About(
            "Skip empty ultrasound",
            "Traces above 24 kHz only where there seems to be a line. Off, it takes longer.",
            advanced=True,
        ),
    ] = True

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.lowest >= self.highest:
            raise ValueError("The lowest frequency of a whistle must be below the highest.")
        return self
