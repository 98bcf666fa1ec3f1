"""The settings of harmonic velocity, and its presets."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import model_validator

from workbench.core.settings import About, Settings, between


@dataclass(frozen=True)
class TrackerParameters:
    """What tracking expects of a kind of sound. Costs are in the units of a pitch's score."""

    source: str
    compression: float  # the power to which magnitudes are raised
    blur: float  # bandwidths over which a ridge must stand out
    hum_weight: float  # the share taken from ridges that never move, such as a recorder's whine
    trough_weight: float  # of a harmonic that falls between ridges
    harmonic_decay: float  # harmonic k counts for k to the minus this
    roll_off: float  # hertz above which harmonics count for less still
    pitches_per_octave: int
    shortlist: int
    sounding_cost: float  # for each frame
    onset_cost: float
    third_score: float  # above which a further pitch is worth a notice
    swerve_cost: float  # for each unit of log pitch that the velocity did not predict
    least_prominence: float  # of a stretch's ridges over the sound around them, in dB
    skirt: float  # the height, against its ridge, of what echoes and tremor spread around it
    background_share: float  # of the power, which the ridge masks leave


_TRACKERS = {
    "whistles": TrackerParameters(
        source="animal",
        compression=0.3,
        blur=3.0,
        hum_weight=0.7,
        trough_weight=1.0,
        harmonic_decay=1.0,
        roll_off=1e6,
        pitches_per_octave=192,
        shortlist=4,
        sounding_cost=0.05,
        onset_cost=0.4,
        third_score=0.2,
        swerve_cost=10.0,
        least_prominence=6.0,
        skirt=0.035,
        background_share=0.01,
    ),
    "voices": TrackerParameters(
        source="voice",
        compression=0.6,
        blur=2.0,
        hum_weight=0.0,
        trough_weight=1.2,
        harmonic_decay=0.5,
        roll_off=1500.0,
        pitches_per_octave=96,
        shortlist=6,
        sounding_cost=0.08,
        onset_cost=0.58,
        third_score=0.14,
        swerve_cost=5.0,
        least_prominence=0.0,
        skirt=0.005,
        background_share=0.05,
    ),
}


class VelocitySettings(Settings):
    lowest_pitch: Annotated[
        float,
        between(30, 100_000),
        About("Lowest pitch", "Raising it keeps tracks off hum and other low sound.", "Hz"),
    ] = 4000.0
    highest_pitch: Annotated[
        float,
        between(60, 200_000),
        About(
            "Highest pitch",
            "Of the fundamental. Raising it follows higher calls, and may mistake an overtone "
            "for one.",
            "Hz",
        ),
    ] = 24_000.0
    sensitivity: Annotated[
        float,
        between(0.2, 5),
        About("Sensitivity", "Raising it follows fainter sounds, and more noise.", "×"),
    ] = 1.0
    link_by: Annotated[
        Literal["continuity", "pitch"],
        About(
            "Link by",
            "Continuity joins stretches that carry on from each other, even through a crossing, "
            "or that sound alike. Pitch tells a high source from a low one.",
        ),
    ] = "continuity"
    demixing: Annotated[
        Literal["ridges", "smoothest"],
        About(
            "Demixing",
            "How sound is shared where harmonics meet. Ridges shares its power. Smoothest solves "
            "Wolf, Mallat and Shamma's linear system.",
        ),
    ] = "ridges"
    sound: Annotated[
        Literal["whistles", "voices"],
        About(
            "Kind of sound",
            "Whistles have a strong fundamental, and come with clicks. Voices have many harmonics.",
            advanced=True,
        ),
    ] = "whistles"
    criterion: Annotated[
        Literal["comb", "joint"],
        About(
            "Pitch criterion",
            "Comb prefers pitches whose harmonics stand out and move together. Joint, the paper's, "
            "prefers the pair whose two velocities best predict the next frame.",
            advanced=True,
        ),
    ] = "comb"
    ridge_weight: Annotated[
        float,
        between(0, 20),
        About(
            "Weight of ridges",
            "Raising it prefers pitches whose harmonics stand out. At 0, as in the paper, "
            "prediction alone decides.",
            advanced=True,
            when=("criterion", ("joint",)),
        ),
    ] = 3.0
    highest_frequency: Annotated[
        float,
        between(1000, 288_000),
        About(
            "Highest overtone",
            "Sound above it stays in the background. Raising it takes longer.",
            "Hz",
            advanced=True,
        ),
    ] = 64_000.0
    q: Annotated[
        float,
        between(8, 96),
        About("Q", "Raising it parts closer harmonics, and blurs fast sweeps.", advanced=True),
    ] = 64.0
    least_width: Annotated[
        float,
        between(0, 2000),
        About(
            "Least bandwidth",
            "Added to each band's width. Raising it follows faster changes at low frequencies.",
            "Hz",
            advanced=True,
        ),
    ] = 100.0
    frame: Annotated[
        float,
        between(0.001, 0.05),
        About(
            "Frame",
            "The time between pitches. Raising it steadies the tracks, and loses fast sweeps.",
            "s",
            advanced=True,
        ),
    ] = 0.002

    @model_validator(mode="after")
    def _pitches_in_order(self) -> Self:
        if self.lowest_pitch >= min(self.highest_pitch, self.highest_frequency):
            raise ValueError(
                "The lowest pitch must be below the highest pitch and the highest overtone."
            )
        return self

    @property
    def tracker(self) -> TrackerParameters:
        return _TRACKERS[self.sound]


_VOICE = VelocitySettings(
    lowest_pitch=65,
    highest_pitch=900,
    link_by="pitch",
    sound="voices",
    highest_frequency=8000,
    least_width=12,
    frame=0.008,
)
PRESETS = {
    "dolphin": VelocitySettings(),
    "voice": _VOICE,
    "paper": _VOICE.changed(
        {"q": 32, "least_width": 0, "criterion": "joint", "demixing": "smoothest"}
    ),
}
