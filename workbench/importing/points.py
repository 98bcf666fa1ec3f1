"""A plain table of contour points, such as `contours.csv`."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from workbench.importing.found import Found, Outline
from workbench.tables.reading import LINES_ABOVE_HEADER, read_table
from workbench.tables.text import read_text

SUFFIXES = ".csv", ".tsv", ".txt"

_COLUMNS = "whistle", "time_s", "frequency_hz"
_SPELLINGS = {
    **dict.fromkeys(("contour", "call", "id", "uid"), "whistle"),
    **dict.fromkeys(("time", "seconds"), "time_s"),
    **dict.fromkeys(("frequency", "freq", "freq_hz", "hz"), "frequency_hz"),
    **dict.fromkeys(("file", "filename", "begin file"), "recording"),
}
_MOST_POINTS = 2_000_000


def is_point_table(path: Path) -> bool:
    """Whether it has a column of frequencies, as a table of boxes has not."""
    lines = read_text(path, 100 * _MOST_POINTS).split("\n", LINES_ABOVE_HEADER + 1)
    headings = {"frequency_hz", *(n for n, usual in _SPELLINGS.items() if usual == "frequency_hz")}
    cells = (cell for line in lines[:LINES_ABOVE_HEADER] for cell in re.split('[,;\t]|" "', line))
    return any(re.sub(r"[\W_]+", "_", cell.casefold()).strip("_") in headings for cell in cells)


def read_points(path: Path) -> Found:
    """Rows may come in any order. `recording` and `channel` are optional columns."""
    table = read_table(
        path, _COLUMNS, spellings=_SPELLINGS, most_rows=_MOST_POINTS, most_bytes=100 * _MOST_POINTS
    )
    points = defaultdict(list)
    for row in table.rows:
        whistle = row.text("recording"), row.optional_number("channel"), row.filled("whistle")
        points[whistle].append((row.number("time_s"), row.number("frequency_hz")))
    outlines = []
    for (recording, channel, _), own in points.items():
        times, hertz = np.array(sorted(own)).T
        outlines.append(Outline(times, hertz, (int(channel),) if channel else (), recording))
    return Found(outlines)
