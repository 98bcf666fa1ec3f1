"""Reading selections without being told which program wrote them."""

import re
from pathlib import Path

from workbench.tables.reading import LINES_ABOVE_HEADER, MOST_BYTES
from workbench.tables.selections.audacity import LABEL_LINE, read_audacity
from workbench.tables.selections.raven import read_raven
from workbench.tables.selections.table import Selections
from workbench.tables.text import read_text

_RAVEN_HEADING = re.compile(r"(begin|end)[\s_.]*time|(low|high)[\s_.]*freq", re.IGNORECASE)


def read_selections(path: Path) -> Selections:
    """Read a Raven table, Audacity labels or a layer from Sonic Visualiser."""
    text = read_text(path, MOST_BYTES)
    lines = text.split("\n", LINES_ABOVE_HEADER + 1)[: LINES_ABOVE_HEADER + 1]
    if any(_RAVEN_HEADING.search(line) and not LABEL_LINE.match(line) for line in lines):
        return read_raven(path)
    return read_audacity(path, text)
