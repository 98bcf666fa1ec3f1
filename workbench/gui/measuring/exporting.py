"""Measurements out of the window: tables, contours for other programs, and energy for Raven."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from workbench.calls.energy import energy_columns
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.export import ROCCA_USE, write_artwarp, write_rocca
from workbench.core.files import write_text
from workbench.core.progress import Progress, portion
from workbench.gui.measuring.energy import energy_meter
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.selections.editing import added
from workbench.gui.shell import Shell
from workbench.importing.silbido import write_silbido
from workbench.measuring.export import save_measurement
from workbench.tables.selections.cells import decimal
from workbench.tables.selections.raven import raven_text


def export_tables(
    shell: Shell,
    model: MeasurementsModel,
    then: Callable[[Path], object] | None = None,
    title: str = "",
) -> None:
    measured, calibration = model.measured, shell.document.calibration.value
    folder, recording = _ask_for_folder(shell, "measurements", title), shell.document.recording
    if not (measured and folder and recording):
        return
    response = shell.document.response.value
    origin = {"edited_by_hand": shell.document.is_corrected}
    shell.jobs.start(
        "Exporting",
        lambda _: save_measurement(
            folder,
            measured.current,
            recording,
            calibration,
            response=response,
            overwrite=True,
            origin=origin,
        ),
        lambda _: then(folder) if then else shell.say(f"The tables are in {folder}"),
    )


def export_contours(
    program: str,
    write: Callable[[Path, Sequence[Whistle]], None],
    shell: Shell,
    model: MeasurementsModel,
    notes: Sequence[str] = (),
) -> None:
    whistles = [one.contour for one in model.calls.whistles if one.contour]
    if not whistles:
        shell.say("There are no whistles to export.")
    elif folder := _ask_for_folder(shell, f"{program} contours"):
        shell.jobs.start(
            "Exporting",
            lambda _: write(folder, whistles),
            lambda _: shell.say(f"The contours are in {folder}", *notes),
        )


def export_silbido(shell: Shell, model: MeasurementsModel) -> None:
    if path := shell.ask_to_save("Export the contours", ".ann", {".ann": "silbido"}):
        write_silbido(path, [one.contour for one in model.calls.whistles if one.contour])
        shell.say(f"The contours are in {path}")


def export_energy(shell: Shell, model: MeasurementsModel) -> None:
    """This recording's selections with all their columns, and the dashed box after them."""
    document, selections, channel = shell.document, model.selections, shell.document.excerpt.channel
    path = shell.ask_to_save(
        "Export the energy measures", ".energy.selections.txt", {".txt": "Text"}
    )
    if not path:
        return
    table, recording = selections.table, channel.recording.path
    if (region := document.selection.value) and not selections.chosen.value:
        table = added(table, region, channel.rate, channel.number, recording)
    meter, stem, calibration = energy_meter(model), model.energy_stem, document.calibration.value
    own = ("Stem", *energy_columns(calibration))
    kept = [place for place, column in enumerate(table.columns) if column not in own]

    def work(progress: Progress) -> None:
        rows, nyquist = table.of(recording), channel.rate / 2
        for done, row in enumerate(rows):
            band = (0, nyquist) if row.low == row.high else (row.low, row.high or nyquist)
            step = portion(progress, done / len(rows), (done + 1) / len(rows))
            values = meter((row.begin, row.end, *band, row.channel), step).row(calibration)
            numbers = (decimal(round(one, 4)) if math.isfinite(one) else "" for one in values)
            rows[done] = row.changed(cells=(*map(row.cell, kept), stem, *numbers))
        columns = (*(table.columns[place] for place in kept), *own)
        result = table.holding(rows).model_copy(update={"columns": columns})
        write_text(path, raven_text(result, {row.file: nyquist for row in rows}))

    shell.jobs.start("Measuring energy", work, lambda _: shell.say(f"The measures are in {path}"))


EXPORTS: dict[str, Callable[[Shell, MeasurementsModel], None]] = {
    "tables": export_tables,
    "rocca": partial(export_contours, "ROCCA", write_rocca, notes=[ROCCA_USE]),
    "artwarp": partial(export_contours, "ARTwarp", write_artwarp),
    "silbido": export_silbido,
    "energy": export_energy,
}


def _ask_for_folder(shell: Shell, contents: str, title: str = "") -> Path | None:
    parent = shell.ask_for_folder(title or f"Export the {contents} to a new folder in…")
    if not parent:
        return None
    folder = parent / f"{shell.document.excerpt.channel.recording.path.stem} {contents}"
    taken = folder.is_dir() and any(folder.iterdir())
    question = f"{folder} exists. Replace the {contents} in it?"
    return None if taken and not shell.confirm(question, "Replace") else folder
