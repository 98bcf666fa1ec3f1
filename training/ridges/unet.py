"""The ridge network, a small U-Net, and its training."""

import io
import math
import time
import warnings
from collections import deque
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional as F

from training.ridges.scenes import FRAMES, TOOTHED, Scene, scene
from workbench.calls.ridges.inputs import BIN, CHANNELS, RATE, network_input
from workbench.calls.ridges.maps import SOURCES

_WIDTHS = 24, 32, 48, 64  # channels at a half, a quarter, an eighth and a sixteenth
_BATCH, _CROP = 4, 96  # pairs of frames in a crop
_POOL = 600  # scenes, of which the oldest gives way to a new one at each step
_LEARNING_RATE = 0.004
_UNKNOWN = -1
_LABELS = *SOURCES, TOOTHED
_TOOTHED_SOURCES = 4  # the first of `SOURCES`


class Convolution(nn.Module):
    """Its weights are one matrix, which is what the Muon optimiser works on."""

    def __init__(
        self,
        inputs: int,
        outputs: int,
        size: int = 3,
        stride: int = 1,
        dilation: int = 1,
        scale: float = 1,
    ) -> None:
        super().__init__()
        fan_in = size * size * inputs
        self.weight = nn.Parameter(torch.randn(outputs, fan_in) * scale / fan_in**0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))
        self.shape = outputs, size, size, inputs
        self.geometry = stride, (size - 1) // 2 * dilation, dilation

    def forward(self, cells: Tensor) -> Tensor:
        kernel = self.weight.view(self.shape).permute(0, 3, 1, 2)
        return F.conv2d(cells, kernel, self.bias, *self.geometry)


class Residual(Convolution):
    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__(width, width, dilation=dilation, scale=0.5)

    def forward(self, cells: Tensor) -> Tensor:
        return (cells + super().forward(cells)).relu_()


class UNet(nn.Module):
    """Gives the outputs that `RidgeMap` describes, and the activations at an eighth."""

    def __init__(self) -> None:
        super().__init__()
        a, b, c, d = _WIDTHS
        self.down = nn.ModuleList(
            [
                nn.Sequential(Convolution(CHANNELS, a), nn.ReLU(True)),
                nn.Sequential(Convolution(a, b, stride=2), nn.ReLU(True), Residual(b)),
                nn.Sequential(
                    Convolution(b, c, stride=2), nn.ReLU(True), Residual(c), Residual(c, 2)
                ),
                nn.Sequential(
                    Convolution(c, d, stride=2), nn.ReLU(True), Residual(d), Residual(d, 2)
                ),
            ]
        )
        self.across = Convolution(d, d, 1, scale=0.5)
        self.bottom = Residual(d, 2)
        self.narrow = nn.ModuleList(
            Convolution(wide, narrow, 1) for wide, narrow in ((d, c), (c, b), (b, a))
        )
        self.up = nn.ModuleList(Residual(width) for width in (c, b, a))
        self.head = Convolution(a, 10 + len(SOURCES), 1, scale=0.1)
        self.head.bias.data[:4] = -4

    def forward(self, cells: Tensor) -> tuple[Tensor, Tensor]:
        skips = []
        for stage in self.down:
            cells = stage(cells)
            skips.append(cells)
        # The teeth of a comb may lie further apart than any kernel reaches.
        cells = self.bottom(skips.pop() + self.across(cells.amax(3, keepdim=True).expand_as(cells)))
        decoded = []
        for narrow, stage in zip(self.narrow, self.up, strict=True):
            cells = stage(skips.pop() + F.interpolate(narrow(cells), scale_factor=2.0))
            decoded.append(cells)
        return self.head(cells), decoded[0]


