"""What a project file holds, as JSON. Anything large is only named, and is in the data folder."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from workbench.audio.clock.settings import ClockSettings
from workbench.audio.response import Response
from workbench.calls.packing import StoredAnnotation
from workbench.core.versions import Entry
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.project.finding import RecordingEntry
from workbench.separation.model.grouping import Grouping
from workbench.separation.storage.recipe import RecipeEntry
from workbench.tables.selections.table import Selections

FORMAT_VERSION = 3
MOST_BYTES = 200_000_000

Key = Annotated[str, Field(pattern="^[0-9a-f]{32}$")]


class LevelEntry(Entry):
    """A separation. `nested` holds those of its stems, by group id.

    `components` and `suggestion` are as before the `edits`. Of a method that finds calls,
    `components` names its search, from which they follow, and there is no `suggestion`.
    """

    recipe: RecipeEntry
    components: Key
    suggestion: Key | None
    grouping: Grouping
    seconds: float
    in_blocks: bool
    nested: dict[int, "LevelEntry"]
    edits: tuple[StoredAnnotation, ...]


class KeptEntry(Entry):
    name: str
    channel: int
    excerpt: Region
    separation: LevelEntry


class StemEntry(Entry):
    separation: int
    path: tuple[int, ...]


class MeasurementsEntry(Entry):
    """`stems` says where those that were measured are, if they have not changed since."""

    found: Key
    stems: dict[str, StemEntry]


class ProjectFile(Entry):
    """`data` names the folder beside the file."""

    model_config = ConfigDict(allow_inf_nan=False)

    format_version: Literal[3]
    workbench_version: str
    recording: RecordingEntry
    data: str
    channel: int
    view: Region
    look: DisplaySettings
    selected: Region | None
    playhead: int
    calibration_db: float | None
    recipe: RecipeEntry
    separations: list[KeptEntry]
    current: int
    selections: Selections
    measurements: MeasurementsEntry | None = None
    edits: dict[int, tuple[StoredAnnotation, ...]]
    """The log of annotations of each channel."""
    response: Response | None = None
    clock: ClockSettings | None = None
