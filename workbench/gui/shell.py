"""What every part of the window is given: the document, the menus, and ways to reach the user."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QPoint, QSettings, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QFileDialog, QMainWindow, QMenu, QMessageBox, QWidget

from workbench.core.error_log import explain
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.core.folders import data_folder
from workbench.document.document import Document
from workbench.document.value import Value
from workbench.gui.widgets.banner import FloatingBanner
from workbench.gui.widgets.icons import icon
from workbench.gui.workers import Jobs, LatestWorker, LayoutGate

MENUS = ("&File", "&Edit", "&View", "&Play", "&Separate", "&Calls", "Revie&w", "&Help")
SUBMENUS = {
    "Selections": "Edit",
    "Show": "View",
    "Components": "Separate",
    "Compare": "Separate",
    "Measure": "Calls",
    "Listening tests": "Review",
}
"""The submenus to which several parts add, and the menu that each is in."""
Keys = str | QKeySequence.StandardKey


def preferences() -> QSettings:
    """The user's preferences. The number in the file name is the format's version."""
    return QSettings(str(data_folder() / "preferences-1.ini"), QSettings.Format.IniFormat)


class Shell:
    def __init__(self, window: QMainWindow) -> None:
        self.window = window
        self.document = Document()
        self.preferences = preferences()
        self.banner = FloatingBanner(window)
        self.layout = Value("")
        """The name of the layout that is shown, or nothing while nothing is open."""
        self.maximised = Value[QWidget | None](None)
        """The view or dock that has the whole window."""
        self.layout_gate = LayoutGate(window)
        self.jobs = Jobs(window)
        self.jobs.failed.connect(self.report)
        self.menus = {name.replace("&", ""): window.menuBar().addMenu(name) for name in MENUS}
        for name, parent in SUBMENUS.items():
            self.menus[name] = QMenu(name, window)
            self.menus[parent].addMenu(self.menus[name])
            self.menus[parent].addSeparator()
        self.actions: dict[str, QAction] = {}
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._enabled: dict[QAction, bool] = {}
        self._refreshing = False
        self._workers: list[LatestWorker] = []
        document = self.document
        self.lister = self.worker()
        document.in_background = self.lister.compute
        document.noticed.connect(self.say)
        changes = document.scene_changed, document.picked_changed, document.calls_changed
        for signal in (*changes, document.selection.changed, self.jobs.changed):
            signal.connect(self.refresh_actions)

    def action(
        self,
        menu: str | QMenu,
        text: str,
        run: Callable[[], object],
        *,
        keys: Keys | Sequence[Keys] = (),
        picture: str = "",
        tip: str = "",
        when: Callable[[], object] | None = None,
        checkable: bool = False,
        within: QWidget | None = None,
    ) -> QAction:
        """Add to a menu. It is enabled `when` that is true: by default, when a recording is open.

        Its keys work anywhere in the window, or only `within` one widget.
        """
        action = QAction(text, self.window, checkable=checkable)
        listed = [keys] if isinstance(keys, str | QKeySequence.StandardKey) else keys
        action.setShortcuts([QKeySequence(key) for key in listed])
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{tip or action.toolTip()} ({shortcut})" if shortcut else tip)
        action.triggered.connect(lambda: self.attempt(run))
        if within:
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            within.addAction(action)
        if picture:
            action.setIcon(icon(picture))
        (self.menus[menu] if isinstance(menu, str) else menu).addAction(action)
        self.actions[text.removesuffix("…")] = action
        self._conditions[action] = when or (lambda: self.document.channel)
        return action

    def refresh_actions(self) -> None:
        if self._refreshing:  # a condition may build a part, which then asks for this again
            return
        self._refreshing = True
        try:
            for action, condition in self._conditions.items():
                # Each Qt call releases the GIL to the workers, so make as few as possible.
                if (enabled := bool(condition())) != self._enabled.get(action):
                    self._enabled[action] = enabled
                    action.setEnabled(enabled)
        finally:
            self._refreshing = False

    def popup(self, point: QPoint, *groups: Sequence[str]) -> QMenu:
        """Show a context menu of the named actions that are enabled, at a point of the screen."""
        menu = QMenu(self.window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for group in groups:
            actions = (self.actions[name] for name in group)
            menu.addActions([action for action in actions if action.isEnabled()])
            menu.addSeparator()
        menu.popup(point)
        return menu

    def worker(self) -> LatestWorker:
        worker = LatestWorker(self.window, self.layout_gate)
        worker.failed.connect(self.report)
        self._workers.append(worker)
        return worker

    def close(self) -> None:
        for worker in (self.jobs, *self._workers):
            worker.close()
        self.preferences.sync()

    def export(self, write: Callable[[], object], done: str, title: str = "Exporting") -> None:
        """Run `write` as a job, and then show the message `done`."""
        self.jobs.start(title, lambda _: write(), lambda _: self.announce(done))

    def attempt(self, run: Callable[[], object]) -> None:
        try:
            run()
        except WorkbenchError as error:
            self.report(error)

    def say(self, *sentences: str) -> None:
        self.banner.say(" ".join(sentences))

    def announce(self, done: str) -> None:
        """Say that something went as asked. Such a message goes away by itself."""
        self.banner.say_briefly(done)

    def report(self, error: BaseException) -> None:
        if isinstance(error, Cancelled):
            self.say("The live stems changed before that was finished. Try it again.")
        else:
            self.banner.say(explain(error), trouble=True)

    def confirm(self, question: str, yes: str) -> bool:
        return self.choose(question, yes) == yes

    def choose(self, question: str, *answers: str) -> str | None:
        """Ask a question, and return the answer or None. With one answer, Enter cancels."""
        box = QMessageBox(
            QMessageBox.Icon.Question, "Dolphin Workbench", question, parent=self.window
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        buttons = [box.addButton(text, QMessageBox.ButtonRole.AcceptRole) for text in answers]
        cancel = box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(buttons[0] if len(buttons) > 1 else cancel)
        box.exec()
        return dict[object, str](zip(buttons, answers, strict=True)).get(box.clickedButton())

    def ask_to_open(self, title: str, kinds: str) -> Path | None:
        return self._remember(
            QFileDialog.getOpenFileName(self.window, title, self._folder, kinds)[0]
        )

    def ask_for_files(self, title: str, kinds: str) -> list[Path]:
        names = QFileDialog.getOpenFileNames(self.window, title, self._folder, kinds)[0]
        return [Path(name) for name in names]

    def ask_for_folder(self, title: str) -> Path | None:
        return self._remember(QFileDialog.getExistingDirectory(self.window, title, self._folder))

    def ask_to_save(self, title: str, ending: str, kinds: dict[str, str]) -> Path | None:
        """Suggests the recording's name with `ending`. `kinds` describes each extension."""
        recording = self.document.recording
        suggested = Path(self._folder, f"{recording.path.stem if recording else ''}{ending}")
        filters = {f"{text} (*{extension})": extension for extension, text in kinds.items()}
        name, kind = QFileDialog.getSaveFileName(
            self.window, title, str(suggested), ";;".join(filters)
        )
        path = self._remember(name)
        if path and path.suffix.lower() not in kinds:
            path = path.with_name(path.name + filters.get(kind, next(iter(kinds))))
            if path.exists() and not self.confirm(f"{path.name} exists. Replace it?", "Replace"):
                return None
        return path

    def start_dialogs_at(self, path: Path) -> None:
        self.preferences.setValue("folder", str(path if path.is_dir() else path.parent))

    @property
    def _folder(self) -> str:
        return str(self.preferences.value("folder", str(Path.home())))

    def _remember(self, name: str) -> Path | None:
        if not name:
            return None
        self.start_dialogs_at(path := Path(name))
        return path


def always() -> bool:
    """For an action that needs no recording."""
    return True
