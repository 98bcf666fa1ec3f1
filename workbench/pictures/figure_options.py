"""What a figure shows, and the size of its panels."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from workbench.core.arrays import Floats
from workbench.core.errors import SettingError
from workbench.separation.model.result import StemPath

PANELS = ("waveform", "spectrogram", "scalogram", "stems")
MM_PER_INCH = 25.4

# Inches.
GAP, TITLE_HEIGHT, BOTTOM = 0.27, 0.25, 0.45
_USUAL_HEIGHTS = {"waveform": 0.7, "spectrogram": 1.6, "scalogram": 1.6, "stems": 1.1}
_LONE_HEIGHT = 2.2
_LOWEST_PANEL = 0.25


class Line(NamedTuple):
    """A contour, in seconds and hertz."""

    times: Floats
    hertz: Floats


class Label(NamedTuple):
    """Text above a span in seconds and a band in hertz, which is outlined if `boxed`."""

    text: str
    start: float
    end: float
    low: float
    high: float
    boxed: bool = False


@dataclass(frozen=True)
class FigureOptions:
    """`panels` are some of `PANELS`, where "stems" is a spectrogram of each stem.

    Sizes are in inches; with no `height`, the figure is as tall as its panels need. `left_out`
    are stems that are not drawn at all. Stems are told apart by colour if `tinted`.
    """

    panels: Collection[str] = PANELS
    width: float = 7.2
    height: float | None = None
    left_out: Collection[StemPath] = ()
    tinted: bool = True
    lines: Collection[Line] = ()
    labels: Collection[Label] = ()
    headings: bool = True
    key: bool = True

    def kinds(self, stems: int) -> list[str]:
        """The kind of each panel from the top down, for a figure of so many stems."""
        chosen = (kind for kind in PANELS if kind in self.panels)
        kinds = [kind for kind in chosen for _ in range(stems if kind == "stems" else 1)]
        if not kinds:
            raise SettingError("Choose at least one panel.")
        return kinds

    @property
    def gap(self) -> float:
        """Inches above each panel."""
        return GAP if self.headings else 0.12

    def heights(self, kinds: list[str], *, titled: bool) -> list[float]:
        """Of these panels, in inches."""
        usual = [_USUAL_HEIGHTS[kind] for kind in kinds]
        if self.height is None:
            return [_LONE_HEIGHT] if len(kinds) == 1 and kinds != ["waveform"] else usual
        room = self.height - BOTTOM - self.gap * len(kinds) - (TITLE_HEIGHT if titled else 0)
        heights = [height * room / sum(usual) for height in usual]
        if min(heights) < _LOWEST_PANEL:
            raise SettingError("The panels do not fit in that height. Raise it, or choose fewer.")
        return heights
