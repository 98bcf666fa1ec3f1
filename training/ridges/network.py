"""The ridge network, which gives the outputs that `RidgeMap` describes, and its training."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from training import descent
from training.exporting import export_onnx
from training.ridges.scenes import HOP, scene
from training.ridges.sources import Voice
from training.ridges.targets import inconsistency, loss, targets_of
from training.unet import Residual, UNet, halving
from workbench.calls.ridges.inputs import CHANNELS, RATE, network_input
from workbench.calls.ridges.maps import SOURCES, WEIGHTS

_WIDTHS = 16, 24, 32, 64  # channels at a half, a quarter, an eighth and a sixteenth
_TWINS = 4  # crops of a batch that are also seen a frame later
_CONSISTENCY = 2.0  # more finds the same whistles more often, and fewer faint ones


def untrained() -> UNet:
    a, b, c, d = _WIDTHS
    stem = nn.Sequential(nn.Conv2d(CHANNELS, a, 3, padding=1), nn.ReLU(True))
    encoder = stem, halving(a, b, 1), halving(b, c, 1, 2), halving(c, d, 1, 2)
    network = UNet(encoder, Residual(d, 2), _WIDTHS, 9 + len(SOURCES), axis=3)
    network.state_dict()["head.bias"][:4] = -4  # few cells are on a line
    return network


def train_and_save(network: UNet, rng: Generator, steps: int, real: Sequence[Voice] = ()) -> None:
    recipe = descent.Recipe(steps, batch=12, crop=96, axis=0, learning_rate=0.002, clip=3)
    descent.train(network, partial(_example, real), _loss, recipe, rng)
    export_onnx(network, WEIGHTS, (CHANNELS, 64, 128), {2: "frames", 3: "bins"})


def _example(real: Sequence[Voice], rng: Generator) -> Tensor:
    """The input, the input a frame later and the targets, as the channels of each cell."""
    heard = scene(rng, real=real)
    inputs = (network_input(np.roll(heard.samples, -shift), RATE)[0] for shift in (0, HOP))
    channels = torch.cat([*map(torch.from_numpy, inputs), targets_of(heard)])
    return channels.half().permute(1, 2, 0).contiguous()


def _loss(network: UNet, crops: Tensor) -> Tensor:
    inputs, later, targets = crops.tensor_split((CHANNELS, 2 * CHANNELS), dim=1)
    both = torch.cat([inputs, later[:_TWINS]]).contiguous(memory_format=torch.channels_last)
    outputs, twins = network(both)[0].split([len(crops), _TWINS])
    error = loss(*(one.permute(0, 2, 3, 1).flatten(0, 2) for one in (outputs, targets)))
    return error + _CONSISTENCY * inconsistency(outputs[:_TWINS], twins)
