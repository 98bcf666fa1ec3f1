"""Labelled boxes of time and frequency, and the table that holds them."""

from collections.abc import Collection
from pathlib import PureWindowsPath
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from workbench.core.errors import WorkbenchError

MOST_SELECTIONS = 100_000
MOST_SECONDS = 1e10
MOST_HERTZ = 1e9
MOST_NUMBER = 10**9

_STORED = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Selection(BaseModel):
    """In seconds from the start of its recording, and hertz. No `high` means no upper limit."""

    model_config = _STORED

    number: int = Field(ge=1)
    begin: float = Field(ge=0, le=MOST_SECONDS)
    end: float = Field(ge=0, le=MOST_SECONDS)
    low: float = Field(default=0.0, ge=0, le=MOST_HERTZ)
    high: float | None = Field(default=None, ge=0, le=MOST_HERTZ)
    channel: int = Field(default=1, ge=1)
    label: str = ""
    file: str = ""
    """The recording's name, if the table gives it."""
    file_start: float = 0.0
    """Raven lays the files of a table end to end. This is the second at which `file` begins."""
    cells: tuple[str, ...] = ()
    """Under the table's other `columns`. Those missing at the end are blank."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.end < self.begin or (self.high is not None and self.high < self.low):
            raise ValueError("a selection cannot end before it begins")
        return self

    @property
    def length(self) -> float:
        return self.end - self.begin

    def changed(self, **changes: Any) -> "Selection":
        return Selection(**(dict(self) | changes))

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""

    def belongs_to(self, recording: str) -> bool:
        return not self.file or _bare(self.file) == _bare(recording)


class Selections(BaseModel):
    """No two rows have the same number. `columns` are those that the workbench only carries."""

    model_config = _STORED

    rows: tuple[Selection, ...] = Field(default=(), max_length=MOST_SELECTIONS)
    label_column: str = "Annotation"
    columns: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _check_numbers(self) -> Self:
        if len({row.number for row in self.rows}) < len(self.rows):
            raise ValueError("two selections have the same number")
        return self

    @property
    def files(self) -> list[str]:
        return [file for file in dict.fromkeys(row.file for row in self.rows) if file]

    @property
    def next_number(self) -> int:
        return max((row.number for row in self.rows), default=0) + 1

    def of(self, recording: str) -> list[Selection]:
        """The rows of the recording with this file name."""
        samples = {row.file: row for row in self.rows}
        files = {file for file, row in samples.items() if row.belongs_to(recording)}
        return [row for row in self.rows if row.file in files]

    def holding(self, rows: Collection[Selection]) -> "Selections":
        if len(rows) > MOST_SELECTIONS:
            raise WorkbenchError(f"A table can hold at most {MOST_SELECTIONS} selections.")
        return self.model_copy(update={"rows": tuple(rows)})

    def revised(self, new: Selection) -> "Selections":
        return self.holding([new if row.number == new.number else row for row in self.rows])

    def without(self, numbers: Collection[int]) -> "Selections":
        return self.holding([row for row in self.rows if row.number not in numbers])


def _bare(file: str) -> str:
    """The key for matching recordings: the file name without folder or extension."""
    return PureWindowsPath(file).stem.casefold()


NO_SELECTIONS = Selections.model_construct()
"""Made without validation, whose set-up would delay the window."""
