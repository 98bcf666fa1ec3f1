"""The error log, and the message that the user sees for any exception."""

import faulthandler
import logging
import platform
import sys
from contextlib import closing, suppress
from pathlib import Path

from workbench.core.errors import WorkbenchError, reason
from workbench.core.folders import data_folder
from workbench.core.version import VERSION

_MOST_BYTES = 1_000_000


def log_path() -> Path:
    return data_folder() / "logs" / "errors.log"


def explain(error: BaseException) -> str:
    """A sentence for the user. An error that nobody foresaw is logged, with its traceback."""
    if isinstance(error, WorkbenchError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for that. Try a shorter span."
    if isinstance(error, OSError) and isinstance(error.filename, str | Path):
        return f"Cannot use {error.filename}: {reason(error)}."
    words = f"Something went wrong ({error!r})."
    try:
        _log(error)
    except OSError:
        return words
    return f"{words} To report it, send the file {log_path()}."


def log_crashes() -> None:
    """Enable `faulthandler`, since a crash in compiled code raises no exception."""
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        faulthandler.enable(log_path().with_name("crashes.log").open("a"))


def _log(error: BaseException) -> None:
    from logging.handlers import RotatingFileHandler

    log_path().parent.mkdir(parents=True, exist_ok=True)
    log = logging.getLogger("workbench")
    file = RotatingFileHandler(
        log_path(), "a", _MOST_BYTES, 1, encoding="utf-8", errors="backslashreplace"
    )
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    with closing(file):
        log.addHandler(file)
        setting = VERSION, platform.python_version(), platform.platform(), sys.argv[1:]
        log.error("Dolphin Workbench %s, Python %s, %s, %s", *setting, exc_info=error)
        log.removeHandler(file)
