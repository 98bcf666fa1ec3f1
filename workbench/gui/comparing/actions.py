"""The Compare menu, and File ▸ Mix sounds. What they need is imported when they are used."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.audio.recording import Recording
from workbench.core.files import display_name
from workbench.core.progress import Progress, portion
from workbench.document.mix import Mix
from workbench.document.work import NamedSeparation
from workbench.gui.main_window.tabs import Tabs
from workbench.gui.project.opening import Opener
from workbench.gui.shell import Shell, always

if TYPE_CHECKING:
    from workbench.comparing.trials import Trial

TAB = "Separations"


class CompareActions:
    def __init__(self, shell: Shell, opener: Opener, tabs: Tabs) -> None:
        self._shell, self._opener, self._tabs = shell, opener, tabs
        self._document = document = shell.document
        tabs.add(TAB, self._build_tab)
        shell.action(
            "File",
            "Mix sounds…",
            self._mix,
            tip="Add clean clips into a mixture on which methods can be scored",
            when=always,
        )
        shell.action(
            "Compare",
            "Try every method",
            self._try_every_method,
            tip="Separate the selection with each method and preset, and keep them all",
            when=lambda: document.channel and not shell.jobs.title,
        )
        shell.menus["Compare"].addSeparator()
        for text, keys, step in (("Next", "Ctrl+]", 1), ("Previous", "Ctrl+[", -1)):
            shell.action(
                "Compare",
                f"{text} separation",
                partial(self._step, step),
                keys=keys,
                when=lambda: len(self._separations) > 1,
            )
        shell.menus["Compare"].addSeparator()
        for text, run, tip in (
            ("Keep a copy", self._copy, "Keep this separation as it is, and go on with a copy"),
            ("Rename separation", lambda: tabs.open(TAB).rename(), "Give it a name of your own"),
            ("Delete separation", self._delete, "Delete the one in use. Undo brings it back"),
            ("Export table and plot…", self._export, "Save the comparison as CSV and PNG"),
        ):
            shell.action("Compare", text, run, tip=tip, when=lambda: self._separations)
        shell.actions["Delete separation"].setIconText("Delete")

    @property
    def _separations(self) -> tuple[NamedSeparation, ...]:
        return self._document.work.value.separations

    def _build_tab(self) -> QWidget:
        from workbench.gui.comparing.tab import SeparationsTab

        return SeparationsTab(self._shell)

    def _mix(self) -> None:
        from workbench.gui.comparing.mix_dialog import MixDialog

        MixDialog(self._shell, self._opener.open).open()

    def _step(self, step: int) -> None:
        self._document.switch_to(
            (self._document.work.value.current + step) % len(self._separations)
        )

    def _copy(self) -> None:
        work = self._document.work.value
        named = work.separations[work.current]
        self._document.edit("Keep a copy", work.adding(named.separation, f"{named.name} copy"))

    def _delete(self) -> None:
        work = self._document.work.value
        self._document.edit("Delete separation", work.without(work.current))

    def _try_every_method(self) -> None:
        from workbench.comparing.trials import try_the_rest

        document = self._document
        excerpt, sources = document.excerpt, document.recipe.value.sources
        kept = [named.separation for named in self._separations]
        edits = document.work.value.edits.get(excerpt.channel.number)

        def run(progress: Progress) -> "Trial":
            return try_the_rest(excerpt, kept, sources, edits, progress)

        self._shell.jobs.start("Trying every method", run, self._keep)

    def _keep(self, trial: "Trial") -> None:
        """Add the new separations, and switch to the best; else the one in use, else the first."""
        document = self._document
        work = before = document.work.value
        for name, separation in trial.made.items():
            work = work.adding(separation, name)
        places = {named.separation: place for place, named in enumerate(work.separations)}
        liked = (trial.best, before.separation, *trial.rivals)
        current = next((places[one] for one in liked if one in trial.rivals and one in places), 0)
        if trial.made:
            document.mix.set(Mix())
            document.edit("Try every method", replace(work, current=current))
        else:
            document.switch_to(current)
        self._tabs.open(TAB)
        news = [] if trial.made or trial.failures else ["Every method has been tried here."]
        if trial.best and trial.best in places:
            news.append(f"“{work.separations[current].name}” has the highest SI-SDR gain.")
        self._shell.say(*trial.failures, *news)

    def _export(self) -> None:
        shell, separations, recording = self._shell, self._separations, self._document.recording
        table = shell.ask_to_save("Export the table and plot", " comparison.csv", {".csv": "Table"})
        if not table or not recording:
            return
        plot = table.with_suffix(".png")
        if plot.exists() and not shell.confirm(f"{plot.name} exists. Replace it?", "Replace"):
            return
        shell.jobs.start(
            "Exporting",
            partial(_save, recording, separations, table, plot),
            lambda _: shell.say(f"{table.name} and {plot.name} are in {table.parent}"),
        )


def _save(
    recording: Recording,
    separations: tuple[NamedSeparation, ...],
    table: Path,
    plot: Path,
    progress: Progress,
) -> None:
    from workbench.comparing.mixture import known_sources
    from workbench.comparing.plot import save_plot
    from workbench.comparing.scoring import score
    from workbench.comparing.table import ComparisonRow, save_table

    sources, rows = known_sources(recording), []
    mixture = display_name(recording.path.parent if sources else recording.path)
    for index, each in enumerate(separations):
        step = portion(progress, index / len(separations), (index + 1) / len(separations))
        rows.append(
            ComparisonRow.of(
                mixture, each.name, each.separation, score(each.separation, sources, step)
            )
        )
    save_table(table, rows)
    save_plot(plot, rows)
