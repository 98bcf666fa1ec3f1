"""The detector that was taught in the review, which is kept in the store."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from workbench.core.errors import WorkbenchError
from workbench.measuring.record import MeasuredFile
from workbench.store.database import DETECTOR, TAUGHT, Store, put_setting

if TYPE_CHECKING:
    from workbench.calls.taught import TaughtDetector


def store_detector(
    store: Store, detector: "TaughtDetector | None", files: Iterable[MeasuredFile]
) -> None:
    """It takes the place of those with which the `files` were measured."""
    over = sorted({file.taught for file in files})
    with store.writing() as database:
        put_setting(database, DETECTOR, detector.model_dump_json() if detector else "")
        put_setting(database, TAUGHT, " ".join([detector.name if detector else "undone", *over]))


def stored_detector(store: Store, files: Iterable[MeasuredFile]) -> "TaughtDetector | None":
    """Raises `WorkbenchError` if it is unreadable, or the files were measured with a later one."""
    if not (text := store.setting(DETECTOR)):
        return None
    from workbench.calls.taught import parse_detector  # which imports the tracer

    if {file.taught for file in files} - {"", *store.setting(TAUGHT).split()}:
        raise WorkbenchError(
            "These results were measured with another taught detector, so the one that was "
            "taught in the review is no longer used."
        )
    return parse_detector(text, store.path)
