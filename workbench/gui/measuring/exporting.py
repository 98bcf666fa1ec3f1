"""Measurements out of the window: tables, contours for other programs, and energy for Raven."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from workbench.calls.clicks import Clicks
from workbench.calls.energy import energy_columns
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.export import write_artwarp, write_rocca
from workbench.core.files import safe_names, write_text
from workbench.core.progress import Progress, portion
from workbench.document.measurements import Measurements, Traced
from workbench.gui.measuring.energy import gauge_for
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.selections.editing import added
from workbench.gui.shell import Shell
from workbench.measuring.export import Survey, save_survey
from workbench.tables.selections.cells import decimal
from workbench.tables.selections.raven import raven_text
from workbench.tables.writing import csv_text


def export_tables(shell: Shell, desk: MeasurementsModel) -> None:
    measured, calibration = desk.measured, shell.document.calibration.value
    folder, recording = _ask_for_folder(shell, "measurements"), shell.document.recording
    if not (measured and folder and recording):
        return
    found = measured.found

    def work(progress: Progress) -> None:
        for place, (traced, stem) in _folders(measured, folder).items():
            progress(0)
            whistles, clicks = tuple(one.whistle for one in traced), found.clicks.get(stem)
            settings = found.whistle_settings, found.click_settings
            span = found.start, found.stop, found.channel
            save_survey(
                place,
                Survey(whistles, clicks or Clicks.none(), *span, *settings),
                recording,
                calibration,
                overwrite=True,
                origin={"stems": found.stems, "edited_by_hand": measured.is_edited},
                extra=partial(_name_stems, traced),
            )

    shell.jobs.start("Exporting", work, lambda _: shell.say(f"The tables are in {folder}"))


def export_contours(
    program: str,
    write: Callable[[Path, Sequence[Whistle]], None],
    shell: Shell,
    desk: MeasurementsModel,
) -> None:
    whistles = [one.whistle for one in desk.whistles]
    if not whistles:
        shell.say("There are no whistles to export.")
    elif folder := _ask_for_folder(shell, f"{program} contours"):
        shell.jobs.start(
            "Exporting",
            lambda _: write(folder, whistles),
            lambda _: shell.say(f"The contours are in {folder}"),
        )


def export_energy(shell: Shell, desk: MeasurementsModel) -> None:
    """This recording's selections with all their columns, and the dashed box after them."""
    document, sheet, channel = shell.document, desk.sheet, shell.document.excerpt.channel
    path = shell.ask_to_save(
        "Export the energy measures", ".energy.selections.txt", {".txt": "Text"}
    )
    if not path:
        return
    table, name = sheet.table, channel.recording.path.name
    if (frame := document.selection.value) and not sheet.chosen.value:
        table = added(table, frame, channel.rate, channel.number, name)
    gauge, stem, calibration = gauge_for(desk), desk.energy_stem, document.calibration.value
    own = ("Stem", *energy_columns(calibration))
    kept = [place for place, column in enumerate(table.columns) if column not in own]

    def work(progress: Progress) -> None:
        rows, nyquist = table.of(name), channel.rate / 2
        for done, row in enumerate(rows):
            band = (0, nyquist) if row.low == row.high else (row.low, row.high or nyquist)
            step = portion(progress, done / len(rows), (done + 1) / len(rows))
            values = gauge((row.begin, row.end, *band, row.channel), step).row(calibration)
            numbers = (decimal(round(one, 4)) if math.isfinite(one) else "" for one in values)
            rows[done] = row.changed(cells=(*map(row.cell, kept), stem, *numbers))
        columns = (*(table.columns[place] for place in kept), *own)
        result = table.holding(rows).model_copy(update={"columns": columns})
        write_text(path, raven_text(result, {row.file: nyquist for row in rows}))

    shell.jobs.start("Measuring energy", work, lambda _: shell.say(f"The measures are in {path}"))


EXPORTS: dict[str, Callable[[Shell, MeasurementsModel], None]] = {
    "tables": export_tables,
    "rocca": partial(export_contours, "ROCCA", write_rocca),
    "artwarp": partial(export_contours, "ARTwarp", write_artwarp),
    "energy": export_energy,
}


def _ask_for_folder(shell: Shell, contents: str) -> Path | None:
    parent = shell.ask_for_folder(f"Export the {contents} to a new folder in…")
    if not parent:
        return None
    folder = parent / f"{shell.document.excerpt.channel.recording.path.stem} {contents}"
    taken = folder.is_dir() and any(folder.iterdir())
    question = f"{folder} exists. Replace the {contents} in it?"
    return None if taken and not shell.confirm(question, "Replace") else folder


def _folders(measured: Measurements, folder: Path) -> dict[Path, tuple[Sequence[Traced], str]]:
    """The whistles for each, and the stem whose clicks go there. Trains and intervals make sense
    only within one stem, so the clicks of several call for a folder each."""
    clicking = list(measured.found.clicks)
    if len(clicking) <= 1:
        return {folder: (measured.whistles, "".join(clicking))}
    stems = list(dict.fromkeys((*clicking, *(one.stem for one in measured.whistles))))
    return {
        folder / name: ([one for one in measured.whistles if one.stem == stem], stem)
        for stem, name in zip(stems, safe_names(stems), strict=True)
    }


def _name_stems(traced: Sequence[Traced], draft: Path) -> None:
    """In a last column of the table of whistles."""
    path = draft / "whistles.csv"
    lines = path.read_text(encoding="utf-8").splitlines()
    stems = ("stem", *(one.stem for one in traced))
    write_text(
        path,
        "".join(f"{line},{csv_text([[stem]])}" for line, stem in zip(lines, stems, strict=True)),
    )
