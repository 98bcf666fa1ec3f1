"""Reading a text file, however an editor or a spreadsheet saved it."""

import math
import re
from pathlib import Path

from workbench.core.errors import WorkbenchError, reason

_BINARY = re.compile(r"[\x00-\x08]")


def read_text(path: Path, most_bytes: int) -> str:
    """The text of a file in UTF-8, UTF-16 with its mark, or Windows-1252. Lines end in `\\n`."""
    from charset_normalizer import from_bytes

    try:
        with path.open("rb") as file:
            # Windows sets aside all the memory that is asked for. A pipe has no size.
            content = file.read(min(path.stat().st_size or most_bytes, most_bytes) + 1)
    except OSError as error:
        raise WorkbenchError(f"Cannot read {path}: {reason(error)}.") from error
    if len(content) > most_bytes:
        raise WorkbenchError(f"{path} is too large: the limit is {most_bytes / 1e6:g} MB.")
    # The library's own ranking judges prose, and takes a short table's “±” in UTF-8 for “Â±”.
    readings = from_bytes(content, cp_isolation=["utf_8", "utf_16", "cp1252"], threshold=math.inf)
    best = min(readings, key=lambda reading: reading.encoding == "cp1252", default="\0")
    # Old Windows tools end a file with Ctrl-Z.
    text = str(best).removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if binary := _BINARY.search(text):
        line = text.count("\n", 0, binary.start()) + 1
        raise WorkbenchError(
            f"{path}, line {line}: there is a zero byte, so the file is damaged, perhaps by a "
            "crash while it was saved. Mend that line, or use another copy."
            if line > 1 and binary[0] == "\0"
            else f"{path} is not plain text, or is damaged. Save it as UTF-8 text (from a "
            "spreadsheet, as CSV UTF-8)."
        )
    return text
