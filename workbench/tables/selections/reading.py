"""Reading selections without being told which program wrote them."""

import re
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.tables.reading import LINES_ABOVE_HEADER, MOST_BYTES
from workbench.tables.selections.audacity import LABEL_LINE, read_audacity
from workbench.tables.selections.raven import read_raven
from workbench.tables.selections.table import Selections
from workbench.tables.text import read_text

_RAVEN_HEADING = re.compile(r"(begin|end)[\s_]*time|(low|high)[\s_]*freq", re.IGNORECASE)
_FILES_NAMED = 3


def read_selections(path: Path) -> Selections:
    """Read a Raven table or Audacity labels."""
    text = read_text(path, MOST_BYTES)
    lines = text.split("\n", LINES_ABOVE_HEADER + 1)[: LINES_ABOVE_HEADER + 1]
    if any(_RAVEN_HEADING.search(line) and not LABEL_LINE.match(line) for line in lines):
        return read_raven(path)
    return read_audacity(path, text)


def only_of(selections: Selections, recording: str) -> Selections:
    """The rows of one recording, timed from its start. Refuses a table made for other files."""
    rows, files = selections.of(recording), selections.files
    if files and not rows:
        more = f" and {len(files) - _FILES_NAMED} more" if len(files) > _FILES_NAMED else ""
        raise WorkbenchError(
            f"The table has no selections for {recording}: it is for "
            f"{', '.join(files[:_FILES_NAMED])}{more}."
        )
    return selections.holding([row.model_copy(update={"file_start": 0.0}) for row in rows])
