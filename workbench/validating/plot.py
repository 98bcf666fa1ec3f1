"""The figure of precision against recall, and of both against the least confidence."""

from collections.abc import Sequence
from math import isnan
from pathlib import Path
from typing import BinaryIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.pictures.style import figure_style
from workbench.validating.scoring import THRESHOLDS, Score

_COLOURS = "#c98500", "#0072b2", "#009e73", "#cc79a7"
_LIMITS = -0.02, 1.02


def save_plot(target: Path | BinaryIO, scores: Sequence[Score]) -> None:
    """As a PNG of 7 by 3 inches."""
    with figure_style():
        figure = Figure((7, 3), layout="constrained")
        trade, by_confidence = figure.subplots(1, 2)
        for place, score in enumerate(scores):
            _draw(trade, by_confidence, score, _COLOURS[place % len(_COLOURS)])
        trade.set(xlabel="Recall", ylabel="Precision", title="● as measured, with 95% intervals")
        by_confidence.set(xlabel="Least confidence", title="Precision (solid) and recall (dashed)")
        for panel in (trade, by_confidence):
            panel.set(xlim=_LIMITS, ylim=_LIMITS)
            panel.spines[["top", "right"]].set_visible(False)
        trade.legend(loc="lower left", frameon=False)
        figure.savefig(target, format="png", dpi=200)


def _draw(trade: Axes, by_confidence: Axes, score: Score, colour: str) -> None:
    precision, recall, _ = score.curve()
    trade.plot(recall, precision, color=colour, label=score.kind)
    by_confidence.plot(THRESHOLDS, precision, THRESHOLDS, recall, "--", color=colour)
    x, y = score.recall, score.precision
    trade.plot([x.low, x.high], [y.value] * 2, [x.value] * 2, [y.low, y.high], c=colour, lw=0.6)
    trade.plot(x.value, y.value, "o", color=colour, markersize=4)
    if not isnan(best := score.best_confidence()):
        at, text = best == THRESHOLDS, f"{score.kind}: highest F1 at confidence {best:g}"
        trade.plot(recall[at], precision[at], "D", color=colour, fillstyle="none", label=text)
        by_confidence.axvline(best, color=colour, linewidth=0.6)
