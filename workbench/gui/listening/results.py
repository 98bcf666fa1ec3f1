"""The results of a listening test, in a window of their own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtGui import QAction, QCloseEvent, QImage
from PySide6.QtWidgets import (
    QCheckBox,
    QFileDialog,
    QMainWindow,
    QMessageBox,
    QPlainTextEdit,
    QTabWidget,
    QWidget,
)

from workbench.core.error_log import explain
from workbench.core.files import safe_names
from workbench.gui.listening.results_views import ResultTableView
from workbench.gui.widgets import button_for, enlarge, label, tooltip
from workbench.gui.widgets.banner import Banner
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.workers import Jobs
from workbench.listening.gathering import gather
from workbench.listening.plots import draw, plots_of
from workbench.listening.report import earlier_export, export
from workbench.listening.results import Results, analyse
from workbench.listening.wording import ResultTable, headline, method, result_tables


@dataclass(frozen=True)
class _Prepared:
    paths: list[Path]
    results: Results
    result_tables: list[ResultTable]
    pictures: dict[str, QImage]


def _prepare(paths: list[Path], screening: bool) -> _Prepared:
    results = analyse(gather(paths), screening)
    plots = plots_of(results)
    pictures = {name: QImage.fromData(draw(plot, results)) for name, plot in plots.items()}
    return _Prepared(paths, results, result_tables(results), pictures)


class ResultsWindow(QMainWindow):
    """`paths` are copies of one test, or its CSV files. `results` is None until they are read."""

    def __init__(self, paths: Sequence[Path], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.paths = list(paths)
        self.results: Results | None = None
        self.commands: dict[str, QAction] = {}
        self.banner, self.tabs = Banner(), QTabWidget()
        self.screening = QCheckBox("Screen listeners")
        self._title, self._summary = label(wrap=True), label(wrap=True)
        self._notices = label(quiet=True, wrap=True)
        self._jobs = Jobs(self)
        self._jobs.changed.connect(self._show_state)
        self._jobs.failed.connect(self._report)
        self._build_menu()
        self._lay_out()
        self.setWindowTitle("Results")
        self.resize(900, 640)
        self._refresh()

    @property
    def busy(self) -> bool:
        return self._jobs.title is not None

    def closeEvent(self, event: QCloseEvent) -> None:
        self._jobs.close()
        super().closeEvent(event)

    def _build_menu(self) -> None:
        menu = self.menuBar().addMenu("&Results")

        def add(name: str, text: str, keys: str, tip: str, run: Callable[[], object]) -> None:
            action = self.commands[name] = menu.addAction(text)
            action.setShortcut(keys)
            action.setToolTip(tooltip(tip))
            action.triggered.connect(lambda: run())

        copy = "Merge the copy of this test from another laptop. Nobody is counted twice."
        table = "Merge webMUSHRA's mushra.csv, or an exported ratings.csv."
        rules = (
            "Leave out listeners who often rate the hidden reference below 90, or the mid anchor "
            "above 90. The Listeners tab says who, and why."
        )
        add("add_test", "Add another &laptop's results…", "Ctrl+O", copy, self._add_test)
        add("add_table", "Add a CS&V file…", "Ctrl+Shift+O", table, self._add_table)
        add("refresh", "&Refresh", "F5", "Read the ratings again.", self._refresh)
        add("screening", "&Screen listeners", "", rules, self.screening.click)
        add("export", "&Export…", "Ctrl+E", "Write a report, tables and plots.", self._export)
        add("close", "&Close", "Ctrl+W", "", self.close)
        self.commands["screening"].setCheckable(True)
        self.screening.toggled.connect(self.commands["screening"].setChecked)
        self.screening.setChecked(True)
        self.screening.setToolTip(tooltip(rules))
        self.screening.clicked.connect(lambda: self._refresh())

    def _lay_out(self) -> None:
        enlarge(self._title, 1.3, bold=True)
        controls = hbox(self.screening, STRETCH)
        for name in ("add_test", "add_table", "export"):
            button = button_for(self.commands[name])
            button.setAutoRaise(False)
            controls.addWidget(button)
        self.setCentralWidget(page := QWidget())
        vbox(
            self.banner,
            self._title,
            self._summary,
            self._notices,
            (self.tabs, 1),
            controls,
            parent=page,
        )

    def _refresh(self, *added: Path) -> None:
        """What is added is kept only if it can be read."""
        paths, screening = [*self.paths, *added], self.screening.isChecked()
        self.banner.say("")
        self._jobs.start("Reading the ratings…", lambda _: _prepare(paths, screening), self._show)

    def _show(self, prepared: _Prepared) -> None:
        self.paths = prepared.paths
        self.results = results = prepared.results
        self.setWindowTitle(f"Results: {results.ratings.title}")
        self._title.setText(results.ratings.title)
        self._notices.setText("\n".join(results.notices))
        current = self.tabs.tabText(self.tabs.currentIndex())
        while page := self.tabs.widget(0):
            self.tabs.removeTab(0)
            page.deleteLater()
        pages: dict[str, QWidget] = {
            table.title: ResultTableView(table, prepared.pictures.get(table.plot))
            for table in prepared.result_tables
        }
        pages["Method"] = QPlainTextEdit(method(results), readOnly=True)
        for title, page in pages.items():
            self.tabs.addTab(page, title)
        if current in pages:
            self.tabs.setCurrentWidget(pages[current])
        self._show_state()

    def _show_state(self) -> None:
        results = self.results
        self._summary.setText(self._jobs.title or (headline(results) if results else ""))
        self._notices.setVisible(bool(self._notices.text()))
        for name in ("add_test", "add_table", "refresh"):
            self.commands[name].setEnabled(not self.busy)
        self.commands["export"].setEnabled(results is not None and not self.busy)
        has_rules = results is not None and results.ratings.kind == "mushra"
        self.screening.setVisible(has_rules)
        for switch in (self.screening, self.commands["screening"]):
            switch.setEnabled(has_rules and not self.busy)

    def _report(self, error: Exception) -> None:
        if self.results and self.results.ratings.kind == "mushra":
            self.screening.setChecked(self.results.screened)
        self.banner.say(explain(error), trouble=True)

    @property
    def _nearby(self) -> str:
        return str(self.paths[0].parent)

    def _add_test(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Add a copy of this test", self._nearby):
            self._refresh(Path(name))

    def _add_table(self) -> None:
        kinds = "Ratings (*.csv *.tsv *.txt)"
        if name := QFileDialog.getOpenFileName(self, "Add ratings", self._nearby, kinds)[0]:
            self._refresh(Path(name))

    def _export(self) -> None:
        name = QFileDialog.getExistingDirectory(self, "Export to a new folder in…", self._nearby)
        results, paths = self.results, self.paths
        if not name or results is None:
            return
        folder = Path(name, *safe_names([f"{results.ratings.title} results"]))
        earlier = earlier_export(folder)
        if earlier and not self._may_replace(folder):
            return
        self._jobs.start(
            "Writing the report…",
            lambda _: export(results, folder, paths, overwrite=bool(earlier)),
            lambda report: self.banner.say(f"Wrote {report}, with tables and plots beside it."),
        )

    def _may_replace(self, folder: Path) -> bool:
        answer = QMessageBox.question(self, "Export", f"Replace the results in {folder.name}?")
        return answer == QMessageBox.StandardButton.Yes
