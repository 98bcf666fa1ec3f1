"""Separating a recording's selections one by one, each into a folder of its own."""

from collections.abc import Iterable
from pathlib import Path

from workbench.audio.recording import Recording
from workbench.errors import WorkbenchError
from workbench.files import safe_names
from workbench.progress import Progress
from workbench.selections.table import Selection
from workbench.separation.excerpt import Excerpt
from workbench.separation.recipe import Recipe
from workbench.separation.result import Separation
from workbench.separation.run import separate


def separate_selection(
    recording: Recording, row: Selection, recipe: Recipe, progress: Progress
) -> Separation:
    if row.begin == row.end:
        raise WorkbenchError("It is a point in time, with nothing to separate.")
    band = None if row.low == row.high else (row.low, row.high or float("inf"))
    excerpt = Excerpt.of(recording.channel(row.channel), row.begin, row.end, band)
    return separate(excerpt, recipe, progress)


def folders_for(rows: Iterable[Selection], parent: Path) -> dict[Path, Selection]:
    """Named by number and label, as in `007 whistle`, so that they list in order."""
    return {parent / safe_names([f"{row.number:03} {row.label}"])[0]: row for row in rows}
