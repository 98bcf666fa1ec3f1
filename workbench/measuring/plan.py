"""From a recording to its measurements, by a plan that can be sent to another process."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.calibration import Calibration
from workbench.audio.clock.settings import ClockSettings
from workbench.audio.dead_channels import chosen_channel
from workbench.audio.placing import Placement
from workbench.audio.recording import Recording
from workbench.audio.response import Response, equalised
from workbench.calls.energy import energy_columns, energy_of, is_too_small
from workbench.calls.settings import DetectorSettings
from workbench.core.progress import Progress, no_progress, portion
from workbench.importing.detections import Detections
from workbench.measuring.delays import delay_rows
from workbench.measuring.export import DELAYS_NAME, ENERGY_NAME, save_measurement
from workbench.measuring.fragments import edge_fragments
from workbench.measuring.importing import imported
from workbench.measuring.noise import with_levels
from workbench.measuring.reading import Results
from workbench.measuring.record import Unreadable
from workbench.measuring.result import Measurement
from workbench.measuring.run import measure
from workbench.measuring.spectra_file import read_spectra
from workbench.separation.model.excerpt import Excerpt, check_bounds
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running.live import Live
from workbench.separation.running.run import separate
from workbench.separation.running.whole import sample_notices
from workbench.tables.selections.raven import BEGIN, END, HIGH, LOW
from workbench.tables.selections.table import Selection, Selections
from workbench.tables.writing import write_csv


@dataclass(frozen=True)
class MeasurePlan:
    """Every choice but the recording. The energy in `boxes` is measured as well.

    With no `channel`, each recording's default is searched.
    """

    recipe: Recipe = field(default_factory=Recipe.named)
    detectors: DetectorSettings = field(default_factory=DetectorSettings)
    channel: int | None = None
    start: float | None = None
    end: float | None = None
    band: tuple[float, float] | None = None
    calibration: float | None = None
    boxes: Selections | None = None
    rocca: bool = False
    artwarp: bool = False
    silbido: bool = False
    response: Response | None = None
    clock: ClockSettings = field(default_factory=ClockSettings)
    detections: Detections | None = None
    """Another program's, which are imported in place of detecting."""

    def __post_init__(self) -> None:
        check_bounds(self.start, self.end, self.band)
        if self.calibration is not None:
            Calibration(self.calibration)

    def changed(self, changes: Mapping[str, object]) -> Self:
        """With other settings of the detectors, whose names are dotted, or of the method."""
        dotted = {name: value for name, value in changes.items() if "." in name}
        plain = {name: value for name, value in changes.items() if name not in dotted}
        recipe = replace(self.recipe, settings=self.recipe.settings.changed(plain))
        return replace(self, recipe=recipe, detectors=self.detectors.changed(dotted))

    def excerpt(self, recording: Recording) -> Excerpt:
        return Excerpt.of(chosen_channel(recording, self.channel), self.start, self.end, self.band)

    def run(
        self, recording: Recording, progress: Progress = no_progress
    ) -> tuple[Separation, Measurement]:
        """Finding calls reads none of the usual stems, so those are only made where read."""
        excerpt = self.excerpt(recording)
        if self.detections:
            found = imported(self.detections, excerpt, self.detectors, progress, self.recipe.array)
            return Live(excerpt.all_frequencies(), self.recipe).separation(), found
        if self.recipe.has_usual_stems and not (self.boxes or self.recipe.method.calls_from):
            separation = Live(excerpt.all_frequencies(), self.recipe).separation()
            found = measure(separation, self.detectors, within=excerpt, progress=progress)
            return separation, replace(found, notices=(*sample_notices(excerpt), *found.notices))
        separation = separate(excerpt.all_frequencies(), self.recipe, portion(progress, 0, 0.6))
        rest = portion(progress, 0.6, 1)
        return separation, measure(separation, self.detectors, within=excerpt, progress=rest)


def measure_to_folder(
    recording: Recording,
    folder: Path,
    plan: MeasurePlan,
    progress: Progress = no_progress,
    placement: Placement | None = None,
) -> Measurement:
    """Measure a recording, and write its tables into a folder that holds none."""
    excerpt = plan.excerpt(recording)
    boxes, left_out = (
        boxes_within(plan.boxes, recording, excerpt, placement) if plan.boxes else ([], [])
    )
    separation, found = plan.run(recording, portion(progress, 0, 0.85))
    found = with_levels(found, recording, portion(progress, 0.85, 0.9))
    array = Hydrophones.of(excerpt.channel, plan.recipe.array) if plan.boxes else None
    header, delays, misfits = delay_rows(array, boxes) if array else ((), (), [])
    found = replace(found, notices=(*found.notices, *left_out, *misfits))

    def add_energy(draft: Path) -> None:
        step = portion(progress, 0.9, 1)
        rows = energy_rows(separation, boxes, plan.calibration, step, plan.response)
        write_csv(draft / ENERGY_NAME, *rows)
        if array:
            write_csv(draft / DELAYS_NAME, header, delays)

    extra, calibration = add_energy if plan.boxes else None, plan.calibration
    edges = edge_fragments(excerpt, found)
    save_measurement(
        folder,
        found,
        recording,
        calibration,
        response=plan.response,
        rocca=plan.rocca,
        artwarp=plan.artwarp,
        silbido=plan.silbido,
        origin={"fragments": edges},
        extra=extra,
    )
    return found


