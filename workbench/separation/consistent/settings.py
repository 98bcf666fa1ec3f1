"""The settings of consistent separation, and its presets."""

from typing import Annotated, Literal

from workbench.separation.settings import About, Settings, between

_TWO_WINDOW = ("model", ("two-window",))


class ConsistentSettings(Settings):
    model: Annotated[
        Literal["two-window", "paper", "nmf"],
        About(
            "Model",
            "Two-window separates real recordings best. Paper is Krémé and Meynard's "
            "algorithm, and NMF the baseline that they compare it with.",
        ),
    ] = "two-window"
    whistle_threshold: Annotated[
        float,
        between(3, 30),
        About(
            "Whistle threshold",
            "How far a whistle must stand above the sound around it. "
            "Raising it leaves faint whistles in the background.",
            "dB",
            when=_TWO_WINDOW,
        ),
    ] = 10.0
    click_threshold: Annotated[
        float,
        between(0, 30),
        About(
            "Click threshold",
            "How far a click must stand above the noise. "
            "Raising it leaves faint clicks in the background.",
            "dB",
            when=_TWO_WINDOW,
        ),
    ] = 6.0


PRESETS = {"dolphin": ConsistentSettings(), "paper": ConsistentSettings(model="paper")}
