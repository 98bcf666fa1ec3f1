"""`separation.json`: what was separated, how, and which files came of it."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Final, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.audio.channel_files import open_stored, stored_names
from workbench.audio.recording import Recording
from workbench.audio.sound import Sound
from workbench.calls.packing import StoredAnnotation
from workbench.core.errors import WorkbenchError
from workbench.core.files import display_name
from workbench.core.version import VERSION
from workbench.core.versions import Entry, parse_json
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import BACKGROUND, Grouping
from workbench.separation.model.result import Separation
from workbench.separation.storage.recipe import RecipeEntry
from workbench.separation.storage.upgrade import upgrade
from workbench.tables.text import read_text

RECORD_NAME = "separation.json"
FORMAT_VERSION: Final = 3
MOST_BYTES = 32_000_000

SampleNumber = Annotated[int, Field(ge=0, lt=2**53)]


class InputEntry(Entry):
    """`files` hold the channels, if there are several. `sha256` is that of the one named."""

    name: str
    sha256: str
    sample_rate: int
    files: tuple[str, ...] = ()


class ExcerptEntry(Entry):
    """The samples are exact, and the seconds are for people. Neither span includes its end."""

    channel: int
    start_sample: SampleNumber
    end_sample: SampleNumber
    start_s: float
    end_s: float
    band_hz: tuple[float, float]


class PlotEntry(Entry):
    x_label: str
    y_label: str
    x: list[float | None]
    y: list[float | None]


class DiagnosticsEntry(Entry):
    """JSON has no NaN or infinity, so they are written as null."""

    values: dict[str, float | None]
    plots: list[PlotEntry]


class StemEntry(Entry):
    name: str
    file: str
    colour: str


class Fingerprint(Entry):
    """The components' energies, to check that a grouping is applied to the same ones."""

    count: int
    energy: float
    shares: list[Annotated[float, Field(ge=0, le=1)]]

    @classmethod
    def of(cls, sounds: Sequence[Sound]) -> Self:
        energies = [sound.energy() for sound in sounds]
        total = sum(energies)
        shares = [round(energy / (total or 1), 8) for energy in energies]
        return cls(count=len(sounds), energy=total, shares=shares)

    def matches(self, other: "Fingerprint") -> bool:
        """Whether they agree to 1 %, since processors round differently."""
        return (
            self.count == other.count
            and self.matches_in_total(other)
            and np.allclose(self.shares, other.shares, rtol=0.01, atol=1e-6)
        )

    def matches_in_total(self, other: "Fingerprint") -> bool:
        return bool(np.allclose(self.energy, other.energy, rtol=0.01, atol=0))


class SeparationEntry(RecipeEntry):
    """All that makes a separation from its excerpt. `nested` is by the id of the stem's group.

    `edited` says that the stems' components or names are not the method's suggestion.
    `edits` are the log of annotations, which applies before the grouping.
    """

    components: Fingerprint
    grouping: Grouping
    edited: bool
    nested: dict[int, "SeparationEntry"]
    edits: tuple[StoredAnnotation, ...]

    @model_validator(mode="after")
    def _check_agreement(self) -> Self:
        uncut = len(self.grouping.labels) - len(self.grouping.cuts)
        if not self.components.count == len(self.components.shares) == uncut:
            raise ValueError("each component must have one share and one label")
        if not self.nested.keys() <= {BACKGROUND, *(group.id for group in self.grouping.groups)}:
            raise ValueError("each nested separation must belong to a group")
        return self

    @staticmethod
    def of(separation: Separation) -> "SeparationEntry":
        grouping, suggestion = separation.grouping, separation.suggestion
        names = tuple(group.name for group in grouping.groups)
        return SeparationEntry(
            **dict(RecipeEntry.from_recipe(separation.recipe)),
            components=Fingerprint.of(separation.sounds),
            grouping=grouping,
            edited=(names, grouping.labels) != (suggestion.names, suggestion.labels)
            or bool(grouping.strokes),
            nested={id: SeparationEntry.of(inner) for id, inner in separation.nested.items()},
            edits=separation.edits,
        )

    def levels(self) -> Iterator["SeparationEntry"]:
        """This entry and all within it."""
        yield self
        for inner in self.nested.values():
            yield from inner.levels()


class _Heading(Entry):
    """A class of its own only so that these fields come first in the file."""

    format_version: Literal[3]
    workbench_version: str
    input: InputEntry
    excerpt: ExcerptEntry


class Record(SeparationEntry, _Heading):
    """File names are relative to the record. `attachments` are the files that are not stems."""

    stems: list[StemEntry]
    attachments: list[str]
    notices: list[str]
    diagnostics: DiagnosticsEntry

    @classmethod
    def describing(
        cls, separation: Separation, files: Sequence[str], attachments: Sequence[str]
    ) -> Self:
        """The record of a separation. `files` are in the order of its stems."""
        excerpt, found = separation.excerpt, separation.decomposition
        recording = excerpt.channel.recording
        return cls(
            format_version=FORMAT_VERSION,
            workbench_version=VERSION,
            input=InputEntry(
                name=display_name(recording.path),
                sha256=recording.checksum,
                sample_rate=recording.rate,
                files=tuple(stored_names(recording)),
            ),
            excerpt=ExcerptEntry(
                channel=excerpt.channel.number,
                start_sample=excerpt.start,
                end_sample=excerpt.stop,
                start_s=excerpt.start / excerpt.rate,
                end_s=excerpt.stop / excerpt.rate,
                band_hz=excerpt.band,
            ),
            **dict(SeparationEntry.of(separation)),
            stems=[
                StemEntry(name=stem.name, file=file, colour=stem.colour)
                for stem, file in zip(separation.stems, files, strict=True)
            ],
            attachments=list(attachments),
            notices=[*recording.notices, *separation.notices],
            diagnostics=DiagnosticsEntry.model_validate(found, from_attributes=True),
        )

    @property
    def files(self) -> set[str]:
        """Everything that was saved, the record included."""
        return {RECORD_NAME, *self.attachments, *(stem.file for stem in self.stems)}

    def excerpt_of(self, recording: Recording) -> Excerpt:
        """The excerpt that was separated. Raises if the recording's checksum differs."""
        if recording.checksum != self.input.sha256:
            raise WorkbenchError(
                f"{recording.path.name} is not the recording that was separated: its checksum "
                f"differs. Use the original {self.input.name}."
            )
        if tuple(stored_names(recording)) != self.input.files:
            recording = open_stored(recording.path, self.input.files, recording.clock)
        saved, rate = self.excerpt, recording.rate
        span = saved.start_sample / rate, saved.end_sample / rate
        return Excerpt.of(recording.channel(saved.channel), *span, saved.band_hz)


def read_record(path: Path) -> Record:
    text = read_text(path, MOST_BYTES)
    return parse_json(Record, text, path, FORMAT_VERSION, RECORD_NAME, upgrade)
