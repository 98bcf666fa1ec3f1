"""What can be done to every recording of an archive. Tasks can be sent to other processes."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar, Self

from workbench.archive.settings_file import SavedSettings
from workbench.audio.calibration import Calibration, Input, calibration_for, remembered
from workbench.audio.channel_files import open_as_channels
from workbench.audio.clock.settings import ClockSettings, zone_named
from workbench.audio.dead_channels import channel_notices, chosen_channel, dead_channels
from workbench.audio.placing import Placed, Placement
from workbench.audio.recording import Recording, open_recording
from workbench.audio.response import Response
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.measuring import export as measurement_export
from workbench.measuring import record as measurement_record
from workbench.measuring.plan import MeasurePlan, export_again, measure_to_folder
from workbench.measuring.reading import Results
from workbench.measuring.record import Unreadable
from workbench.measuring.run import measuring_recipe
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running import run
from workbench.separation.storage import export
from workbench.separation.storage.record import FORMAT_VERSION, RECORD_NAME, Record, SeparationEntry
from workbench.separation.storage.replay import replay
from workbench.tables.selections.stems import bounds_of, folders_for
from workbench.tables.selections.table import Selection, Selections

_USUAL_STEMS = 3
_SMALL_FILES = 44_000  # bytes of records and near-empty tables, in whole blocks of a drive
_TABLES_A_SECOND = 2_000  # bytes
_SEARCH_ALL = "To search them all, measure with --channel all."


@dataclass(frozen=True, slots=True)
class Job:
    """One folder of results to make: of a recording, or of one selection in it.

    `clock` is the one that the recording has had so far. If the folder `has_results` of the same
    settings, with these `extras`, a task may write those again without reading any sound.
    `files` hold the channels, if there are several. With no `channel`, the default one is used.
    """

    file: Path
    folder: Path
    row: Selection | None = None
    notices: tuple[str, ...] = ()
    clock: ClockSettings = field(default_factory=ClockSettings)
    has_results: bool = False
    extras: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
    channel: int | None = None

    def open(self) -> Recording:
        return open_as_channels(self.files or [self.file], self.file)

    def on(self, default_channel: int) -> Self:
        return replace(self, channel=self.channel or default_channel)

    @property
    def title(self) -> str:
        return f"{self.file.name}, selection {self.row.number}" if self.row else self.file.name


@dataclass(frozen=True)
class Separating:
    """Stems by `recipe`, or just as in the record `repeat`.

    With `selections`, each gets a folder, and is taken from its own channel if `channel` is None.
    """

    recipe: Recipe
    channel: int | None = None
    start: float | None = None
    end: float | None = None
    band: tuple[float, float] | None = None
    selections: Selections | None = None
    repeat: Record | None = None
    figure: bool = False
    components: bool = False
    placement: Placement | None = field(default=None, compare=False)

    record_name: ClassVar[str] = RECORD_NAME
    format_version: ClassVar[int] = FORMAT_VERSION

    @property
    def extras(self) -> list[str]:
        """What is written only on request, and changes nothing else."""
        return [name for name in ("figure", "components") if getattr(self, name)]

    def among(self, recordings: Iterable[Path]) -> Self:
        """The task for a run over these recordings, between which a table's rows are shared."""
        table = self.selections
        return replace(self, placement=Placement(table, recordings) if table else None)

    def jobs(self, whole: Job) -> list[Job]:
        if self.selections is None:
            return [replace(whole, channel=self.channel)]
        placed = (self.placement or Placement(self.selections)).of(whole.file)
        if placed.doubt:
            raise WorkbenchError(placed.doubt)
        rows = placed.rows
        if self.channel:  # on which a selection is separated once, however many it was drawn on
            rows = tuple({row.number: row for row in rows}.values())
        # A table that was drawn on one file of several counts its channels within that file.
        before = whole.open().own_channel - 1 if whole.files else 0
        jobs = [
            replace(whole, folder=inner, row=row, channel=self.channel or before + row.channel)
            for inner, row in folders_for(rows, whole.folder).items()
        ]
        return [*(replace(job, notices=placed.notices) for job in jobs[:1]), *jobs[1:]]

    def choices(self, job: Job, source: Input) -> str:
        """A digest of every choice on which the results depend."""
        settings, bounds = self._settings, _as_floats(*self._bounds(job))
        return settings if self.repeat else _digest(settings, bounds, *_sizes(job))

    def reads_alike(self, job: Job, source: Input, record: Mapping[str, Any]) -> bool:
        """Stems have no clock or calibration."""
        return True

    def excerpt(self, job: Job, recording: Recording) -> Excerpt:
        if self.repeat:
            return self.repeat.excerpt_of(recording)
        channel, start, end, band = self._bounds(job)
        return Excerpt.of(chosen_channel(recording, channel), start, end, band)

    def space(self, excerpt: Excerpt) -> int:
        """Bytes. Unless it is told, a method decides on the number of stems as it goes."""
        sources = self.recipe.sources
        stems = len(self.repeat.stems) if self.repeat else sources + 1 if sources else _USUAL_STEMS
        return _SMALL_FILES + 4 * stems * (1 + self.components) * excerpt.frames

    def outdated(self, job: Job, recording: Recording) -> list[Path]:
        return export.files_to_replace(job.folder, recording, overwrite=True)

    def write(self, job: Job, recording: Recording, folder: Path, progress: Progress) -> list[str]:
        """Returns notices for the user."""
        excerpt, step = self.excerpt(job, recording), portion(progress, 0, 0.9)
        if self.repeat:
            separation = replay(self.repeat, excerpt, step)
        else:
            separation = run.separate(excerpt, self.recipe, step)
        extras = {*self.extras, *job.extras}
        extra = partial(_add_figure, separation) if "figure" in extras else None
        export.save_stems(
            separation,
            folder,
            components="components" in extras,
            progress=portion(progress, 0.9, 1),
            extra=extra,
        )
        number = excerpt.channel.number
        doubts = calibration_for(recording, channel=number).notices if self.figure else ()
        return [*job.notices, *recording.notices, *separation.notices, *doubts]

    @cached_property
    def _settings(self) -> str:
        if self.repeat:
            fields = {"excerpt", *SeparationEntry.model_fields}
            return _digest(self.repeat.model_dump(mode="json", include=fields))
        return _digest(_choices(self.recipe))

    def _bounds(
        self, job: Job
    ) -> tuple[int | None, float | None, float | None, tuple[float, float] | None]:
        if job.row:
            return job.channel, *bounds_of(job.row)
        return job.channel, self.start, self.end, self.band


