"""`catalogue.json`: the types and their exemplars, to be applied to another deployment."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from workbench.calls.whistles.contour import LONGEST, Contour
from workbench.cataloguing.catalogue import MOST_TYPES, WhistleType, checked_name
from workbench.cataloguing.contours import Contours, outline
from workbench.core.errors import WorkbenchError
from workbench.core.files import write_text
from workbench.core.versions import Entry, parse_json, refuse_newer_json
from workbench.tables.text import read_text

FORMAT_VERSION = 2
FILE_NAME = "catalogue.json"
MOST_EXEMPLARS = 64

_MOST_BYTES = 50_000_000


class _Exemplar(Entry):
    """The frequencies are evenly spaced in time, from the first moment to the last.

    Those of a burst pulse are its pulse rates. Version 1 held only whistles, and had no `kind`.
    """

    duration_s: float = Field(ge=1e-4, le=100 * LONGEST)
    frequency_hz: tuple[Annotated[float, Field(ge=1e-3, le=1e7)], ...] = Field(min_length=2)
    kind: Literal["whistle", "burst pulse"] = "whistle"
    high_tone_hz: float = Field(0, ge=0, le=1e7)

    def contour(self) -> Contour:
        hertz = np.array(self.frequency_hz)
        return outline(self.duration_s, hertz, self.kind != "whistle", self.high_tone_hz)


class TypeEntry(Entry):
    name: str
    colour: str = Field(pattern="^#[0-9a-fA-F]{6}$")
    exemplars: tuple[_Exemplar, ...] = Field(max_length=MOST_EXEMPLARS)

    @classmethod
    def of(cls, one: WhistleType) -> Self:
        some = one.exemplars[:MOST_EXEMPLARS]
        exemplars = (
            _Exemplar(
                duration_s=round(float(some.durations[n]), 6),
                frequency_hz=some.hertz[n].astype(float).round(3).tolist(),
                kind="burst pulse" if some.pulsed[n] else "whistle",
                high_tone_hz=round(float(some.tones[n]), 1),
            )
            for n in range(len(some))
        )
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
    lines = ",\n".join(
        json.dumps(TypeEntry.of(t).model_dump(exclude_defaults=True), ensure_ascii=False)
        for t in types
    )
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
