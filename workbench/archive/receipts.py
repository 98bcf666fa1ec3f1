"""The `receipt` in a result's record, by which a later run knows it without reading any sound.

Paths are joined as text, since `pathlib` would double the time taken to check an archive.
"""

import codecs
import json
import os
from contextlib import suppress
from enum import Enum
from pathlib import Path

from pydantic import ValidationError

from workbench.archive.tasks import Job, Task
from workbench.audio.recording import Recording, open_recording
from workbench.core.files import write_text
from workbench.core.versions import Entry, refuse_newer_json
from workbench.separation.storage.record import MOST_BYTES

_TABLES = ".csv", ".txt"


class ResultStatus(Enum):
    """What a job's folder holds. The values of those in its way follow the folder's name."""

    NOTHING = "holds no results"
    FINISHED = "holds these results"
    INCOMPLETE = "holds a part of these results"
    OTHER_INPUT = "holds results of another recording"
    OTHER_SETTINGS = "holds results made with other settings"
    CORRECTED = "holds files that were changed by hand, and lacks others"
    UNKNOWN = "holds results that were saved in another way, or whose record is damaged"


class Receipt(Entry):
    """`choices` is the task's digest of them, and `sizes` has every file but the record."""

    input_bytes: int
    input_modified_ns: int
    recorder: str | None
    choices: str
    extras: list[str]
    sizes: dict[str, int]
    input_path: str = ""  # where a review looks for the recording


class _Input(Entry):
    name: str
    sha256: str


class _Record(Entry):
    """The part that `separation.json` and `measurement.json` have in common."""

    format_version: int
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
        choices=task.choices(job, recording.recorder),
        extras=task.extras,
        input_path=os.fsencode(recording.path).decode(errors="replace"),
        sizes={file.relative_to(draft).as_posix(): file.stat().st_size for file in files},
    )
    record = json.loads(path.read_bytes()) | {"receipt": receipt.model_dump()}
    write_text(path, json.dumps(record, indent=2) + "\n")


def result_status(task: Task, job: Job) -> ResultStatus:
    path = f"{job.folder}/{task.record_name}"
    record = _read(path)
    if record is None or record.format_version > task.format_version:
        refuse_newer_json(Path(path), task.format_version)
    if record is None or record.receipt is None:
        return ResultStatus.UNKNOWN if os.path.lexists(path) else ResultStatus.NOTHING
    receipt = record.receipt
    untouched = _size_and_time(job.file) == (receipt.input_bytes, receipt.input_modified_ns)
    if not untouched and open_recording(job.file).checksum != record.input.sha256:
        return ResultStatus.OTHER_INPUT
    if receipt.choices != task.choices(job, receipt.recorder):
        return ResultStatus.OTHER_SETTINGS
    files = {_file_status(f"{job.folder}/{name}", size) for name, size in receipt.sizes.items()}
    if ResultStatus.INCOMPLETE not in files and set(task.extras) <= set(receipt.extras):
        return ResultStatus.FINISHED
    return ResultStatus.CORRECTED if ResultStatus.CORRECTED in files else ResultStatus.INCOMPLETE


def owner_of(task: Task, folder: Path) -> str | None:
    """The name of the recording whose results are in `folder`."""
    record = _read(f"{folder}/{task.record_name}")
    return record.input.name if record else None


def _file_status(file: str, size: int) -> ResultStatus:
    """A file that has grown, or a table that ends with a whole row, was changed on purpose."""
    with suppress(OSError):
        found = os.path.getsize(file)  # noqa: PTH202
        if found == size:
            return ResultStatus.FINISHED
        if found > size or (file.endswith(_TABLES) and Path(file).read_bytes().endswith(b"\n")):
            return ResultStatus.CORRECTED
    return ResultStatus.INCOMPLETE


def _size_and_time(file: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = file.stat()
        return status.st_size, status.st_mtime_ns
    return None


def _read(path: str) -> _Record | None:
    with suppress(OSError, ValidationError), open(path, "rb", buffering=0) as file:  # noqa: PTH123
        size = min(os.fstat(file.fileno()).st_size, MOST_BYTES)
        return _Record.model_validate_json(file.read(size).removeprefix(codecs.BOM_UTF8))
    return None
