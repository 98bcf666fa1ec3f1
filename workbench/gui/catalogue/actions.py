"""The way from the main window to the catalogue. The rest is imported when first used."""

from functools import partial
from pathlib import Path

from workbench.gui.main_window.docks import CATALOGUE
from workbench.gui.measuring.actions import MeasureActions
from workbench.gui.review.actions import ReviewActions
from workbench.gui.shell import Shell


def add_cataloguing(shell: Shell, measuring: MeasureActions, review: ReviewActions) -> None:
    """A catalogue is kept with a folder of results, so a recording's calls are saved as one."""

    def show(recording: Path | None = None) -> None:
        if recording and review.panel:  # the record of one recording does not hold its folder
            review.panel.session.deployment.recordings.look_in(recording.parent)
        shell.layout.set(CATALOGUE)

    def catalogue() -> None:
        if review.panel:
            show()
        elif shell.document.measurements and (recording := shell.document.recording):
            from workbench.gui.measuring.exporting import export_tables

            then = partial(show, recording.path)
            title = "Keep the calls and their catalogue in a new folder in…"
            export_tables(shell, measuring.model, partial(review.open, then=then), title)
        elif folder := shell.ask_for_folder("Catalogue the calls in a folder of results"):
            review.open(folder, then=show)

    action = shell.action(
        "Calls",
        "Catalogue the calls…",
        catalogue,
        tip="Sort the whistles and pulsed calls into types: this recording's, or a folder's",
        picture="shape-outline",
        when=lambda: not shell.jobs.title,
    )
    shell.menus["Review"].insertAction(shell.actions["Update the totals"], action)
