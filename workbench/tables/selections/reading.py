"""Reading selections without being told which program wrote them."""

import re
from pathlib import Path

from workbench.tables.reading import LINES_ABOVE_HEADER, MOST_BYTES
from workbench.tables.selections.audacity import LABEL_LINE, read_audacity
from workbench.tables.selections.raven import is_of_another_tool, read_other_tools, read_raven
from workbench.tables.selections.sonic_visualiser import layer_headings, read_headed_layer
from workbench.tables.selections.table import Selections
from workbench.tables.text import read_text

_RAVEN_HEADING = re.compile(r"(begin|end)[\s_.]*time|(low|high)[\s_.]*freq", re.IGNORECASE)
_BEGIN = re.compile(r"begin[\s_.]*time", re.IGNORECASE)


def read_selections(path: Path, rate: int | None = None) -> Selections:
    """Read a table of Raven, BirdNET or warbleR, Audacity's labels or a Sonic Visualiser layer.

    A layer that is timed in samples needs its recording's `rate`.
    """
    text = read_text(path, MOST_BYTES)
    lines = text.split("\n", LINES_ABOVE_HEADER + 1)[: LINES_ABOVE_HEADER + 1]
    headers = [line for line in lines if not LABEL_LINE.match(line)]
    if any(is_of_another_tool(line) and not _BEGIN.search(line) for line in headers):
        return read_other_tools(path)
    if any(map(_RAVEN_HEADING.search, headers)):
        return read_raven(path)
    if headings := next(filter(None, map(layer_headings, headers)), None):
        return read_headed_layer(path, headings, rate)
    return read_audacity(path, text)
