"""Validating in the review: the report, and the lists of false and missed calls."""

from collections.abc import Callable, Sequence
from io import BytesIO
from math import isnan
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QDialog, QLabel, QPushButton

from workbench.core.progress import Progress, portion
from workbench.gui.review.session import ReviewSession
from workbench.gui.review.status import Note
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, enlarge, label
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.review.filtering import FALSE, MISSED, CallFilter
from workbench.validating.export import VALIDATION_FOLDER, ValidationExists, export_validation
from workbench.validating.outcomes import mark_outcomes
from workbench.validating.pairing import RULE
from workbench.validating.scoring import Score, Validation, validate
from workbench.validating.truth import COVERS, Covers, truth_from_files, truth_from_review

_TRUTH_FILES = "Tables and contours (*.txt *.csv *.tsv *.ann *.bin *.det *.pgdf);;All files (*)"
_PLOT_WIDTH = 700


class Validator:
    def __init__(self, shell: Shell, session: ReviewSession) -> None:
        self._shell, self._session, self._index = shell, session, session.deployment.index
        self.report: Report | None = None

    def ask_for_truth(self) -> None:
        if paths := self._shell.ask_for_files("Choose the tables of true calls", _TRUTH_FILES):
            self.run(paths)

    def run(self, paths: Sequence[Path] = (), covers: Covers = "named") -> None:
        """Against these files, or else against the stretches that were fully checked."""

        def work(progress: Progress) -> tuple[Validation, bytes]:
            from workbench.validating.plot import save_plot  # slow to import

            index = self._index
            truth = truth_from_files(index, paths, covers) if paths else truth_from_review(index)
            found = validate(index, truth, portion(progress, 0, 0.9))
            save_plot(picture := BytesIO(), found.scores)
            return found, picture.getvalue()

        def finish(result: tuple[Validation, bytes]) -> None:
            self.shut_down()
            self.report = Report(self._shell, self._session, *result)
            self.report.offer_covers(covers if paths else None, lambda to: self.run(paths, to))
            mark_outcomes(self._session.deployment, result[0])
            self._session.note.set(Note(str(result[0].scores[0]), "Report", self.report.show))
            self.report.show()

        self._session.start("Validating", work, finish)

    def shut_down(self) -> None:
        if self.report:
            self.report.close()
            self.report.deleteLater()
            self.report = None


class Report(QDialog):
    def __init__(self, shell: Shell, session: ReviewSession, found: Validation, png: bytes) -> None:
        super().__init__(shell.window)
        self._shell, self._session, self.found = shell, session, found
        self.setWindowTitle("Precision and recall")
        self.headline, plot, picture = label(str(found), wrap=True), QLabel(), QPixmap()
        enlarge(self.headline, 1.05, bold=True)
        picture.loadFromData(png)
        plot.setPixmap(picture)
        plot.setScaledContents(True)
        plot.setFixedSize(_PLOT_WIDTH, _PLOT_WIDTH * picture.height() // picture.width())
        details = label("\n".join(map(_details, found.scores)), wrap=True)
        scope = label(" ".join(found.notices[:6]), wrap=True)
        rule = label(RULE, quiet=True, wrap=True)
        for text in (self.headline, details, scope, rule):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.false = QPushButton(f"List the {sum(len(s.false) for s in found.scores):,} false")
        self.missed = QPushButton(f"List the {sum(len(s.missed) for s in found.scores):,} missed")
        self.save, close = QPushButton("Save the tables…"), QPushButton("Close")
        self.false.clicked.connect(lambda: self._list(FALSE))
        self.missed.clicked.connect(lambda: self._list(MISSED))
        self.save.clicked.connect(lambda: shell.attempt(self._ask_to_save))
        close.clicked.connect(self.close)
        close.setDefault(True)
        self._choices = hbox()
        buttons = hbox(self.false, self.missed, STRETCH, self.save, close)
        column = vbox(
            self.headline, details, plot, self._choices, scope, rule, buttons, parent=self
        )
        column.setSizeConstraint(column.SizeConstraint.SetFixedSize)

    def offer_covers(self, current: Covers | None, chosen: Callable[[Covers], None]) -> None:
        if current:
            self.covers = Choice(chosen, "Where every call has been marked")
            self.covers.offer({text: name for name, text in COVERS.items()}, current)
            self._choices.addWidget(label("The truth covers"))
            self._choices.addWidget(self.covers, 1)

    def _list(self, outcome: str) -> None:
        self.hide()
        self._session.list_filtered(CallFilter(verdict=outcome))

    def _ask_to_save(self) -> None:
        shell = self._shell
        if not (folder := shell.ask_for_folder("Choose a folder for the validation")):
            return
        try:
            VALIDATION_FOLDER.files_to_replace(folder, overwrite=False)
        except ValidationExists as error:
            if not shell.confirm(f"{error} Replace it?", "Replace"):
                return
        done = f"Saved the validation in {folder}."
        shell.export(lambda: export_validation(self.found, folder, overwrite=True), done)


def _details(score: Score) -> str:
    row = score.summary()
    text = (
        "{kind}: {false_per_hour:,.0f} false an hour. Positive minutes: {true_positive_minutes:,} "
        "right, {false_positive_minutes:,} false and {missed_positive_minutes:,} missed."
    )
    if not isnan(score.best_confidence()):
        text += " The best least confidence is {best_confidence:g}."
    if score.fits:
        text += (
            " Coverage {coverage:.0%}, fragmentation {fragmentation:.2f}, deviation "
            "{deviation_hz:.0f} Hz."
        )
    return text.format_map(row | {"kind": f"{score.kind.capitalize()}s"})
