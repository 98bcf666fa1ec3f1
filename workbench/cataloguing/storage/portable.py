"""`catalogue.json`: the types and their exemplars, to be applied to another deployment."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from workbench.calls.whistles.contour import LONGEST, Contour
from workbench.cataloguing.catalogue import MOST_TYPES, WhistleType, checked_name
from workbench.cataloguing.contours import Contours
from workbench.core.errors import WorkbenchError
from workbench.core.files import write_text
from workbench.core.versions import Entry, parse_json, refuse_newer_json
from workbench.tables.text import read_text

FORMAT_VERSION = 1
FILE_NAME = "catalogue.json"
MOST_EXEMPLARS = 64

_MOST_BYTES = 50_000_000


class _Exemplar(Entry):
    """The frequencies are evenly spaced in time, from the first moment to the last."""

    duration_s: float = Field(ge=1e-4, le=100 * LONGEST)
    frequency_hz: tuple[Annotated[float, Field(ge=1e-3, le=1e7)], ...] = Field(min_length=2)

    def contour(self) -> Contour:
        times = np.linspace(0, self.duration_s, len(self.frequency_hz))
        return Contour(times, np.array(self.frequency_hz), times * np.nan)


class TypeEntry(Entry):
    name: str
    colour: str = Field(pattern="^#[0-9a-fA-F]{6}$")
    exemplars: tuple[_Exemplar, ...] = Field(max_length=MOST_EXEMPLARS)

    @classmethod
    def of(cls, one: WhistleType) -> Self:
        some = one.exemplars[:MOST_EXEMPLARS]
        pairs = zip(some.durations.tolist(), some.hertz.astype(float).round(3), strict=True)
        exemplars = (_Exemplar(duration_s=round(t, 6), frequency_hz=f.tolist()) for t, f in pairs)
        return cls(name=one.name, colour=one.colour, exemplars=tuple(exemplars))

    def whistle_type(self, id: int, *, kept: bool) -> WhistleType:
        exemplars = Contours.of(enumerate(one.contour() for one in self.exemplars))
        return WhistleType(id, checked_name(self.name), self.colour, kept, exemplars)


class _File(Entry):
    format_version: int
    types: tuple[TypeEntry, ...] = Field(max_length=MOST_TYPES)


def write_types(path: Path, types: Sequence[WhistleType]) -> None:
    """Write `catalogue.json`, with one type to a line."""
    refuse_newer_json(path, FORMAT_VERSION)
    lines = ",\n".join(json.dumps(TypeEntry.of(t).model_dump(), ensure_ascii=False) for t in types)
    write_text(path, f'{{"format_version": {FORMAT_VERSION}, "types": [\n{lines}\n]}}\n')


def read_types(path: Path) -> list[WhistleType]:
    """From the file, or from the folder that a catalogue was exported to."""
    path = path / FILE_NAME if path.is_dir() else path
    text = read_text(path, _MOST_BYTES)
    entries = parse_json(_File, text, path, FORMAT_VERSION, "catalogue").types
    try:
        types = [one.whistle_type(id, kept=True) for id, one in enumerate(entries, 1)]
    except WorkbenchError as error:
        raise WorkbenchError(f"{path} cannot be used. {error}") from error
    if len({one.name.casefold() for one in types}) < len(types):
        raise WorkbenchError(f"{path} cannot be used. Two of its types have the same name.")
    return types