@dataclass(frozen=True)
class Measuring:
    """Tables by `plan`. The `calibrations` travel with it, as another machine has its own.

    The plan's clock, and then the `clock_changes`, are laid over the one that a recording has had.
    With `all_channels`, each live channel gets a folder of results. The totals are by the hours
    of `local_zone`, if one is named.
    """

    plan: MeasurePlan
    calibrations: Mapping[str, Calibration] = field(default_factory=remembered)
    clock_changes: Mapping[str, object] = field(default_factory=dict)
    all_channels: bool = False
    local_zone: str = ""
    channel_calibrations: tuple[
        float, ...
    ] = ()  # from the first channel on, in place of the plan's
    placement: Placement | None = field(default=None, compare=False)

    record_name: ClassVar[str] = measurement_record.RECORD_NAME
    format_version: ClassVar[int] = measurement_record.FORMAT_VERSION

    def __post_init__(self) -> None:
        if self.local_zone:
            zone_named(self.local_zone)
        for full_scale in self.channel_calibrations:
            Calibration(full_scale)

    @property
    def extras(self) -> list[str]:
        return [name for name in ("rocca", "artwarp", "silbido") if getattr(self.plan, name)]

    def among(self, recordings: Iterable[Path]) -> Self:
        """The task for a run over these recordings, between which a table's rows are shared."""
        plan, table, recordings = self.plan, self.plan.boxes, list(recordings)
        if plan.detections and len(recordings) > 1:
            plan = replace(plan, detections=replace(plan.detections, by_name=True))
        return replace(self, plan=plan, placement=Placement(table, recordings) if table else None)

    def jobs(self, whole: Job) -> list[Job]:
        self._placed(whole.file)  # refuses a table of other recordings before any work is done
        if not self.all_channels:
            return [replace(whole, channel=self.plan.channel)]
        recording = whole.open()
        usual, dead = chosen_channel(recording).number, dead_channels(recording)
        return [
            replace(whole, channel=n, folder=whole.folder if n == usual else _beside(whole, n))
            for n in range(1, recording.channels + 1)
            if n not in dead
        ]

    def choices(self, job: Job, source: Input) -> str:
        plan = self.plan
        rows = self._placed(job.file).rows if plan.boxes else None
        boxes = rows and [row.model_dump(mode="json") for row in rows]
        bounds = _as_floats(job.channel, plan.start, plan.end, plan.band)
        if plan.detections:
            timeline = open_recording(job.file).with_clock(self._clock(job)).timeline
            sources = plan.detections.sources_of(job.file, timeline)
            files = [(one.path.name, one.stamp[0]) for one in sources]
            placed = timeline and any(one.during for one in sources) and timeline.to_json()
            return _digest(self._settings, bounds, boxes, files, placed)
        # Energy is measured on the sound itself, so only it depends on the calibration.
        return _digest(
            self._settings, bounds, boxes, boxes and repr(self._levels(job, source)), *_sizes(job)
        )

    def reads_alike(self, job: Job, source: Input, record: Mapping[str, Any]) -> bool:
        """Whether the tables of this record have the clock and the calibration that are wanted."""
        levels = self._levels(job, source)
        curve = record.get("response")
        stored = record.get("calibration_db"), Response.from_json(curve) if curve else None
        same_clock = record["input"].get("clock", {}) == self._clock(job).given()
        return same_clock and levels in (None, stored)

    def excerpt(self, job: Job, recording: Recording) -> Excerpt:
        return replace(self.plan, channel=job.channel).excerpt(recording)

    def space(self, excerpt: Excerpt) -> int:
        return _SMALL_FILES + _TABLES_A_SECOND * excerpt.frames // excerpt.rate

    def outdated(self, job: Job, recording: Recording) -> list[Path]:
        return measurement_export.MEASUREMENT_FOLDER.files_to_replace(job.folder, overwrite=True)

    def write(self, job: Job, recording: Recording, folder: Path, progress: Progress) -> list[str]:
        channel, clock = chosen_channel(recording, job.channel).number, self._clock(job)
        plan = replace(self.plan, channel=channel)
        given = self._given(job.on(channel), Input.of(recording, channel))
        applied = calibration_for(
            recording, given, plan.response, self.calibrations, channel=channel
        )
        extras: dict[str, Any] = dict.fromkeys(job.extras, True)
        plan = replace(plan, calibration=applied.full_scale, response=applied.response, **extras)
        recording = recording.with_clock(clock).noting(applied.notices)
        if not (job.channel or plan.recipe.array):
            recording = recording.noting(channel_notices(recording, channel, _SEARCH_ALL))
        notices = list(recording.notices)
        if clock != plan.clock.changed(self.clock_changes):
            notices.append(
                f"It keeps the clock that was set for it or its site: {clock.in_words()}."
            )
        if job.has_results and not plan.boxes:
            with suppress(Unreadable):  # and so must be measured again
                export_again(Results.open(job.folder), recording, folder, plan)
                return notices
        return [
            *notices,
            *measure_to_folder(recording, folder, plan, progress, self.placement).notices,
        ]

    @cached_property
    def _settings(self) -> str:
        """A taught detector counts by its content, wherever its file lies."""
        groups = {name: group.values() for name, group in self.plan.detectors}
        groups["calls"]["detector"] = self.plan.detectors.calls.detector_name
        return _digest(_choices(self.plan.recipe), *groups.values())

    def _placed(self, file: Path) -> Placed:
        boxes = self.plan.boxes
        return (self.placement or Placement(boxes)).of(file) if boxes else Placed()

    def _clock(self, job: Job) -> ClockSettings:
        return job.clock.changed({**self.plan.clock.given(), **self.clock_changes})

    def _given(self, job: Job, source: Input) -> float | None:
        """The level of full scale that was given for the job's channel.

        One value for all channels is the first's, and the others allow for their gains.
        """
        if levels := self.channel_calibrations:
            if (channel := job.channel or 1) > len(levels):
                raise WorkbenchError(f"No calibration was given for channel {channel}.")
            return levels[channel - 1]
        given = self.plan.calibration
        return given - (source.gain or 0) if given is not None and self.all_channels else given

    def _levels(self, job: Job, source: Input) -> tuple[float, Response | None] | None:
        """Full scale and the response curve, if there is a calibration."""
        given, response = self._given(job, source), self.plan.response
        found = source.calibration(self.calibrations) if given is None else Calibration(given)
        found = found.with_response(response) if found and response else found
        return (found.full_scale, found.response) if found else None