def example(heard: Scene) -> tuple[Tensor, Tensor]:
    """The input and the targets, each indexed [pair of frames, pair of bins, channel].

    The targets are four of the ridge, four of the slope, the source, the comb and the pulse rate.
    """
    bins = round(RATE / 2 / BIN)
    ridge, slope = np.zeros((2, FRAMES, bins), np.float32)
    source, comb, rate = np.zeros((3, FRAMES // 2, bins // 2), np.float32)
    source[:] = _UNKNOWN
    unknown = np.zeros(ridge.shape, bool)
    for patch in heard.patches:
        cells = patch.cells[::2, ::2]
        source[cells] = _LABELS.index(patch.source)
        if patch.rate is None:
            unknown |= patch.cells | (patch.source == TOOTHED)
            comb[:] = 0 if patch.source == "machine" else _UNKNOWN
        else:
            comb[cells] = 1
            rate[cells] = np.log2(patch.rate[::2] / 1000)[cells.nonzero()[0]]
    offsets = np.arange(-12, 13)
    for line in sorted(heard.lines, key=lambda line: -SOURCES.index(line.source)):
        steps = np.diff(line.hertz / BIN, prepend=np.nan, append=np.nan)
        frames, before, after = np.flatnonzero(line.heard), steps[:-1], steps[1:]
        # Beside a step or an end, the slope is that of the smooth side.
        gentler = np.where(np.isnan(after) | (abs(before) < abs(after)), before, after)
        slopes = np.nan_to_num(np.where(abs(before - after) < 2, (before + after) / 2, gentler))[
            frames, None
        ]
        centres = line.hertz[frames, None] / BIN
        columns = np.clip(np.rint(centres).astype(int) + offsets, 0, bins - 1)
        bell = np.exp(
            -0.5 * (columns - centres) ** 2 / (0.65 + np.minimum(0.3 * abs(slopes), 4) ** 2)
        )
        rows = np.broadcast_to(frames[:, None], columns.shape)
        near = (bell > 0.3) & (bell > 0.6 * ridge[rows, columns])
        ridge[rows, columns] = np.maximum(ridge[rows, columns], bell)
        slope[rows[near], columns[near]] = np.arcsinh(np.broadcast_to(slopes, near.shape)[near] * 2)
        source[rows[near] // 2, columns[near] // 2] = SOURCES.index(line.source)
    ridge[unknown & (ridge < 0.1)] = _UNKNOWN
    fine = F.pixel_unshuffle(torch.from_numpy(np.stack([ridge, slope])), 2)
    targets = torch.cat([fine, torch.from_numpy(np.stack([source, comb, rate]))])
    inputs = torch.from_numpy(network_input(heard.samples, RATE)[0])
    return inputs.permute(1, 2, 0).contiguous().half(), targets.permute(1, 2, 0).contiguous().half()


def losses(outputs: Tensor, targets: Tensor) -> Tensor:
    """For rows of outputs and targets: those of the ridge, slope, source, comb and pulse rate."""
    known, whistling = targets[:, :4] != _UNKNOWN, targets[:, 8:9] == 0
    crowded = (targets[:, 9:10] == 1) & ~whistling  # a comb's many teeth must not outweigh whistles
    weights = known * (1 + 1.0 * whistling - 0.7 * crowded)
    ridge = F.binary_cross_entropy_with_logits(
        outputs[:, :4], targets[:, :4].clamp(0), weights, reduction="sum"
    )
    comb = F.binary_cross_entropy_with_logits(
        outputs[:, 8], targets[:, 9].clamp(0), (targets[:, 9] != _UNKNOWN).float(), reduction="sum"
    )
    labelled = (targets[:, 8] != _UNKNOWN).nonzero()[:, 0]
    outputs, targets, share = outputs[labelled], targets[labelled], 1 - 0.88 * crowded[labelled]
    errors = F.smooth_l1_loss(outputs[:, 4:8], targets[:, 4:8], reduction="none", beta=0.2)
    slope = (errors * (targets[:, :4] > 0.4) * share).sum()
    chances = outputs[:, 10:].log_softmax(1)
    chances = torch.cat([chances, chances[:, :_TOOTHED_SOURCES].logsumexp(1, keepdim=True)], 1)
    source = F.nll_loss(chances, targets[:, 8].long(), reduction="none") @ share[:, 0]
    rate = (
        F.smooth_l1_loss(outputs[:, 9], targets[:, 10], reduction="none", beta=0.1)
        @ (targets[:, 9] == 1).float()
    )
    return torch.stack([ridge, 0.6 * slope, 0.7 * source, 0.08 * comb, 0.08 * rate]) / 5000


def _muon(weights: Tensor, momentum: Tensor) -> Tensor:
    """The orthogonalised step of Jordan and others, "Muon: An optimizer for hidden layers".

    PyTorch's own works in bfloat16, which is ten times slower on most processors.
    """
    assert weights.grad is not None
    step = weights.grad.lerp(momentum.lerp_(weights.grad, 0.05), 0.95)
    step /= step.norm() + 1e-7
    for _ in range(5):  # Newton-Schulz iterations
        gram = step @ step.T
        step = 3.4445 * step + (2.0315 * gram @ gram - 4.775 * gram) @ step
    return step * (0.2 * math.sqrt(max(step.shape)))


def train(rng: Generator, steps: int, checkpoint: Callable[[UNet], None]) -> UNet:
    """Each scene is mixed afresh, and serves for a few crops."""
    network = UNet()
    hidden = [p for name, p in network.named_parameters() if p.ndim == 2 and "head" not in name]
    others = [p for name, p in network.named_parameters() if p.ndim == 1 or "head" in name]
    optimisers = [
        torch.optim.SGD(hidden, _LEARNING_RATE, weight_decay=0.03),
        torch.optim.AdamW(others, _LEARNING_RATE, weight_decay=0),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(one, lambda step: min((step + 1) / 100, 1 - step / steps))
        for one in optimisers
    ]
    momenta = [torch.zeros_like(weights) for weights in hidden]
    pool = deque((example(scene(rng)) for _ in range(40)), _POOL)
    recent = torch.zeros(5)
    for step in range(1, steps + 1):
        if step % 3 == 0 or len(pool) < _POOL:
            pool.append(example(scene(rng)))
        starts = rng.integers(FRAMES // 2 - _CROP + 1, size=_BATCH)
        chosen = [pool[index] for index in rng.integers(len(pool), size=_BATCH)]
        inputs, targets = (
            torch.stack(
                [
                    one[part][start : start + _CROP]
                    for one, start in zip(chosen, starts, strict=True)
                ]
            )
            for part in (0, 1)
        )
        outputs, _ = network(inputs.float().permute(0, 3, 1, 2))
        parts = losses(outputs.permute(0, 2, 3, 1).flatten(0, 2), targets.flatten(0, 2).float())
        network.zero_grad()
        parts.sum().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 3)
        for weights, momentum in zip(hidden, momenta, strict=True):
            weights.grad = _muon(weights, momentum)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()
        recent += parts.detach()
        if step % 500 == 0:
            print(
                f"step {step}, {time.process_time():.0f} s: {(recent / 500).numpy().round(3)}",
                flush=True,
            )
            recent.zero_()
            checkpoint(network)
    return network


def export(network: UNet, path: Path) -> None:
    """As ONNX, for an input of any length and height."""
    file, sizes = io.BytesIO(), {2: "frames", 3: "bins"}
    with warnings.catch_warnings(action="ignore"):  # the newer exporter needs further packages
        torch.onnx.export(
            network,
            (torch.zeros(1, CHANNELS, 64, 128),),
            file,
            input_names=["input"],
            output_names=["outputs", "activations"],
            dynamic_axes={"input": sizes},
            opset_version=17,
            dynamo=False,
        )
    path.write_bytes(file.getvalue())
