"""Training the ridge network, on scenes that are mixed afresh and serve for a few crops each."""

from collections import deque
from collections.abc import Sequence
from functools import partial

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from training.muon import Muon
from training.ridges.scenes import FRAMES, HOP, scene
from training.ridges.sources import Voice
from training.ridges.targets import inconsistency, loss, targets_of
from training.ridges.unet import UNet
from training.workers import in_workers
from workbench.calls.ridges.inputs import CHANNELS, RATE, network_input

_BATCH, _CROP = 12, 96  # crops, and pairs of frames in each
_TWINS = 4  # crops that are also seen a frame later
_CONSISTENCY = 2.0  # more finds the same whistles more often, and fewer faint ones
_POOL = 1000  # scenes, of which the oldest gives way to a new one at each step
_LEARNING_RATE = 0.002


def train(network: UNet, rng: Generator, steps: int, real: Sequence[Voice] = ()) -> None:
    """On a graphics card, if there is one."""
    device = "cuda" if torch.cuda.is_available() else "cpu"
    optimiser = Muon(network.to(device), network.head, _LEARNING_RATE, steps)
    pool, total = deque[Tensor](maxlen=_POOL), torch.zeros((), device=device)
    for step, example in enumerate(in_workers(partial(_example, real), rng.spawn(steps)), 1):
        pool.append(example.to(device, copy=True))
        chosen = rng.integers((len(pool), FRAMES // 2 - _CROP + 1), size=(_BATCH, 2))
        crops = torch.stack([pool[index][start : start + _CROP] for index, start in chosen])
        inputs, later, targets = crops.float().tensor_split((CHANNELS, 2 * CHANNELS), dim=3)
        outputs, _ = network(torch.cat([inputs, later[:_TWINS]]).permute(0, 3, 1, 2))
        error = loss(outputs[:_BATCH].permute(0, 2, 3, 1).flatten(0, 2), targets.flatten(0, 2))
        optimiser.descend(
            error + _CONSISTENCY * inconsistency(outputs[:_TWINS], outputs[_BATCH:]), 3
        )
        total += error.detach()
        if step % 1000 == 0:
            print(f"Ridges, step {step} of {steps}: loss {total / 1000:.3f}", flush=True)
            total.zero_()
    network.cpu()


def _example(real: Sequence[Voice], rng: Generator) -> Tensor:
    """The input, the input a frame later and the targets, as the channels of each cell."""
    heard = scene(rng, real=real)
    inputs = (network_input(np.roll(heard.samples, -shift), RATE)[0] for shift in (0, HOP))
    channels = torch.cat([*map(torch.from_numpy, inputs), targets_of(heard)])
    return channels.half().permute(1, 2, 0).contiguous()
