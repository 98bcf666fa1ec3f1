"""Labelled boxes of time and frequency, and the table that holds them."""

from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from workbench.core.errors import WorkbenchError
from workbench.tables.selections.matching import match, name_key

MOST_SELECTIONS = 100_000
MOST_SECONDS = 1e10
MOST_HERTZ = 1e9
MOST_NUMBER = 10**9
FILE_COLUMNS = ("Begin File", "Begin Path", "End File", "End Path")

Key = tuple[int, int]
"""A row's number and channel. A selection has the same number on each of its channels."""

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
    def key(self) -> Key:
        return self.number, self.channel

    @property
    def length(self) -> float:
        return self.end - self.begin

    def changed(self, **changes: Any) -> "Selection":
        return Selection(**(dict(self) | changes))

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


class Selections(BaseModel):
    """No two rows have the same `key`. `columns` are those that the workbench only carries."""

    model_config = _STORED

    rows: tuple[Selection, ...] = Field(default=(), max_length=MOST_SELECTIONS)
    label_column: str = "Annotation"
    columns: tuple[str, ...] = ()
    notices: tuple[str, ...] = Field(default=(), exclude=True)
    """What had to be assumed in reading the table."""

    @model_validator(mode="after")
    def _check_numbers(self) -> Self:
        if len({row.key for row in self.rows}) < len(self.rows):
            raise ValueError("two selections have the same number and channel")
        return self

    @property
    def files(self) -> list[str]:
        return [file for file in dict.fromkeys(row.file for row in self.rows) if file]

    @property
    def next_number(self) -> int:
        return max((row.number for row in self.rows), default=0) + 1

    def sources(self) -> list[str]:
        """Each row's file, with its folders if the table gives them."""
        headings = {column.casefold() for column in FILE_COLUMNS}
        places = [at for at, column in enumerate(self.columns) if column.casefold() in headings]
        if not places:
            return [row.file for row in self.rows]
        places.sort(key=lambda place: self.columns[place].casefold()[0])  # Begin before End

        @cache
        def source(file: str, *paths: str) -> str:
            own = (p for p in paths if ("/" in p or "\\" in p) and name_key(p) == name_key(file))
            return file and next(own, file)

        return [source(row.file, *map(row.cell, places)) for row in self.rows]

    def of(self, recording: Path) -> list[Selection]:
        """The rows of a recording, as they are stored. `audio.placing` also decides their times."""
        sources = self.sources()
        own = {"", *match(dict.fromkeys(filter(None, sources)), recording).sources}
        return [row for row, source in zip(self.rows, sources, strict=True) if source in own]

    def holding(self, rows: Collection[Selection]) -> "Selections":
        if len(rows) > MOST_SELECTIONS:
            raise WorkbenchError(f"A table can hold at most {MOST_SELECTIONS} selections.")
        return self.model_copy(update={"rows": tuple(rows)})

    def revised(self, new: Selection, old: Selection | None = None) -> "Selections":
        """A copy with `new` in place of `old`, which is needed only if the channel has changed."""
        key = (old or new).key
        if key != new.key and any(row.key == new.key for row in self.rows):
            raise WorkbenchError(f"Selection {new.number} is on channel {new.channel} already.")
        return self.holding([new if row.key == key else row for row in self.rows])

    def without(self, keys: Collection[Key]) -> "Selections":
        return self.holding([row for row in self.rows if row.key not in keys])


NO_SELECTIONS = Selections.model_construct()
"""Made without validation, whose set-up would delay the window."""
