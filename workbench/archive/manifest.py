"""The `receipt` in a result's record, by which a later run knows it without reading any sound.

Paths are joined as text, since `pathlib` would double the time taken to check an archive.
"""

import codecs
import json
import os
from contextlib import suppress
from enum import Enum
from pathlib import Path

from pydantic import ConfigDict, Field, ValidationError

from workbench.archive.tasks import Job, Task
from workbench.audio.calibration import Input
from workbench.audio.dead_channels import chosen_channel
from workbench.audio.recording import Recording, open_recording
from workbench.core.files import file_digest, write_text
from workbench.core.result_folders import table_digests
from workbench.core.version import VERSION
from workbench.core.versions import Entry, refuse_newer_json
from workbench.separation.storage.record import MOST_BYTES


class ResultStatus(Enum):
    """What a job's folder holds. The values of those in its way follow the folder's name."""

    NOTHING = "holds no results"
    FINISHED = "holds these results"
    INCOMPLETE = "holds a part of these results, or gives them another clock or calibration"
    EARLIER = "holds these results by another release"
    EARLIER_INCOMPLETE = "holds results by another release, which cannot be brought up to date"
    OTHER_INPUT = "holds results of another recording"
    OTHER_SETTINGS = "holds results made with other settings"
    CORRECTED = "holds tables that were changed by hand, and would have to be written again"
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
    default_channel: int = 1
    recorder_channel: int = 1
    channel_gain: float | None = None

    @property
    def source(self) -> Input:
        return Input(self.recorder, self.recorder_channel, self.channel_gain)


class _Input(Entry):
    model_config = ConfigDict(extra="allow")

    name: str
    sha256: str


class _Record(Entry):
    """The part that `separation.json` and `measurement.json` have in common."""

    model_config = ConfigDict(extra="allow")

    format_version: int
    workbench_version: str
    input: _Input
    tables: dict[str, str] = Field(default_factory=dict)
    receipt: Receipt | None = None


def add_receipt(
    task: Task, job: Job, recording: Recording, before: os.stat_result, draft: Path
) -> None:
    """`before` is from before the recording was read, in case it was still being copied."""
    path = draft / task.record_name
    files = sorted(file for file in draft.rglob("*") if file.is_file() and file != path)
    default = chosen_channel(recording).number
    source = Input.of(recording, job.channel or default)
    receipt = Receipt(
        input_bytes=before.st_size,
        input_modified_ns=before.st_mtime_ns,
        recorder=source.recorder,
        recorder_channel=source.channel,
        channel_gain=source.gain,
        default_channel=default,
        choices=task.choices(job.on(default), source),
        extras=sorted({*task.extras, *job.extras}),
        input_path=os.fsencode(recording.path).decode(errors="replace"),
        sizes={file.relative_to(draft).as_posix(): file.stat().st_size for file in files},
    )
    record = json.loads(path.read_bytes())
    record |= {"tables": table_digests(draft), "receipt": receipt.model_dump()}
    write_text(path, json.dumps(record, indent=2) + "\n")


def result_status(task: Task, job: Job) -> ResultStatus:
    path = f"{job.folder}/{task.record_name}"
    record = _read(path)
    if record is None or record.format_version > task.format_version:
        refuse_newer_json(Path(path), task.format_version)
    if record is None or record.receipt is None:
        return ResultStatus.UNKNOWN if os.path.lexists(path) else ResultStatus.NOTHING
    receipt = record.receipt
    job = job.on(receipt.default_channel)
    untouched = _size_and_time(job.file) == (receipt.input_bytes, receipt.input_modified_ns)
    if not untouched and open_recording(job.file).checksum != record.input.sha256:
        return ResultStatus.OTHER_INPUT
    as_asked = set(task.extras) <= set(receipt.extras) and task.reads_alike(
        job, receipt.source, record.model_dump(exclude={"receipt"})
    )
    if record.workbench_version != VERSION:  # whose settings cannot be compared with these
        return ResultStatus.EARLIER if as_asked else ResultStatus.EARLIER_INCOMPLETE
    if receipt.choices != task.choices(job, receipt.source):
        return ResultStatus.OTHER_SETTINGS
    sizes = {name: (_size_and_time(f"{job.folder}/{name}") or (0, 0))[0] for name in receipt.sizes}
    # A shorter table may have had rows deleted, so only an empty one is taken to be damaged.
    whole = (
        n >= (1 if name in record.tables else receipt.sizes[name]) for name, n in sizes.items()
    )
    if as_asked and all(whole):
        return ResultStatus.FINISHED
    tables = (name for name in record.tables if sizes.get(name))
    changed = any(file_digest(f"{job.folder}/{name}") != record.tables[name] for name in tables)
    grown = any(n > receipt.sizes[name] for name, n in sizes.items() if name not in record.tables)
    return ResultStatus.CORRECTED if changed or grown else ResultStatus.INCOMPLETE


def owner_of(task: Task, folder: Path) -> str | None:
    """The name of the recording whose results are in `folder`."""
    record = _read(f"{folder}/{task.record_name}")
    return record.input.name if record else None


def extras_of(task: Task, folder: Path) -> tuple[str, ...]:
    """What the results in `folder` hold that is written only on request."""
    record = _read(f"{folder}/{task.record_name}")
    return tuple(record.receipt.extras) if record and record.receipt else ()


def _size_and_time(file: Path | str) -> tuple[int, int] | None:
    with suppress(OSError):
        status = os.stat(file)  # noqa: PTH116
        return status.st_size, status.st_mtime_ns
    return None


def _read(path: str) -> _Record | None:
    with suppress(OSError, ValidationError), open(path, "rb", buffering=0) as file:  # noqa: PTH123
        size = min(os.fstat(file.fileno()).st_size, MOST_BYTES)
        return _Record.model_validate_json(file.read(size).removeprefix(codecs.BOM_UTF8))
    return None
