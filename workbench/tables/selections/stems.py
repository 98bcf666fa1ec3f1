"""What each selection gives to a separation, and where its stems go."""

import math
from collections.abc import Iterable
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.core.files import safe_names
from workbench.tables.selections.table import Selection


def bounds_of(row: Selection) -> tuple[float, float, tuple[float, float] | None]:
    """The start, end and band of its excerpt."""
    if row.begin == row.end:
        raise WorkbenchError("It is a point in time, with nothing to separate.")
    return row.begin, row.end, None if row.low == row.high else (row.low, row.high or math.inf)


def folders_for(rows: Iterable[Selection], parent: Path) -> dict[Path, Selection]:
    """Named by number and label, as in `007 whistle`, so that they list in order.

    A selection's further channels add theirs, as in `007 channel 2 whistle`.
    """
    folders, seen = {}, set()
    for row in rows:
        channel = f" channel {row.channel}" if row.number in seen else ""
        folders[parent / safe_names([f"{row.number:03}{channel} {row.label}"])[0]] = row
        seen.add(row.number)
    return folders
