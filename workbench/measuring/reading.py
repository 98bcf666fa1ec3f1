"""Reading the folder that `measure` wrote for one recording. The recording is not needed."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from workbench.audio.response import Response
from workbench.calls.call import Calls
from workbench.calls.packing import unpacked
from workbench.calls.settings import DetectorSettings
from workbench.calls.snr import knowing_snr
from workbench.core.files import file_digest
from workbench.measuring.corrections import CORRECTED_TABLES, corrected
from workbench.measuring.record import (
    CALLS_NAME,
    FORMAT_VERSION,
    RECORD_NAME,
    MeasuredFile,
    Record,
    Unreadable,
    reading,
)
from workbench.measuring.spectra_file import SPECTRA_NAME, read_snr
from workbench.measuring.tables import CallTables
from workbench.measuring.upgrade import calls_from_tables, upgrade


@dataclass(frozen=True, eq=False)
class Results:
    """The results of one recording, in the folder at `path`. Reading them raises `Unreadable`.

    `counted_once` takes the place of the calls where another recording has some of them too.
    """

    path: Path
    record: Record
    file: MeasuredFile
    counted_once: Calls | None = None
    _digests: dict[str, str] = field(default_factory=dict)

    @classmethod
    def open(cls, root: Path, folder: str = "") -> Self:
        """Reads only the record. `folder` is within `root`."""
        with reading(path := root / folder / RECORD_NAME):
            record = json.loads(path.read_bytes())
            if record["format_version"] > FORMAT_VERSION:
                raise Unreadable(f"{RECORD_NAME} comes from a newer Dolphin Workbench")
            record = upgrade(record)
        return cls(path.parent, record, MeasuredFile.of(folder, record))

    @property
    def calls(self) -> Calls:
        """What the detectors found, with the corrections that were made to its tables by hand."""
        return self.counted_once or self._corrected[0]

    @property
    def notices(self) -> list[str]:
        """On what was made of each of those tables."""
        return self._corrected[1] + list(() if self.record["calls_sha256"] else self.found.notices)

    @property
    def unread(self) -> list[str]:
        """A notice on each of the other tables that was changed by hand."""
        others = (name for name in self.record["tables"] if name[:-4] not in CORRECTED_TABLES)
        return [
            f"{name} was changed by hand. It is kept, but not read."
            for name in filter(self.is_changed, others)
        ]

    @cached_property
    def found(self) -> Calls:
        """What the detectors found."""
        if not self.record["calls_sha256"]:
            calls, snr = calls_from_tables(self.path, self.settings.clicks, self.file.rate), {}
            with suppress(Unreadable):  # until their levels are added
                snr = read_snr(self.path, self.file)
            return replace(calls, every=tuple(knowing_snr(c, snr.get(c.id)) for c in calls.every))
        with reading(path := self.path / CALLS_NAME), path.open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != self.record["calls_sha256"]:
                raise ValueError
            file.seek(0)
            with np.load(file) as stored:
                content = json.loads(stored["calls"].tobytes())
                return unpacked(content, stored.__getitem__, self.settings.clicks)

    @cached_property
    def key(self) -> str:
        """A digest that changes whenever `calls`, their calibrated levels or the spectra do."""
        names = CORRECTED_TABLES if self.record["calls_sha256"] else (*CORRECTED_TABLES, "contours")
        state = [self.record[name] for name in ("calls_sha256", "calibration_db", "response")]
        state += [self.digest(CALLS_NAME), *(self.digest(f"{name}.csv") for name in names)]
        with suppress(OSError):
            state.append((self.path / SPECTRA_NAME).stat().st_size)
        return hashlib.sha256(json.dumps(state).encode()).hexdigest()

    @cached_property
    def settings(self) -> DetectorSettings:
        """Not checked, since a release may have allowed other values."""
        groups = {
            name: usual.model_copy(update=self.record.get(name, {}))
            for name, usual in DetectorSettings()
        }
        return DetectorSettings.model_construct(**groups)

    @property
    def bounds(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The span that was measured, in seconds, and the band, in hertz."""
        band = (self.record["separation"] or {}).get("band_hz", (0, np.inf))
        return (self.file.begin, self.file.end), band

    @cached_property
    def response(self) -> Response | None:
        with reading(Path(RECORD_NAME)):
            if not (curve := self.record["response"]):
                return None
            return Response.from_json(curve)

    def tables(self, calls: Calls) -> CallTables:
        return CallTables(calls, self.file.timeline, self.file.calibration, self.response)

    def digest(self, name: str) -> str:
        """Of a file in the folder, or blank if it is missing."""
        if name not in self._digests:
            self._digests[name] = file_digest(self.path / name)
        return self._digests[name]

    @cached_property
    def _corrected(self) -> tuple[Calls, list[str]]:
        changed = [name for name in CORRECTED_TABLES if self.is_changed(f"{name}.csv")]
        return corrected(self.tables(self.found), self.path, changed)

    def is_changed(self, name: str) -> bool:
        """Whether a table is there, but not as it was written."""
        return name in self.record["tables"] and self.digest(name) not in (
            "",
            self.record["tables"][name],
        )
