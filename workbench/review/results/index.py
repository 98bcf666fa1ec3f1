"""Every call that the detectors listed in a folder of results, as one matrix, and its cache."""

import hashlib
import json
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workbench.calls.whistles.measures import HEADINGS
from workbench.core.arrays import Floats, Integers
from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_file
from workbench.core.progress import Progress, no_progress
from workbench.measuring.export import RECORD_NAME
from workbench.measuring.reading import Unreadable
from workbench.review.results.files import IS_A_COPY, MeasuredFile, listed_problems, result_folders
from workbench.review.results.parsing import CsvTable

MOST_CALLS = 2_000_000
"""In one folder of results, other sounds included. They take about 0.3 kB each."""

CACHE_NAME = ".calls-index.npz"
CACHED_FROM = 100  # files. Fewer are read in a moment

WHISTLES, TRAINS, OTHERS, DRAWN = range(4)
"""Where a call comes from: one of a recording's tables, or a reviewer's hand."""

MEASURES = {
    **{name: text for name, text in HEADINGS.items() if not name.endswith("_sweep")},
    "level_db_re_1upa": "Level (dB re 1 µPa)",
    "confidence": "Confidence",
    "clicks": "Clicks",
    "buzzes": "Buzzes",
    "median_interval_s": "Interval (s)",
    "peak_hz": "Peak (Hz)",
}
"""The heading of each numeric column. The first two are `start_s` and `end_s`."""

_CACHE_VERSION = 1
_BYTES_A_CALL = 400  # at most, in the tables that are read
_PLACE = {name: place for place, name in enumerate(("number", *MEASURES))}
_NAMED = 5  # damaged folders that each get a sentence


@dataclass(frozen=True, eq=False)
class Index:
    """The calls of `files`, file by file. `kind` and `reason` are places in `texts`.

    `measures` is indexed [place in `MEASURES`, call], and `spans` holds its first two rows in
    double precision. `problems` say why a folder was left out, by the folder.
    """

    files: list[MeasuredFile]
    texts: list[str]
    problems: dict[str, str]
    file: Integers
    source: Integers
    number: Integers
    kind: Integers
    reason: Integers
    spans: Floats
    measures: Floats

    @property
    def notices(self) -> list[str]:
        said = [f"{folder} is left out: {why}." for folder, why in self.problems.items()]
        more = len(said) - _NAMED
        return [*said[:_NAMED], f"So are {more:,} more folders."] if more > 0 else said


def read_index(root: Path, progress: Progress = no_progress) -> Index:
    """From the cache, if no table has changed since that was made."""
    folders = dict(result_folders(root))
    if not folders:
        raise WorkbenchError(
            f"{root} holds no results of measuring: there is no {RECORD_NAME} in it or in its "
            "folders. To make some, use Process a folder, or 'workbench measure'."
        )
    if sum(sum(stamps[::2]) for stamps in folders.values()) > MOST_CALLS * _BYTES_A_CALL * 2:
        raise _too_many(root)
    copies = {name for name, why in listed_problems(root).items() if why.startswith(IS_A_COPY)}
    state = json.dumps([_CACHE_VERSION, list(MEASURES), folders, sorted(copies)])
    stamp = hashlib.sha256(state.encode()).hexdigest()
    if index := _cached(root / CACHE_NAME, stamp):
        return index
    index = _read_folders(root, list(folders), copies, progress)
    if len(folders) >= CACHED_FROM and not index.problems:
        with suppress(WorkbenchError):  # the folder may be read-only
            _save(root / CACHE_NAME, stamp, index)
    return index


def _read_folders(root: Path, folders: list[str], copies: set[str], progress: Progress) -> Index:
    files, problems, texts = list[MeasuredFile](), dict[str, str](), {"": 0}
    blocks = [np.zeros((0, len(_PLACE)), np.float32)]
    spans: list[Floats] = [np.zeros((0, 2))]
    labels = [np.zeros((0, 4), np.int32)]
    count = 0
    for done, folder in enumerate(folders):
        progress(done / len(folders))
        try:
            file = MeasuredFile.read(root, folder)
            if file.name in copies:
                continue
            path = root / folder
            tables = [_whistles(path), _trains(path), _others(path)]
        except Unreadable as problem:
            problems[folder or root.name] = str(problem)
            continue
        for source, (numbers, kinds, reasons) in enumerate(tables):
            label = np.empty((len(numbers), 4), np.int32)
            label[:, :2] = len(files), source
            label[:, 2] = [texts.setdefault(text, len(texts)) for text in kinds]
            label[:, 3] = [texts.setdefault(text, len(texts)) for text in reasons]
            labels.append(label)
            spans.append(numbers[:, 1:3].copy())
            blocks.append(numbers.astype(np.float32))
            count += len(numbers)
        files.append(file)
        if count > MOST_CALLS:
            raise _too_many(root)
    file_of, source_of, kind, reason = np.concatenate(labels).T.copy()
    columns, times = np.concatenate(blocks).T.copy(), np.concatenate(spans).T.copy()
    columns[_PLACE["duration_s"]] = times[1] - times[0]
    arrays = file_of, source_of, columns[0].astype(np.int32), kind, reason, times, columns[1:]
    return Index(files, list(texts), problems, *arrays)


_Rows = tuple[Floats, list[str], list[str]]
"""Numbers as in `_PLACE`, kinds and reasons. A single text stands for all the rows."""


def _table(folder: Path, name: str) -> CsvTable:
    return CsvTable(folder / f"{name}s.csv", (name, *MEASURES), required=3)


def _whistles(folder: Path) -> _Rows:
    return _table(folder, "whistle").numbers, ["whistle"], [""]


def _trains(folder: Path) -> _Rows:
    """A buzz is part of its train, and is counted in the train's row."""
    table = _table(folder, "train")
    if not len(table.numbers):
        return table.numbers, [], []
    kinds = table.text("kind")
    buzz = np.array([kind == "buzz" for kind in kinds], bool)
    numbers = table.numbers[~buzz]
    numbers[:, _PLACE["buzzes"]] = (numbers[:, :1] == table.numbers[buzz, 0]).sum(axis=1)
    return numbers, [kind or "train" for kind in kinds if kind != "buzz"], [""]


def _others(folder: Path) -> _Rows:
    if not (folder / "others.csv").exists():  # version 1 had none
        return np.zeros((0, len(_PLACE))), [], []
    table = _table(folder, "other")
    return table.numbers, table.text("kind"), table.text("reason")


def _too_many(root: Path) -> WorkbenchError:
    return WorkbenchError(
        f"{root} holds more than {MOST_CALLS:,} calls and other sounds, which is the most that can "
        "be opened at once. Open one of the folders in it, or measure each month on its own."
    )


def _cached(path: Path, stamp: str) -> Index | None:
    damage = OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile
    with suppress(*damage), path.open("rb") as file, np.load(file) as stored:
        if stored["stamp"].item() == stamp:
            files, texts = json.loads(stored["words"].tobytes())
            arrays = (stored[name] for name in stored if name.startswith("arr_"))
            return Index([MeasuredFile(*one) for one in files], texts, {}, *arrays)
    return None


def _save(path: Path, stamp: str, index: Index) -> None:
    words = np.frombuffer(json.dumps([index.files, index.texts]).encode(), np.uint8)
    arrays = [one for one in vars(index).values() if isinstance(one, np.ndarray)]
    with atomic_file(path) as draft, draft.open("wb") as file:
        np.savez(file, *arrays, stamp=stamp, words=words)
