"""The settings of consistent separation, and its presets."""

from typing import Annotated, Literal

from workbench.core.settings import About, Settings, between

_TWO_WINDOW = ("model", ("two-window",))
_PAPER = ("model", ("paper",))
_ONE_WINDOW = ("model", ("paper", "nmf"))


class ConsistentSettings(Settings):
    model: Annotated[
        Literal["two-window", "paper", "nmf"],
        About(
            "Model",
            "Two-window separates real recordings best. Paper is Krémé and Meynard's algorithm, "
            "and NMF the baseline that they compare it with.",
        ),
    ] = "two-window"
    whistle_threshold: Annotated[
        float,
        between(2, 11),
        About(
            "Whistle threshold",
            "How far a whistle must stand above the sound around it. Raising it leaves faint "
            "whistles in the background.",
            "dB",
            when=_TWO_WINDOW,
        ),
    ] = 5.5
    click_threshold: Annotated[
        float,
        between(0, 30),
        About(
            "Click threshold",
            "How far a click must stand above the noise. Raising it leaves faint clicks in the "
            "background.",
            "dB",
            when=_TWO_WINDOW,
        ),
    ] = 6.0
    lowest_frequency: Annotated[
        float,
        between(0, 100_000),
        About(
            "Lowest frequency",
            "Raising it sends more rumble and engine noise to the background.",
            "Hz",
        ),
    ] = 800.0
    drop_tones: Annotated[
        bool,
        About(
            "Drop steady tones",
            "Sends tones that never change pitch, such as an instrument's, to the background.",
            advanced=True,
            when=_TWO_WINDOW,
        ),
    ] = True
    whistle_window: Annotated[
        float,
        between(0.002, 0.1),
        About(
            "Whistle window",
            "Raising it suits slow, faint whistles, and loses fast sweeps.",
            "s",
            advanced=True,
            when=_TWO_WINDOW,
        ),
    ] = 0.01
    click_window: Annotated[
        float,
        between(0.0001, 0.005),
        About(
            "Click window",
            "Raising it suits long, low pulses, and blurs the clicks of a fast buzz.",
            "s",
            advanced=True,
            when=_TWO_WINDOW,
        ),
    ] = 0.00035
    rounds: Annotated[
        int,
        between(1, 20),
        About(
            "Rounds",
            "How often whistles and clicks are estimated in turn. Raising it takes longer, and "
            "cleans up where they cross.",
            advanced=True,
            when=_TWO_WINDOW,
        ),
    ] = 2
    window: Annotated[
        float,
        between(0.001, 0.1),
        About(
            "Window",
            "Raising it sharpens whistles and blurs clicks.",
            "s",
            advanced=True,
            when=_ONE_WINDOW,
        ),
    ] = 0.0107
    overlap: Annotated[
        int,
        between(2, 20),
        About(
            "Overlap",
            "Windows over each sample. Raising it gives smoother masks, and takes longer.",
            "×",
            advanced=True,
            when=_ONE_WINDOW,
        ),
    ] = 4
    scale: Annotated[
        Literal["power", "modulus", "log"],
        About(
            "Scale",
            "What the spectrogram holds. From power to log, faint sound counts for more.",
            advanced=True,
            when=_ONE_WINDOW,
        ),
    ] = "modulus"
    smoothness: Annotated[
        float,
        between(0, 10_000),
        About(
            "Smoothness λ",
            "Raising it makes clicks flatter along frequency, and leaves more to whistles.",
            advanced=True,
            when=_PAPER,
        ),
    ] = 100.0
    sparsity: Annotated[
        float,
        between(0, 100),
        About(
            "Sparsity μ",
            "In units of the spectrogram's mean. Raising it keeps only stronger whistles.",
            advanced=True,
            when=_PAPER,
        ),
    ] = 3.0
    solver: Annotated[
        Literal["closed-form", "fista"],
        About(
            "Whistle solver",
            "Both give the same answer. FISTA is the paper's, and is slower.",
            advanced=True,
            when=_PAPER,
        ),
    ] = "closed-form"
    consistency: Annotated[
        bool,
        About(
            "Consistency",
            "After each step, moves the spectrogram to one that a real sound has. Slower.",
            advanced=True,
            when=_PAPER,
        ),
    ] = False
    tolerance: Annotated[
        float,
        between(0, 10),
        About(
            "Tolerance",
            "Stops when the cost falls by no more than this. Raising it stops sooner.",
            "%",
            advanced=True,
            when=_ONE_WINDOW,
        ),
    ] = 0.1
    most_iterations: Annotated[
        int,
        between(1, 2000),
        About(
            "Most iterations",
            "Raising it lets a slow fit run for longer.",
            advanced=True,
            when=_ONE_WINDOW,
        ),
    ] = 300

    def band(self, asked: tuple[float, float]) -> tuple[float, float]:
        """The part of the band `asked` in which to look for whistles and clicks."""
        return max(asked[0], self.lowest_frequency), asked[1]


PRESETS = {
    "dolphin": ConsistentSettings(),
    # The paper's synthetic experiment, whose μ of 1e-6 is 0.07 of its spectrogram's mean.
    "paper": ConsistentSettings(
        model="paper",
        lowest_frequency=150,
        window=0.03125,
        overlap=20,
        scale="power",
        smoothness=10,
        sparsity=0.07,
    ),
}
