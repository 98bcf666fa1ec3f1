"""The settings of ICA with clustering, and its presets."""

from typing import Annotated, Literal

from workbench.core.settings import About, Numbers, Seed, Settings, between
from workbench.transforms.stft import Stft

Measure = Literal["common-fate", "shape", "euclidean", "spectral", "time", "beta", "negentropy"]

_PAIRWISE = ("measure", ("common-fate", "shape", "euclidean", "spectral", "time"))


class IcaSettings(Settings):
    measure: Annotated[
        Measure,
        About(
            "Group by",
            "Common fate joins components that sound together or share frequencies. Shape tells "
            "tones from clicks. The rest are from Mika, Budzik and Józwik's paper.",
            regroups=True,
        ),
    ] = "common-fate"
    betas: Annotated[
        Numbers,
        About(
            "Sources' β",
            "One number for each source, typed or taken from an example. The sparser a source's "
            "spectrogram, the higher its β.",
            when=("measure", ("beta",)),
            regroups=True,
            holds="examples",
        ),
    ] = ()
    machines: Annotated[
        Literal["source", "background", "ignore"],
        About(
            "Machines",
            "Where pingers, sonars and engines go if any are recognised: to a source of their own, "
            "or to the background. Ignore groups them as any other sound.",
            when=("measure", ("shape",)),
        ),
    ] = "ignore"
    most_components: Annotated[
        int,
        between(2, 64),
        About("Components", "The most in each block. Raising it gives finer pieces to group."),
    ] = 24
    window: Annotated[
        float,
        between(0.0005, 0.2),
        About("Window", "Raising it sharpens tones and blurs clicks.", "s"),
    ] = 0.032
    block: Annotated[
        float,
        between(0.05, 60),
        About(
            "Block length",
            "Each block has its own components. Raising it gives fewer in all, which follow "
            "changing sound less well.",
            "s",
        ),
    ] = 10.0
    boundaries: Annotated[
        Numbers,
        About(
            "Boundaries",
            "Times in the recording at which a new block must start.",
            "s",
            advanced=True,
            holds="times",
        ),
    ] = ()
    learned_cues: Annotated[
        bool,
        About(
            "Learned cues",
            "Weighs onsets, textures and more, as learned from mixtures of audible sounds under "
            "preset general. Otherwise only two correlations count.",
            advanced=True,
            when=("measure", ("common-fate",)),
            regroups=True,
        ),
    ] = False
    equal_loudness: Annotated[
        bool,
        About(
            "Equal loudness",
            "Compares components at one level. Otherwise the loudest becomes a source by itself.",
            advanced=True,
            when=("measure", ("euclidean",)),
            regroups=True,
        ),
    ] = True
    blur: Annotated[
        float,
        between(0, 20),
        About(
            "Blur",
            "Smooths components before they are compared, by so many frames and bins. Raising it "
            "joins those that lie side by side.",
            advanced=True,
            when=("measure", ("euclidean",)),
            regroups=True,
        ),
    ] = 1.5
    beta_from: Annotated[
        Literal["moments", "posterior"],
        About(
            "Estimate β from",
            "The paper takes the most probable β. Moments are quicker. The two give different "
            "numbers, so take examples again after a change.",
            advanced=True,
            when=("measure", ("beta",)),
            regroups=True,
        ),
    ] = "moments"
    clustering: Annotated[
        Literal["k-means", "hierarchical"],
        About(
            "Clustering",
            "K-means looks for compact groups. Hierarchical cuts the dendrogram.",
            advanced=True,
            when=_PAIRWISE,
            regroups=True,
        ),
    ] = "k-means"
    linkage: Annotated[
        Literal["ward", "average", "complete", "single"],
        About(
            "Linkage",
            "How the dendrogram measures the distance between two branches.",
            advanced=True,
            regroups=True,
        ),
    ] = "ward"
    share: Annotated[
        float,
        between(10, 100),
        About(
            "Share α",
            "How much of the spectrogram is kept. Raising it gives more components.",
            "%",
            advanced=True,
        ),
    ] = 99.0
    least_components: Annotated[
        int,
        between(2, 64),
        About(
            "Fewest components",
            "In each block, whatever the share. Raising it leaves some for faint sounds beside a "
            "very loud one.",
            advanced=True,
        ),
    ] = 2
    share_of: Annotated[
        Literal["energy", "singular-values"],
        About(
            "Share of",
            "A share of the singular values gives more components than that share of the energy.",
            advanced=True,
        ),
    ] = "energy"
    scale: Annotated[
        Literal["modulus", "power"],
        About(
            "Scale",
            "What the spectrogram holds. Faint sound counts for more in the modulus.",
            advanced=True,
        ),
    ] = "modulus"
    overlap: Annotated[
        int,
        between(2, 8),
        About(
            "Overlap",
            "Windows over each sample. Raising it gives smoother masks, and takes longer.",
            "×",
            advanced=True,
        ),
    ] = 2
    lowest_frequency: Annotated[
        float,
        between(0, 100_000),
        About(
            "Lowest frequency",
            "Raising it sends more rumble and engine noise to the background.",
            "Hz",
            advanced=True,
        ),
    ] = 0.0
    drop_noise: Annotated[
        bool,
        About(
            "Drop steady noise",
            "Leaves steady, broad noise in the background, and makes components of the rest.",
            advanced=True,
        ),
    ] = False
    drop_inaudible: Annotated[
        bool,
        About(
            "Drop inaudible components",
            "Leaves in the background components that are lost in the noise, or all but silent.",
            advanced=True,
        ),
    ] = True
    refinement: Annotated[
        int,
        between(0, 500),
        About(
            "Refinement",
            "Steps that refit the bases with no negative values. 0 keeps ICA's own bases.",
            advanced=True,
        ),
    ] = 40
    most_iterations: Annotated[
        int,
        between(1, 5000),
        About("Most iterations", "Raising it gives FastICA longer to settle.", advanced=True),
    ] = 400
    seed: Seed = 0

    def stft(self, rate: int) -> Stft:
        return Stft.lasting(self.window, rate, self.overlap)


_PAPER = IcaSettings(
    measure="euclidean",
    clustering="hierarchical",
    share=85,
    share_of="singular-values",
    scale="power",
    refinement=0,
    beta_from="posterior",
    drop_inaudible=False,
)
PRESETS = {
    "dolphin": IcaSettings(
        measure="shape",
        window=0.004,
        block=0.5,
        most_components=12,
        least_components=8,
        lowest_frequency=800,
        drop_noise=True,
        refinement=15,
        machines="source",
    ),
    "general": IcaSettings(learned_cues=True),
    "paper": _PAPER,
    # The paper's own experiment, on 1.2 s of sound.
    "paper-blocks": _PAPER.changed({"boundaries": (0.51,), "linkage": "single"}),
}
