"""A comparison as a picture: a panel for each measure, and a bar for each separation."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from workbench.comparing.scoring import MEASURES
from workbench.comparing.table import ComparisonRow
from workbench.core.files import atomic_file
from workbench.pictures.style import figure_style
from workbench.separation.model.grouping import PALETTE


@figure_style()
def save_plot(path: Path, rows: Sequence[ComparisonRow]) -> None:
    """Bars are means over the mixtures, and dots the mixtures themselves, if there are several."""
    from matplotlib.figure import Figure

    panels: dict[str, dict[str, list[float]]] = {}
    for row in rows:
        scores = zip(MEASURES, row.scores.overall, strict=True) if row.scores else ()
        values = {measure.title: value for measure, value in scores} | {"Time (s)": row.seconds}
        for title, value in values.items():
            panels.setdefault(title, {}).setdefault(row.name, []).append(value)
    names = list(dict.fromkeys(row.name for row in rows))
    size = (2 + 1.5 * len(panels), min(0.8 + 0.4 * len(names), 40))
    figure = Figure(size, layout="constrained")
    grid = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, by_name) in zip(grid, panels.items(), strict=True):
        for name, found in by_name.items():
            place = names.index(name)
            axes.barh(place, fmean(found), 0.6, color=PALETTE[place % len(PALETTE)])
            if len(found) > 1:
                axes.plot(found, [place] * len(found), "k.", markersize=4)
        axes.axvline(0, color="black", linewidth=0.6)
        axes.set_xlabel(title)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(left=False)
    labels = [textwrap.fill(name, 28, max_lines=2, placeholder="…") for name in names]
    grid[0].set_yticks(range(len(names)), labels, parse_math=False)
    grid[0].invert_yaxis()
    with atomic_file(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=200)
