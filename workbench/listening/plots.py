"""Plots of a listening test. Conditions run down the side, where long names have room."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from workbench.listening.results import Results
from workbench.listening.scores import SCORING
from workbench.listening.statistics import Summary
from workbench.pictures.style import figure_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 24
_WIDTH, _DPI = 7.2, 200
_BLUE, _PALE = "#0072b2", "#cfe3f0"


def draw(plot: Callable[[Figure, Results], None], results: Results, kind: str = "png") -> bytes:
    """The plot as the bytes of an image file of that kind."""
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with figure_style():
        figure = Figure(layout="constrained")
        plot(figure, results)
        figure.savefig(content, format=kind, dpi=_DPI)
    return content.getvalue()


def by_condition(figure: Figure, results: Results) -> None:
    figure.set_size_inches(_WIDTH, 1 + 0.36 * len(results.conditions))
    panel = figure.subplots()
    _frame(panel, results)
    panel.set_xlabel(SCORING[results.ratings.kind].axis)
    for row, (condition, summary) in enumerate(results.conditions.items()):
        if summary.q1 is None or summary.iqr is None or summary.median is None:
            continue
        panel.barh(row, summary.iqr, 0.7, summary.q1, color=_PALE, label="Interquartile range")
        panel.plot(summary.median, row, "|", color="0.15", markersize=17, label="Median")
        scores, rows = _jittered(results.means[condition], row)
        panel.plot(scores, rows, ".", color="0.45", markersize=3, label="One listener")
        _mean(panel, summary, row - 0.14)
    handles, labels = panel.get_legend_handles_labels()
    if key := dict(zip(labels, handles, strict=True)):
        figure.legend(key.values(), key, loc="outside upper right", ncols=4, frameon=False)


def by_item(figure: Figure, results: Results) -> None:
    items = list(dict.fromkeys(item for item, _ in results.items))
    shown = items[:MOST_PANELS]
    columns = min(max(len(shown), 1), 3)
    rows = max(-(-len(shown) // columns), 1)
    figure.set_size_inches(_WIDTH, 0.4 + rows * (0.5 + 0.2 * len(results.conditions)))
    for number, item in enumerate(shown):
        panel = figure.add_subplot(rows, columns, number + 1)
        _frame(panel, results, named=number % columns == 0)
        panel.set_title(_short(item, 26))
        for row, condition in enumerate(results.conditions):
            _mean(panel, results.items.get((item, condition), Summary(0)), row)
    part = f"; first {len(shown)} of {len(items)} items" if len(items) > len(shown) else ""
    axis = SCORING[results.ratings.kind].axis
    figure.supxlabel(f"{axis}: mean and 95% interval{part}", fontsize="medium")


def confusion(figure: Figure, results: Results) -> None:
    """Plot the confusion matrix. In matching, each row is divided by its sum."""
    assert results.agreement
    types, cells = results.agreement.types, results.agreement.confusion
    shares = np.array(
        [[cells.get((one, other), np.nan) for other in types] for one in types], float
    )
    matching = results.ratings.kind == "matching"
    if matching:
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1)
    figure.set_size_inches(_WIDTH, min(1.8 + 0.25 * len(types), _WIDTH))
    panel, names = figure.subplots(), [_short(name, 20) for name in types]
    image = panel.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    panel.set_xticks(range(len(types)), names, rotation=45, ha="right", rotation_mode="anchor")
    panel.set_yticks(range(len(types)), names)
    panel.set(xlabel="Matched to" if matching else "Grouped with", ylabel="Type in the catalogue")
    figure.colorbar(image, label="Share of whistles" if matching else "Share of pairs")


PlotFunction = Callable[["Figure", Results], None]
PLOTS: dict[str, PlotFunction] = {
    "conditions": by_condition,
    "items": by_item,
    "confusion": confusion,
}


def plots_of(results: Results) -> dict[str, PlotFunction]:
    """Those of `PLOTS` that these results have something to show in."""
    if results.agreement:
        return {"confusion": confusion} if results.agreement.confusion else {}
    return {"conditions": by_condition, "items": by_item} if results.items else {}


def _frame(panel: Axes, results: Results, named: bool = True) -> None:
    scoring, count = SCORING[results.ratings.kind], len(results.conditions)
    span = scoring.most - scoring.least
    panel.set_xlim(scoring.least - 0.03 * span, scoring.most + 0.03 * span)
    panel.locator_params("x", nbins=6, integer=span > 1)
    panel.set_ylim(max(count, 1) - 0.5, -0.5)
    if named:
        panel.set_yticks(range(count), [_short(str(name), 36) for name in results.conditions])
    else:
        panel.set_yticks([])
    panel.grid(axis="x", color="0.9")
    panel.set_axisbelow(True)
    panel.spines[["top", "right"]].set_visible(False)
    if scoring.neutral is not None:
        panel.axvline(scoring.neutral, color="0.5", linewidth=0.8, linestyle="--")


def _mean(panel: Axes, summary: Summary, row: float) -> None:
    if summary.mean is not None:
        label = "Mean and 95% interval"
        panel.errorbar(
            summary.mean, row, xerr=summary.ci95, fmt="o", ms=4, capsize=2, c=_BLUE, label=label
        )


def _jittered(scores: list[float], row: int) -> tuple[list[float], list[float]]:
    """Offsets that spread equal scores, so that no point hides another."""
    places = [
        (score, row + 0.06 + 0.28 * (place + 0.5) / count)
        for score, count in Counter(scores).items()
        for place in range(count)
    ]
    return [score for score, _ in places], [height for _, height in places]


def _short(name: str, most: int) -> str:
    """The name with its middle elided, since names often differ only at the end."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-(most // 2 - 1) :]}"
