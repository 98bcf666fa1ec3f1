"""Each component as a WAV file of its own length, and a table of their times."""

from pathlib import Path

from workbench.audio.writing import write_wav
from workbench.calls.call import TRAIN
from workbench.core.files import safe_names
from workbench.core.progress import Progress
from workbench.separation.model.result import Separation
from workbench.tables.writing import write_csv

FOLDER, TABLE_NAME = "components", "components.csv"
COLUMNS = (
    *("component", "name", "kind", "stem", "start_s", "end_s", "start_sample", "end_sample"),
    *("confidence", "file"),
)


def write_components(folder: Path, separation: Separation, progress: Progress) -> None:
    """Write `components.csv` and `components/`. Times are those of the files in the recording.

    A stem that was separated again gives way to the components of its parts.
    """
    excerpt = separation.excerpt
    pieces = [
        (piece, separation.full_name((*path, label)))
        for path, level in separation.levels().items()
        for piece, label in zip(level.pieces, level.grouping.labels, strict=True)
        if label not in level.nested
    ]
    digits, rows = len(str(len(pieces))), []
    names = safe_names(f"{n:0{digits}} {piece.name}" for n, (piece, _) in enumerate(pieces, 1))
    (folder / FOLDER).mkdir()
    for number, ((piece, stem), name) in enumerate(zip(pieces, names, strict=True), 1):
        progress((number - 1) / len(pieces))
        start = max(piece.sound.start, excerpt.start)
        stop = max(min(piece.sound.stop, excerpt.stop), start)
        file, call = f"{FOLDER}/{name}.wav", piece.call
        write_wav(folder / file, piece.sound, start, stop)
        times = start / excerpt.rate, stop / excerpt.rate, start, stop
        kind, confidence = (call.label, call.confidence) if call else ("", "")
        kind = "click train" if kind == TRAIN else kind
        rows.append((number, piece.name, kind, stem, *times, confidence, file))
    write_csv(folder / TABLE_NAME, COLUMNS, rows)
