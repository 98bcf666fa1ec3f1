"""The salience network, which gives the rate of each call in each frame, and its training.

After Bittner and others, "Deep salience representations for F0 estimation in polyphonic music".
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional as F

from training import descent
from training.exporting import export_onnx
from training.pulsed import sources
from training.pulsed.scenes import FRAMES, scene
from training.ridges.targets import slopes_of
from training.unet import Residual, UNet, halving
from workbench.calls.pulsed.inputs import CHANNELS, PER_OCTAVE, RATES, network_input
from workbench.calls.pulsed.salience import WEIGHTS

_WIDTHS = 16, 24, 32, 48  # channels at full size, a half, a quarter and an eighth
_RELATED = -19, -12, -7, 7, 12, 19  # semitones to the rates that share most harmonics with one
_RECIPE = descent.Recipe(9000, batch=3, crop=96, axis=1, learning_rate=0.005, clip=10)
_MARGIN = 24  # frames at each end of a scene that are only context
_OTHERS = 700  # sounds that are no calls. They are slow to make, so each serves many scenes


class Related(nn.Module):
    """Adds to each rate, on an axis of semitones, what is known at the `_RELATED` ones."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.summary, self.mix = nn.Conv2d(width, 8, 1), nn.Conv2d(8 * len(_RELATED), width, 1)

    def forward(self, cells: Tensor) -> Tensor:
        rows = self.summary(cells)
        return cells + self.mix(torch.cat([rows.roll(shift, 2) for shift in _RELATED], 1))


def untrained() -> UNet:
    """Gives [the log odds of a call's pulses, or their coded slope; rate; frame]."""
    a, b, c, d = _WIDTHS
    stem = nn.Sequential(nn.Conv2d(CHANNELS, a, 1), nn.ReLU(True), Residual(a))
    encoder = stem, halving(a, b, 1).append(Related(b)), halving(b, c, 1), halving(c, d, 1)
    network = UNet(encoder, nn.Sequential(Residual(d, 2), Residual(d, 3)), _WIDTHS, 2, axis=2)
    network.state_dict()["head.bias"][0] = -4  # few cells are on a call's course
    return network


def train_and_save(network: UNet, rng: Generator) -> None:
    others = [sources.propagated(rng, sources.other_sound(rng)) for _ in range(_OTHERS)]
    descent.train(network, partial(_example, others), _loss, _RECIPE, rng)
    export_onnx(network, WEIGHTS, (CHANNELS, len(RATES), 64), {3: "frames"})


def _example(others: Sequence[sources.Caller], rng: Generator) -> Tensor:
    """Indexed [rate, frame, channel]: the input, and then the salience and the slope."""
    heard = scene(rng, others)
    salience, slopes = np.zeros((2, len(RATES), FRAMES), np.float32)
    for rates in heard.rates:
        places = PER_OCTAVE * np.log2(rates / RATES[0])
        slope = slopes_of(places)
        variance = 0.7 + np.minimum(0.3 * abs(slope), 2) ** 2 + 1.5 * (places < 2.5 * PER_OCTAVE)
        away = np.arange(len(RATES))[:, None] - places
        bell = np.nan_to_num(np.exp(-0.5 * away**2 / variance))
        slopes = np.where(bell > salience, np.arcsinh(slope), slopes)
        salience = np.maximum(salience, bell)
    both = network_input(heard.samples)[0], np.stack([salience, slopes])
    channels = torch.cat([torch.from_numpy(one[..., _MARGIN:-_MARGIN]).half() for one in both])
    return channels.permute(1, 2, 0).contiguous()


def _loss(network: UNet, crops: Tensor) -> Tensor:
    outputs, _ = network(crops[:, :CHANNELS].contiguous(memory_format=torch.channels_last))
    salience, slopes = crops[:, CHANNELS:].unbind(1)
    entropy = F.binary_cross_entropy_with_logits(outputs[:, 0], salience)
    errors = F.smooth_l1_loss(outputs[:, 1], slopes, reduction="none", beta=0.1)
    return len(RATES) * (entropy + 0.5 * (errors * salience).mean())
