"""The `receipt` in a result's record, by which a later run knows it without reading any sound."""

import hashlib
import json
import os
from contextlib import suppress
from enum import Enum
from pathlib import Path

from pydantic import ValidationError

from workbench.archive.tasks import Job, Task
from workbench.audio.recording import Recording, open_recording
from workbench.errors import WorkbenchError
from workbench.files import write_text
from workbench.separation.record import MOST_BYTES
from workbench.separation.replay import Entry
from workbench.text import read_text

_TABLES = ".csv", ".txt"


class Standing(Enum):
    """What a job's folder holds. The values of those in its way follow the folder's name."""

    NOTHING = "holds no results"
    FINISHED = "holds these results"
    INCOMPLETE = "holds a part of these results"
    OTHER_INPUT = "holds results of another recording"
    OTHER_SETTINGS = "holds results made with other settings"
    CORRECTED = "holds files that were changed by hand, and lacks others"
    UNKNOWN = "holds results that were saved in another way, or whose record is damaged"


class Receipt(Entry):
    """`choices` is a digest of the task's request, and `sizes` has every file but the record."""

    input_bytes: int
    input_modified_ns: int
    recorder: str | None
    choices: str
    extras: list[str]
    sizes: dict[str, int]


class _Input(Entry):
    name: str
    sha256: str


class _Record(Entry):
    """The part that `separation.json` and `measurement.json` have in common."""

    input: _Input
    receipt: Receipt | None = None


def add_receipt(
    task: Task, job: Job, recording: Recording, before: os.stat_result, draft: Path
) -> None:
    """`before` is from before the recording was read, in case it was still being copied."""
    path = draft / task.record_name
    files = sorted(file for file in draft.rglob("*") if file.is_file() and file != path)
    receipt = Receipt(
        input_bytes=before.st_size,
        input_modified_ns=before.st_mtime_ns,
        recorder=recording.recorder,
        choices=digest(task.request(job, recording.recorder)),
        extras=task.extras,
        sizes={file.relative_to(draft).as_posix(): file.stat().st_size for file in files},
    )
    record = json.loads(path.read_bytes()) | {"receipt": receipt.model_dump()}
    write_text(path, json.dumps(record, indent=2, ensure_ascii=False) + "\n")


def standing_of(task: Task, job: Job) -> Standing:
    path = job.folder / task.record_name
    record = _read(path)
    if record is None or record.receipt is None:
        return Standing.UNKNOWN if os.path.lexists(path) else Standing.NOTHING
    receipt = record.receipt
    untouched = _size_and_time(job.file) == (receipt.input_bytes, receipt.input_modified_ns)
    if not untouched and open_recording(job.file).checksum != record.input.sha256:
        return Standing.OTHER_INPUT
    if receipt.choices != digest(task.request(job, receipt.recorder)):
        return Standing.OTHER_SETTINGS
    files = {_standing_of_file(job.folder / name, size) for name, size in receipt.sizes.items()}
    if Standing.INCOMPLETE not in files and set(task.extras) <= set(receipt.extras):
        return Standing.FINISHED
    return Standing.CORRECTED if Standing.CORRECTED in files else Standing.INCOMPLETE


def owner_of(task: Task, folder: Path) -> str | None:
    """The name of the recording whose results are in `folder`."""
    path = folder / task.record_name
    record = _read(path) if os.path.lexists(path) else None
    return record.input.name if record else None


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _standing_of_file(file: Path, size: int) -> Standing:
    """A file that has grown, or a table that ends with a whole row, was changed on purpose."""
    with suppress(OSError):
        found = file.stat().st_size
        if found == size:
            return Standing.FINISHED
        if found > size or (file.suffix in _TABLES and file.read_bytes().endswith(b"\n")):
            return Standing.CORRECTED
    return Standing.INCOMPLETE


def _size_and_time(file: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = file.stat()
        return status.st_size, status.st_mtime_ns
    return None


def _read(path: Path) -> _Record | None:
    with suppress(WorkbenchError, ValidationError):
        return _Record.model_validate_json(read_text(path, MOST_BYTES))
    return None