Task = Separating | Measuring


def plan_of(saved: SavedSettings) -> MeasurePlan:
    """How to measure with these settings."""
    recipe = measuring_recipe(saved.recipe)
    if recipe.method != saved.recipe.stems_recipe().method:
        raise SettingError(
            f"These settings are for the {saved.recipe.method.name} method, but measuring uses "
            f"the {recipe.method.name} method. Save settings with that method chosen."
        )
    detectors = saved.recipe.detectors(saved.detectors)
    return MeasurePlan(recipe, detectors, saved.channel, band=saved.band, clock=saved.clock)


def _as_floats(
    channel: int | None, start: float | None, end: float | None, band: tuple[float, float] | None
) -> list[float]:
    """So that 500 and 500.0, or no start and a start at 0, have one digest."""
    return [float(x) for x in (channel or 0, start or 0, end or math.inf, *(band or (0, math.inf)))]


def _beside(job: Job, channel: int) -> Path:
    """The folder for one of a recording's further channels."""
    return job.folder.with_name(f"{job.file.name} (channel {channel})")


def _sizes(job: Job) -> list[int]:
    """Of the channels' files, so that one which was added, or has grown, makes other results."""
    return [file.stat().st_size for file in job.files]


def _digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def _choices(recipe: Recipe) -> list[object]:
    """Not the preset, which only names where the settings started from."""
    array = [recipe.array.model_dump()] if recipe.array else []
    return [recipe.method.name, recipe.sources, recipe.settings.values(), *array]


def _add_figure(separation: Separation, folder: Path) -> None:
    # Slow to import, and most runs draw nothing.
    from workbench.pictures.figure import excerpt_figure
    from workbench.pictures.style import figure_style

    channel = separation.excerpt.channel
    full_scale, response, _ = calibration_for(channel.recording, channel=channel.number)
    with figure_style():
        excerpt_figure(separation.excerpt, separation, None, full_scale, response).savefig(
            folder / "figure.png"
        )
