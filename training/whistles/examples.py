"""Scenes as the product separates and traces them, with the true kind of every contour."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from training.whistles.scenes import KINDS, NOISE, WHISTLE, distant_pod, harbour, scene
from training.whistles.sources import RATE
from workbench.audio.sound import Clip
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.tracing import trace
from workbench.core.arrays import Samples
from workbench.separation.model.method import Task
from workbench.separation.model.recipe import Recipe
from workbench.transforms.stft import Stft

SEPARATED, HARBOURS, PODS = 240, 160, 60
"""How many seeds give each sort of scene, in this order. Harbours and pods are traced as they are:
that is quicker, and leaves in the steady tones that separation would mostly remove."""

_STFT = Stft(512, 256)
_SURE, _UNSURE = 0.5, 0.2  # between these shares on a whistle, a contour teaches nothing


@dataclass(frozen=True)
class Example:
    """`loudest` has the place in `KINDS` of the strongest source, for each [frame, bin]."""

    mixture: Samples
    tonal: Samples
    loudest: NDArray[np.int8]

    @classmethod
    def of(cls, seed: int, cache: Path | None = None) -> Self:
        path = cache and cache / f"{seed}.npz"
        if path and path.exists():
            with np.load(path) as stored:
                return cls(**stored)
        unseparated = harbour if seed < SEPARATED + HARBOURS else distant_pod
        made = scene(seed) if seed < SEPARATED else unseparated(seed)
        tonal = mixture = made.mixture
        if seed < SEPARATED:
            recipe, task = Recipe.named(), Task(mixture, RATE, (0, RATE / 2))
            tonal = recipe.method.decompose(task, recipe.settings).components[0].samples
        powers = [
            ndimage.uniform_filter(abs(_STFT.forward(part)) ** 2, 3) / (3 if kind == NOISE else 1)
            for kind, part in made.parts.items()
        ]
        places = np.array([KINDS.index(kind) for kind in made.parts], np.int8)
        example = cls(mixture, tonal, places[np.argmax(powers, axis=0)])
        if path:
            np.savez(path, **vars(example))
        return example

    def contours(self) -> list[tuple[Whistle, str]]:
        """Each with its kind, leaving out those that are only partly on a whistle."""
        mixture = Clip(self.mixture, RATE)
        traced = trace(Clip(self.tonal, RATE), 0, mixture.stop, None, mixture)
        return [(contour, kind) for contour in traced if (kind := self._kind(contour))]

    def _kind(self, contour: Whistle) -> str | None:
        frames = np.rint(contour.times * RATE / _STFT.hop).astype(int)
        bins = np.rint(contour.hertz * _STFT.size / RATE).astype(int).clip(0, _STFT.size // 2)
        shares = np.bincount(self.loudest[frames, bins], minlength=len(KINDS)) / len(frames)
        whistled = shares[KINDS.index(WHISTLE)]
        if whistled >= _UNSURE:
            return WHISTLE if whistled >= _SURE else None
        return KINDS[shares.argmax()]
