"""From a recording to its folder of measurements: separate, then measure the stems."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from workbench.audio.calibration import Calibration, full_scale_of
from workbench.audio.recording import Recording, open_recording
from workbench.calls.clicks import ClickSettings, detect
from workbench.calls.energy import energy_columns, energy_of
from workbench.calls.whistles.settings import WhistleSettings
from workbench.calls.whistles.tracing import trace
from workbench.core.errors import SettingError
from workbench.core.progress import Progress, no_progress, portion
from workbench.measuring.export import ENERGY_NAME, Survey, files_to_replace, save_survey
from workbench.separation.model.excerpt import Excerpt, check_bounds
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running.run import separate
from workbench.tables.selections.raven import BEGIN, END, HIGH, LOW
from workbench.tables.selections.reading import only_of
from workbench.tables.selections.table import Selection, Selections
from workbench.tables.writing import write_csv

DETECTORS: dict[str, type[Any]] = {"whistles": WhistleSettings, "clicks": ClickSettings}
"""Their settings are changed under names such as `clicks.threshold`."""


@dataclass(frozen=True)
class SurveyPlan:
    """Every choice but the recording. It can be sent to another process.

    `changes` are to the method's preset, or to the `DETECTORS`. With no `calibration`, the one
    remembered for each recorder is used. The energy in `boxes` is measured as well.
    """

    preset: str = "dolphin"
    changes: Mapping[str, Any] = field(default_factory=dict)
    channel: int = 1
    start: float | None = None
    end: float | None = None
    band: tuple[float, float] | None = None
    calibration: float | None = None
    boxes: Selections | None = None
    rocca: bool = False
    artwarp: bool = False

    def checked(self) -> Self:
        """Raises `SettingError` if no recording could be measured so."""
        check_bounds(self.start, self.end, self.band)
        if self.calibration is not None:
            Calibration(self.calibration)
        self.recipe()
        for detector in DETECTORS:
            self.settings_of(detector)
        return self

    def recipe(self) -> Recipe:
        own = {name: value for name, value in self.changes.items() if not _detector_of(name)}
        return Recipe.named("consistent", self.preset, own)

    def settings_of(self, detector: str) -> Any:
        known = {f"{detector}.{one.name}": one for one in fields(DETECTORS[detector])}
        values = {}
        for name, text in self.changes.items():
            if _detector_of(name) != detector:
                continue
            if name not in known:
                raise SettingError(
                    f"There is no setting '{name}'. Choose from: {', '.join(known)}."
                )
            kind = int if known[name].type is int else float
            try:
                values[known[name].name] = kind(text)
            except ValueError:
                wanted = "a whole number" if kind is int else "a number"
                raise SettingError(f"The setting '{name}' takes {wanted}, not '{text}'.") from None
        return DETECTORS[detector](**values)


def measure_file(
    file: Path,
    folder: Path,
    plan: SurveyPlan,
    *,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> tuple[Survey, list[str]]:
    """Write the measurements of `file` into `folder`. Returns them, and notices for the user."""
    recording, recipe = open_recording(file), plan.recipe()
    files_to_replace(folder, overwrite=overwrite)  # refuse before the work, not after it
    excerpt = Excerpt.of(recording.channel(plan.channel), plan.start, plan.end, plan.band)
    calibration = plan.calibration
    if calibration is None:
        calibration = full_scale_of(recording.recorder)
    boxes, left_out = _boxes_within(plan.boxes, recording, excerpt) if plan.boxes else ([], [])

    separation = separate(excerpt, recipe, portion(progress, 0, 0.6))
    survey = _survey(separation, plan, portion(progress, 0.6, 0.9))
    notices = [*recording.notices, *separation.notices, *left_out]

    def add_energy(draft: Path) -> None:
        step = portion(progress, 0.9, 1)
        _write_energy(draft / ENERGY_NAME, separation, boxes, calibration, step)

    how = {
        "method": recipe.method.name,
        "preset": recipe.preset,
        "band_hz": excerpt.band,
        "settings": recipe.settings.model_dump(mode="json"),
    }
    save_survey(
        folder,
        survey,
        recording,
        calibration,
        rocca=plan.rocca,
        artwarp=plan.artwarp,
        overwrite=overwrite,
        origin={"separation": how, "notices": notices},
        extra=add_energy if plan.boxes else None,
    )
    return survey, notices


def _detector_of(setting: str) -> str | None:
    prefix, dot, _ = setting.partition(".")
    return prefix if dot and prefix in DETECTORS else None


def _survey(separation: Separation, plan: SurveyPlan, progress: Progress) -> Survey:
    excerpt, stems = separation.excerpt, {stem.name: stem.sound for stem in separation.stems}
    span, mixture = (excerpt.start, excerpt.stop), excerpt.sound
    of_whistles, of_clicks = plan.settings_of("whistles"), plan.settings_of("clicks")
    whistles = trace(stems["whistles"], *span, of_whistles, mixture, portion(progress, 0, 0.6))
    clicks = detect(stems["clicks"], *span, of_clicks, mixture, portion(progress, 0.6, 1))
    return Survey(whistles, clicks, *span, plan.channel, of_whistles, of_clicks)


def _boxes_within(
    table: Selections, recording: Recording, excerpt: Excerpt
) -> tuple[list[Selection], list[str]]:
    """The boxes that the stems cover, and a notice if there are others."""
    rows, rate = only_of(table, recording.path.name).rows, excerpt.rate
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
    return boxes, [notice] if len(boxes) < len(rows) else []


def _write_energy(
    path: Path,
    separation: Separation,
    boxes: Sequence[Selection],
    calibration: float | None,
    progress: Progress,
) -> None:
    sounds = {"mixture": separation.excerpt.sound}
    sounds |= {stem.name: stem.sound for stem in separation.stems}
    rows = []
    for done, box in enumerate(boxes):
        progress(done / len(boxes))
        # A box with no height marks a time, as it does when it is separated.
        low, high = (0.0, None) if box.low == box.high else (box.low, box.high)
        for name, sound in sounds.items():
            bounds = box.begin, box.end, low, high
            energy = energy_of(sound, *bounds).row(calibration)
            rows.append((box.number, box.label, name, *bounds, *energy))
    leading = "Selection", "Annotation", "Sound", BEGIN, END, LOW, HIGH
    write_csv(path, (*leading, *energy_columns(calibration)), rows)
