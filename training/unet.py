"""The U-Net behind the ridges and the pulse rates. Its widths are chosen for speed on a laptop."""

from collections.abc import Sequence
from itertools import pairwise

from torch import Tensor, nn
from torch.nn import functional as F


class Residual(nn.Conv2d):
    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__(width, width, 3, padding=dilation, dilation=dilation)

    def forward(self, cells: Tensor) -> Tensor:
        return (cells + super().forward(cells)).relu_()


def halving(inputs: int, outputs: int, *dilations: int) -> nn.Sequential:
    """A stage of the encoder, with a residual layer for each dilation."""
    strided = nn.Conv2d(inputs, outputs, 3, stride=2, padding=1)
    return nn.Sequential(strided, nn.ReLU(True), *(Residual(outputs, one) for one in dilations))


class UNet(nn.Module):
    """Gives so many `outputs`, and the activations of the decoder's first stage.

    `widths` are the channels after each stage of the `encoder`. The `bottom` also sees the maximum
    along the `axis` of frequency, since the teeth of a comb may be far apart.
    """

    def __init__(
        self,
        encoder: Sequence[nn.Module],
        bottom: nn.Module,
        widths: Sequence[int],
        outputs: int,
        axis: int,
    ) -> None:
        super().__init__()
        self.down, self.bottom, self.axis = nn.ModuleList(encoder), bottom, axis
        self.across = nn.Conv2d(widths[-1], widths[-1], 1)
        self.narrow = nn.ModuleList(nn.Conv2d(*pair, 1) for pair in pairwise(widths[::-1]))
        self.up = nn.ModuleList(Residual(width) for width in widths[-2::-1])
        self.head = nn.Conv2d(widths[0], outputs, 1)

    def forward(self, cells: Tensor) -> tuple[Tensor, Tensor]:
        skips, decoded = [], []
        for stage in self.down:
            cells = stage(cells)
            skips.append(cells)
        across = cells.amax(self.axis, keepdim=True).expand_as(cells)
        cells = self.bottom(skips.pop() + self.across(across))
        for narrow, stage in zip(self.narrow, self.up, strict=True):
            cells = stage(skips.pop() + F.interpolate(narrow(cells), scale_factor=2.0))
            decoded.append(cells)
        return self.head(cells), decoded[0]
