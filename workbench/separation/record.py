"""`separation.json`: what was separated, how, and which files came of it."""

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

from workbench.files import display_name
from workbench.separation.result import Separation
from workbench.version import VERSION

RECORD_NAME = "separation.json"


class _Entry(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class InputEntry(_Entry):
    name: str
    sha256: str
    sample_rate: int


class ExcerptEntry(_Entry):
    """The samples are exact, and the seconds are for people. Neither span includes its end."""

    channel: int
    start_sample: int
    end_sample: int
    start_s: float
    end_s: float
    band_hz: tuple[float, float]


class PlotEntry(_Entry):
    x_label: str
    y_label: str
    x: list[float | None]
    y: list[float | None]


class DiagnosticsEntry(_Entry):
    """JSON has no NaN or infinity, so they are written as null."""

    values: dict[str, float | None]
    plots: list[PlotEntry]


class StemEntry(_Entry):
    name: str
    file: str
    colour: str


class Record(_Entry):
    """File names are relative to the record. `attachments` are the files that are not stems."""

    format_version: Literal[1]
    workbench_version: str
    input: InputEntry
    excerpt: ExcerptEntry
    method: str
    preset: str
    sources: int | None
    settings: dict[str, bool | int | float | str | tuple[float, ...] | None]
    stems: list[StemEntry]
    attachments: list[str]
    notices: list[str]
    diagnostics: DiagnosticsEntry

    @classmethod
    def of(cls, separation: Separation, files: Sequence[str], attachments: Sequence[str]) -> Self:
        """`files` are in the order of the stems."""
        excerpt, recipe, found = separation.excerpt, separation.recipe, separation.decomposition
        recording = excerpt.channel.recording
        return cls(
            format_version=1,
            workbench_version=VERSION,
            input=InputEntry(
                name=display_name(recording.path),
                sha256=recording.checksum,
                sample_rate=recording.rate,
            ),
            excerpt=ExcerptEntry(
                channel=excerpt.channel.number,
                start_sample=excerpt.start,
                end_sample=excerpt.stop,
                start_s=excerpt.start / excerpt.rate,
                end_s=excerpt.stop / excerpt.rate,
                band_hz=excerpt.band,
            ),
            method=recipe.method.name,
            preset=recipe.preset,
            sources=recipe.sources,
            settings=recipe.settings.model_dump(),
            stems=[
                StemEntry(name=stem.name, file=file, colour=stem.colour)
                for stem, file in zip(separation.stems, files, strict=True)
            ],
            attachments=list(attachments),
            notices=[*recording.notices, *separation.notices],
            diagnostics=DiagnosticsEntry(
                values=dict(found.values),
                plots=[
                    PlotEntry(
                        x_label=plot.x_label,
                        y_label=plot.y_label,
                        x=plot.x.tolist(),
                        y=plot.y.tolist(),
                    )
                    for plot in found.plots
                ],
            ),
        )

    @property
    def files(self) -> set[str]:
        """Everything that was saved, the record included."""
        return {RECORD_NAME, *self.attachments, *(stem.file for stem in self.stems)}
