"""Training the salience network, to give the rate of each call in each frame, and its slope."""

import time
from collections import deque
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional as F

from training.exporting import export_onnx
from training.muon import Muon
from training.pulsed import sources
from training.pulsed.scenes import FRAMES, Scene, scene
from training.pulsed.unet import UNet
from training.ridges.targets import slopes_of
from workbench.calls.pulsed.inputs import CHANNELS, PER_OCTAVE, RATES, network_input
from workbench.calls.pulsed.salience import WEIGHTS

_STEPS = 7000
_BATCH, _CROP, _MARGIN = 2, 96, 24  # frames in a crop, and those of a scene that are only context
_POOL = 600  # examples, of which the oldest gives way to a new one at every other step
_LEARNING_RATE = 0.006


def train_and_save(rng: Generator) -> None:
    """Replace the shipped network."""
    export(train(rng, _STEPS), WEIGHTS)


def _examples(rng: Generator) -> Iterator[Tensor]:
    """Each is mixed afresh, from calls that serve for a few scenes."""
    others = [sources.propagated(rng, sources.other_sound(rng)) for _ in range(700)]
    calls = deque((sources.propagated(rng, sources.call(rng)) for _ in range(60)), 100)
    while True:
        calls.append(sources.propagated(rng, sources.call(rng)))
        yield _example(scene(rng, calls, others))


def _example(heard: Scene) -> Tensor:
    """Indexed [channel, rate, frame]: the input, and then the salience and the slope."""
    salience, slopes = np.zeros((2, len(RATES), FRAMES), np.float32)
    for rates in heard.rates:
        places = PER_OCTAVE * np.log2(rates / RATES[0])
        slope = slopes_of(places)
        variance = 0.7 + np.minimum(0.3 * abs(slope), 2) ** 2 + 1.5 * (places < 2.5 * PER_OCTAVE)
        bell = np.nan_to_num(
            np.exp(-0.5 * (np.arange(len(RATES))[:, None] - places) ** 2 / variance)
        )
        slopes = np.where(bell > salience, np.arcsinh(slope), slopes)
        salience = np.maximum(salience, bell)
    inputs = network_input(heard.samples)[0]
    both = inputs, np.stack([salience, slopes])
    return torch.cat([torch.from_numpy(one[..., _MARGIN:-_MARGIN]).half() for one in both])


def _crop(rng: Generator, whole: Tensor) -> Tensor:
    return whole.narrow(2, int(rng.integers(whole.shape[2] - _CROP + 1)), _CROP)


def _loss(outputs: Tensor, targets: Tensor) -> Tensor:
    salience = F.binary_cross_entropy_with_logits(outputs[:, 0], targets[:, 0])
    errors = F.smooth_l1_loss(outputs[:, 1], targets[:, 1], reduction="none", beta=0.1)
    return len(RATES) * (salience + 0.5 * (errors * targets[:, 0]).mean())


def train(rng: Generator, steps: int) -> UNet:
    network, examples = UNet(), _examples(rng)
    optimiser = Muon(network, network.head, _LEARNING_RATE, steps)
    pool, recent = deque(islice(examples, 100), _POOL), 0.0
    for step in range(1, steps + 1):
        if step % 2:
            pool.append(next(examples))
        crops = [_crop(rng, pool[index]) for index in rng.integers(len(pool), size=_BATCH)]
        batch = torch.stack(crops).to(torch.float32, memory_format=torch.channels_last)
        loss = _loss(network(batch[:, :CHANNELS]), batch[:, CHANNELS:])
        optimiser.descend(loss, clip=10)
        recent += loss.item()
        if step % 500 == 0:
            print(f"step {step}, {time.process_time():.0f} s: {recent / 500:.3f}", flush=True)
            recent = 0
    return network


def export(network: UNet, path: Path) -> None:
    """As ONNX, for an input of any length."""
    export_onnx(network, path, (CHANNELS, len(RATES), 64), {3: "frames"}, ["outputs"])
