"""A plain table of contour points, such as `contours.csv`."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from workbench.importing.found import Found, Outline
from workbench.tables.reading import read_table

SUFFIXES = ".csv", ".tsv", ".txt"

_COLUMNS = "whistle", "time_s", "frequency_hz"
_SPELLINGS = {
    **dict.fromkeys(("contour", "call", "id", "uid"), "whistle"),
    **dict.fromkeys(("time", "seconds"), "time_s"),
    **dict.fromkeys(("frequency", "freq", "freq_hz", "hz"), "frequency_hz"),
    **dict.fromkeys(("file", "filename", "begin file"), "recording"),
}
_MOST_POINTS = 2_000_000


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
