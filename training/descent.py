"""Training a U-Net on examples that are mixed afresh, and serve for a few crops each."""

import time
from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import torch
from numpy.random import Generator
from torch import Tensor

from training.muon import Muon
from training.unet import UNet
from training.workers import in_workers

_POOL = 1000  # the latest examples, from which the crops are taken
_TURN = 100  # examples are mixed, and then as many steps taken: threads spin if they share a core
_REPORTS = 20


class Recipe(NamedTuple):
    """Each step takes a `batch` of crops, which are `crop` long on an example's `axis` of time.

    `clip` is the greatest norm of the gradient.
    """

    steps: int
    batch: int
    crop: int
    axis: int
    learning_rate: float
    clip: float


def train(
    network: UNet,
    example: Callable[[Generator], Tensor],
    loss: Callable[[UNet, Tensor], Tensor],
    recipe: Recipe,
    rng: Generator,
) -> None:
    """On a graphics card, if there is one. Examples have their channels last, for speed."""
    device, began = "cuda" if torch.cuda.is_available() else "cpu", time.perf_counter()
    optimiser = Muon(network.to(device), network.head, recipe.learning_rate, recipe.steps)
    pool, losses = deque[Tensor](maxlen=_POOL), []
    examples = iter(in_workers(example, rng.spawn(recipe.steps)))
    for step in range(1, recipe.steps + 1):
        if step % _TURN == 1:
            pool.extend(one.to(device, torch.half, copy=True) for one in islice(examples, _TURN))
        starts = pool[0].shape[recipe.axis] - recipe.crop + 1
        chosen = rng.integers((len(pool), starts), size=(recipe.batch, 2)).tolist()
        crops = [pool[index].narrow(recipe.axis, start, recipe.crop) for index, start in chosen]
        error = loss(network, torch.stack(crops).float().permute(0, 3, 1, 2))
        optimiser.descend(error, recipe.clip)
        losses.append(error.detach())
        if len(losses) * _REPORTS >= recipe.steps:
            mean, seconds = torch.stack(losses).mean(), time.perf_counter() - began
            print(f"Step {step} of {recipe.steps}, {seconds:.0f} s: loss {mean:.3f}", flush=True)
            losses.clear()
    network.cpu()
