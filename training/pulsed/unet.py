"""The salience network: a small U-Net over rate and time.

After Bittner and others, "Deep salience representations for F0 estimation in polyphonic music".
"""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from training.ridges.unet import Residual
from workbench.calls.pulsed.inputs import CHANNELS

_WIDTHS = 16, 24, 32, 48  # channels at full size, a half, a quarter and an eighth
_RELATED = -19, -12, -7, 7, 12, 19  # semitones to the rates that share most harmonics with one


class Related(nn.Module):
    """Adds to each rate, on an axis of semitones, what is known at the `_RELATED` ones."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.summary, self.mix = nn.Conv2d(width, 8, 1), nn.Conv2d(8 * len(_RELATED), width, 1)

    def forward(self, cells: Tensor) -> Tensor:
        rows = self.summary(cells)
        return cells + self.mix(torch.cat([rows.roll(shift, 2) for shift in _RELATED], 1))


class UNet(nn.Module):
    """Gives [the log odds of a call's pulses, or their coded slope; rate; frame]."""

    def __init__(self) -> None:
        super().__init__()
        a, b, c, d = _WIDTHS
        self.down = nn.ModuleList(
            [
                nn.Sequential(nn.Conv2d(CHANNELS, a, 1), nn.ReLU(True), Residual(a)),
                nn.Sequential(nn.Conv2d(a, b, 3, 2, 1), nn.ReLU(True), Residual(b), Related(b)),
                nn.Sequential(nn.Conv2d(b, c, 3, 2, 1), nn.ReLU(True), Residual(c)),
                nn.Sequential(nn.Conv2d(c, d, 3, 2, 1), nn.ReLU(True), Residual(d)),
            ]
        )
        self.across, self.bottom = nn.Conv2d(d, d, 1), nn.Sequential(Residual(d, 2), Residual(d, 3))
        self.narrow = nn.ModuleList(nn.Conv2d(*pair, 1) for pair in pairwise((d, c, b, a)))
        self.up = nn.ModuleList(Residual(width) for width in (c, b, a))
        self.head = nn.Conv2d(a, 2, 1)
        self.state_dict()["head.bias"][0] = -4  # few cells are on a call's course

    def forward(self, cells: Tensor) -> Tensor:
        skips = []
        for stage in self.down:
            cells = stage(cells)
            skips.append(cells)
        # A call at any other rate may explain what is seen at this one.
        cells = self.bottom(skips.pop() + self.across(cells.amax(2, keepdim=True).expand_as(cells)))
        for narrow, stage in zip(self.narrow, self.up, strict=True):
            cells = stage(skips.pop() + F.interpolate(narrow(cells), scale_factor=2.0))
        return self.head(cells)
