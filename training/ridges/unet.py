"""The ridge network: a small U-Net, whose widths are chosen for its speed on a laptop."""

from pathlib import Path

from torch import Tensor, nn
from torch.nn import functional as F

from training.exporting import export_onnx
from workbench.calls.ridges.inputs import CHANNELS
from workbench.calls.ridges.maps import SOURCES

_WIDTHS = 16, 24, 32, 64  # channels at a half, a quarter, an eighth and a sixteenth


def _down(inputs: int, outputs: int, *dilations: int) -> nn.Module:
    halving = nn.Conv2d(inputs, outputs, 3, stride=2, padding=1)
    return nn.Sequential(halving, nn.ReLU(True), *(Residual(outputs, one) for one in dilations))


class Residual(nn.Conv2d):
    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__(width, width, 3, padding=dilation, dilation=dilation)

    def forward(self, cells: Tensor) -> Tensor:
        return (cells + super().forward(cells)).relu_()


class UNet(nn.Module):
    """Gives the outputs that `RidgeMap` describes, and the activations at an eighth."""

    def __init__(self) -> None:
        super().__init__()
        a, b, c, d = _WIDTHS
        stem = nn.Sequential(nn.Conv2d(CHANNELS, a, 3, padding=1), nn.ReLU(True))
        self.down = nn.ModuleList([stem, _down(a, b, 1), _down(b, c, 1, 2), _down(c, d, 1, 2)])
        self.across, self.bottom = nn.Conv2d(d, d, 1), Residual(d, 2)
        self.narrow = nn.ModuleList(nn.Conv2d(*pair, 1) for pair in ((d, c), (c, b), (b, a)))
        self.up = nn.ModuleList(Residual(width) for width in (c, b, a))
        self.head = nn.Conv2d(a, 9 + len(SOURCES), 1)
        self.state_dict()["head.bias"][:4] = -4  # few cells are on a line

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


def export(network: UNet, path: Path) -> None:
    """As ONNX, for an input of any length and height."""
    free = {2: "frames", 3: "bins"}
    export_onnx(network, path, (CHANNELS, 64, 128), free, ["outputs", "activations"])
