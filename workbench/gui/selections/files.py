"""Tables in and out of the window, and the stems of every selection."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from workbench.audio.placing import Placement
from workbench.calls.energy import is_too_small
from workbench.core.errors import WorkbenchError
from workbench.core.files import write_text
from workbench.core.progress import Progress, portion
from workbench.gui.selections.editing import retargeted
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.shell import Shell
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.running.run import separate
from workbench.separation.storage.export import save_stems
from workbench.tables.selections.audacity import audacity_text
from workbench.tables.selections.matching import name_key
from workbench.tables.selections.raven import raven_text
from workbench.tables.selections.reading import read_selections
from workbench.tables.selections.stems import bounds_of, folders_for
from workbench.tables.selections.table import Selections


def import_table(
    shell: Shell, model: SelectionsModel, path: Path, then: Callable[[], object]
) -> None:
    """Read a table of selections, in place of the current one."""

    recording = shell.document.recording
    if not recording:
        shell.say(f"Open the recording first, and then {path.name}.")
        return

    def read(_: Progress) -> tuple[Selections, list[str]]:
        table = read_selections(path, recording.rate)
        placement, notices = Placement(table), list(table.notices)
        with suppress(WorkbenchError):  # made for other recordings, which `take` says
            placed = placement.of(recording.path)
            notices += [placed.doubt] if placed.doubt else placed.notices * bool(placed.rows)
        return placement.whole_table(recording.path).model_copy(update={"notices": ()}), notices

    def take(found: tuple[Selections, list[str]]) -> None:
        table, notices = found
        if shell.document.recording != recording:
            return
        replaced, sources = len(model.table.rows), {*table.sources()}
        if len(sources) == 1 and not table.of(recording.path):
            same_name = name_key(table.files[0]) == name_key(recording.path)
            made_for = sources.pop() if same_name else table.files[0]
            question = f"{path.name} was made for {made_for}. Use it for {recording.path.name}?"
            if not shell.confirm(question, "Use it"):
                return
            table = retargeted(table, recording.path)
        model.hold(None)
        model.edit("Import selections", table)
        outside = sum(
            not model.region_of(row) or row.channel > recording.channels for row in model.rows
        )
        small = sum(
            end - begin > 0 and is_too_small(end - begin, high - low, recording.rate)
            for begin, end, low, high, _ in model.boxes.tolist()
        )
        counts = {
            "Selections of this recording: {}.": len(model.rows) or "none",
            "Outside its length, band or channels: {}.": outside,
            "Too small for their energy to be measured: {}.": small,
            "Of other recordings, and kept for export: {}.": len(table.rows) - len(model.rows),
            "Undo brings back the {} that you had.": replaced,
        }
        shell.say(*(words.format(count) for words, count in counts.items() if count), *notices)
        then()

    shell.jobs.start("Reading the table", read, take)


def export_raven(shell: Shell, model: SelectionsModel) -> None:
    table, nyquist = model.table, shell.document.rate / 2
    nyquists = {row.file: nyquist for row in model.rows}
    _export(shell, "a Raven table", ".Table.1.selections.txt", lambda: raven_text(table, nyquists))


def export_audacity(shell: Shell, model: SelectionsModel) -> None:
    rows = sorted(model.rows, key=lambda row: row.begin)
    table = model.table.holding([row.model_copy(update={"file_start": 0.0}) for row in rows])
    nyquist = shell.document.rate / 2
    _export(shell, "Audacity labels", " labels.txt", lambda: audacity_text(table, nyquist))


def _export(shell: Shell, kind: str, ending: str, text: Callable[[], str]) -> None:
    if path := shell.ask_to_save(f"Export {kind}", ending, {".txt": "Text"}):
        shell.export(lambda: write_text(path, text()), f"The selections are in {path}")


def separate_all(shell: Shell, model: SelectionsModel) -> None:
    recording, recipe = shell.document.recording, shell.document.recipe.value
    parent = shell.ask_for_folder("Export the stems of every selection to a new folder in…")
    if not recording or not parent:
        return
    home = parent / recording.path.stem
    folders = folders_for(model.rows, home)
    taken = home.is_dir() and not folders.keys().isdisjoint(home.iterdir())
    if taken and not shell.confirm(
        f"{home} holds stems of these selections. Replace them?", "Replace"
    ):
        return

    def work(progress: Progress) -> list[str]:
        failures = []
        for done, (folder, row) in enumerate(folders.items()):
            step = portion(progress, done / len(folders), (done + 1) / len(folders))
            try:
                excerpt = Excerpt.of(recording.channel(row.channel), *bounds_of(row))
                stems = separate(excerpt, recipe, portion(step, 0, 0.9))
                save_stems(stems, folder, overwrite=taken, progress=portion(step, 0.9, 1))
            except WorkbenchError as error:
                failures.append(f"Selection {row.number}: {error}")
        return failures

    def finish(failures: list[str]) -> None:
        done = f"Separated {len(folders) - len(failures)} of {len(folders)} into {home}."
        shell.say(done, *failures[:3])

    shell.jobs.start("Separating selections", work, finish)
