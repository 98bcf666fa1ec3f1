"""Review › Levels: adding them to older results, and exporting them."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.core.progress import Progress
from workbench.gui.shell import Shell

if TYPE_CHECKING:
    from workbench.gui.review.actions import ReviewActions
    from workbench.review.levels.days import Levels


class LevelActions:
    def __init__(self, shell: Shell, review: "ReviewActions") -> None:
        self._shell, self._review = shell, review
        menu = shell.menus["Review"].addMenu("Levels")
        for text, millidecades, tip in (
            (
                "Export figures of noise…",
                False,
                "The long-term spectrum, and calling against noise",
            ),
            (
                "Export figures and millidecades…",
                True,
                "With each minute's spectrum, for PAMscapes",
            ),
        ):
            export = partial(self._export, millidecades=millidecades)
            shell.action(
                menu, text, export, tip=tip, when=lambda: self._levels and self._levels.dated
            )
        shell.action(
            menu,
            "Add levels",
            self._add,
            tip="Read the levels that these results lack from the recordings. No call is changed",
            when=lambda: self._levels and self._levels.lacking and not shell.jobs.title,
        )

    @property
    def _levels(self) -> "Levels | None":
        return self._review.panel.overview.levels if self._review.panel else None

    def _add(self) -> None:
        """The review is closed meanwhile, since its results change."""
        from workbench.archive.levels.export import Season, open_season
        from workbench.review.recordings import RecordingMissing

        shell, review, levels = self._shell, self._review, self._levels
        assert review.panel and levels
        deployment, recordings = review.panel.session.deployment, None
        try:
            deployment.recordings.open(
                next(f for f in deployment.files if f.folder in levels.lacking)
            )
        except RecordingMissing:
            if not (
                recordings := shell.ask_for_folder("Choose the folder that holds the recordings")
            ):
                return

        def finish(season: Season) -> None:
            season.deployment.notices[:0] = season.notices
            review.show(season.deployment)

        review.close()
        shell.jobs.start(
            "Adding levels", partial(open_season, deployment.folder, recordings), finish
        )

    def _export(self, *, millidecades: bool) -> None:
        from workbench.archive.levels.export import RECORD_NAME, Season, export_levels

        shell, panel, levels = self._shell, self._review.panel, self._levels
        assert panel and levels
        if not (parent := shell.ask_for_folder("Export the levels to a new folder in…")):
            return
        season = Season(panel.session.deployment, levels)
        folder = Path(parent, f"{season.deployment.folder.name} levels")
        question = f"{folder} exists. Replace the figures and tables in it?"
        if (folder / RECORD_NAME).exists() and not shell.confirm(question, "Replace"):
            return

        def export(progress: Progress) -> list[str]:
            return export_levels(
                season, folder, millidecades=millidecades, overwrite=True, progress=progress
            )

        shell.jobs.start(
            "Exporting", export, lambda said: shell.say(f"They are in {folder}.", *said)
        )