def export_again(results: Results, recording: Recording, folder: Path, plan: MeasurePlan) -> None:
    """Write stored calls into a folder with the recording's clock and the plan's calibration.

    Without a calibration, theirs is kept. No sound is read, unless their spectra have been lost.
    """
    file, record, calls = results.file, results.record, results.found
    span = record["excerpt"]["start_sample"], record["excerpt"]["end_sample"]
    stems, separation = tuple(record["stems"]), record["separation"]
    found = Measurement(file.channel, *span, calls, results.settings, stems, separation)
    kept = plan.calibration is None
    with suppress(Unreadable):
        found = replace(found, spectra=read_spectra(results.path, file))
    save_measurement(
        folder,
        replace(found, notices=calls.notices, feature_version=record["feature_version"]),
        recording.with_checksum(file.sha256),
        file.calibration if kept else plan.calibration,
        response=results.response if kept else plan.response,
        rocca=plan.rocca,
        artwarp=plan.artwarp,
        silbido=plan.silbido,
        origin={"fragments": record["fragments"]},
    )


def boxes_within(
    table: Selections, recording: Recording, excerpt: Excerpt, placement: Placement | None = None
) -> tuple[list[Selection], list[str]]:
    """The boxes that the stems cover, and notices. `placement` is that of a run over many files."""
    placed = (placement or Placement(table)).of(recording.path)
    rows, rate = placed.rows, excerpt.rate
    notices = [*(() if placement else table.notices), *placed.notices]
    if placed.doubt:
        notices.append(f"{ENERGY_NAME} has no rows. {placed.doubt}")
    # Audacity's labels name no channel, and read as being on the first.
    any_channel = all(row.channel == 1 for row in rows)
    boxes = [
        row
        for row in rows
        if (any_channel or row.channel == excerpt.channel.number)
        and excerpt.start <= round(row.begin * rate) < excerpt.stop
        and min(round(row.end * rate), recording.frames) <= excerpt.stop
    ]
    notice = (
        f"{ENERGY_NAME} leaves out {len(rows) - len(boxes)} of the {len(rows)} selections, "
        "for being on another channel or not within the span that was measured."
    )
    notices += [notice] * (len(boxes) < len(rows))
    if small := [str(box.number) for box in boxes if _is_too_small(box, recording)]:
        notices.append(
            f"{ENERGY_NAME} is blank for selection{'s' * (len(small) > 1)} {', '.join(small)}: "
            "the box is too short or too narrow to be measured."
        )
    return boxes, notices


def _band(box: Selection, rate: int) -> tuple[float, float | None]:
    """Up to half the sample rate. A box with no height marks a time, as when it is separated."""
    if box.low == box.high:
        return 0.0, None
    return min(box.low, rate / 2), box.high and min(box.high, rate / 2)


def _is_too_small(box: Selection, recording: Recording) -> bool:
    (low, high), rate = _band(box, recording.rate), recording.rate
    return is_too_small(
        min(box.end, recording.duration) - box.begin, (high or rate / 2) - low, rate
    )


def energy_rows(
    separation: Separation,
    boxes: Sequence[Selection],
    calibration: float | None,
    progress: Progress = no_progress,
    response: Response | None = None,
) -> tuple[Sequence[str], Sequence[Sequence[object]]]:
    """The header, and a row for each box in the mixture and in each stem."""
    sounds = {"mixture": separation.excerpt.sound}
    sounds |= {stem.name: stem.sound for stem in separation.stems}
    sounds = {name: equalised(sound, response) for name, sound in sounds.items()}
    rows = []
    for done, box in enumerate(boxes):
        progress(done / len(boxes))
        low, high = _band(box, separation.excerpt.rate)
        for name, sound in sounds.items():
            bounds = box.begin, box.end, low, high
            energy = energy_of(sound, *bounds).row(calibration)
            rows.append((box.number, box.label, name, *bounds, *energy))
    leading = "Selection", "Annotation", "Sound", BEGIN, END, LOW, HIGH
    return (*leading, *energy_columns(calibration)), rows
