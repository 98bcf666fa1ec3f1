"""Measuring on the recordings what stored results lack: their spectra, and the SNR of new calls."""

from collections.abc import Iterable
from contextlib import suppress

from workbench.calls.call import SNR, Call, Calls
from workbench.calls.snr import snr_of
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.core.progress import Progress, no_progress, portion
from workbench.measuring.noise import add_levels
from workbench.measuring.reading import Results
from workbench.review.levels.days import Levels
from workbench.review.recordings import RecordingFinder
from workbench.store.index import Index
from workbench.store.snr import store_snr

_NAMED = 3  # problems that each get a sentence


def add_lacking_levels(
    levels: Levels, recordings: RecordingFinder, progress: Progress = no_progress
) -> list[str]:
    """Returns notices on those that could not be added. Open the results again afterwards."""
    files = [file for file in levels.index.files if file.folder in levels.lacking]
    problems = []
    with levels.index.store.indexing() as database:  # a mended file may have the same size
        database.execute("DELETE FROM levels WHERE lacking != '[]'")
    for done, file in enumerate(files):
        step = portion(progress, done / len(files), (done + 1) / len(files))
        step(0)
        try:
            add_levels(Results.open(levels.index.root, file.folder), recordings.open(file), step)
        except Cancelled:
            raise
        except WorkbenchError as error:
            problems.append(f"{str(error).rstrip('.')}.")
    more = len(problems) - _NAMED
    return [*problems[:_NAMED], *[f"There are {more:,} more like these."] * (more > 0)]


def add_snr(
    index: Index, recordings: RecordingFinder, file: int, found: Calls, reviewed: Iterable[Call]
) -> bool:
    """Store that of the calls which a person made or took for one. Returns whether any was."""
    measured, detected = index.files[file], {call.id for call in found.every if call.counts}
    if new := [c for c in reviewed if c.counts and SNR not in c.known and c.id not in detected]:
        with suppress(WorkbenchError):  # it is tried again with the next totals
            sound = recordings.open(measured).channel(measured.channel)
            store_snr(index.store, measured, {c.id: snr_of(c.geometry, sound) for c in new})
            return True
    return False
