"""A whistle and some clicks, at different rates, to be mixed."""

import numpy as np

from tests.support import tone, wav
from workbench.comparing.mixing import Ingredient, save_mixture


def clips_in(folder):
    clicks = np.random.default_rng(0).normal(0, 0.001, 8000)
    clicks[500::1500] += 0.5
    whistle = tone(3000, 0.5, 8000, amplitude=0.01)
    return wav(folder / "whistle.wav", whistle, 8000), wav(folder / "clicks.wav", clicks, 16_000)


def mixture_in(folder):
    return save_mixture([Ingredient(path) for path in clips_in(folder)], folder / "mixed")
