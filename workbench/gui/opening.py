"""Opening recordings: by dialog, from the recent ones, or the demo."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence

from workbench.audio.recording import EXTENSIONS, open_recording
from workbench.document.document import Opening
from workbench.gui.shell import Shell, always
from workbench.gui.widgets import menu_text

_MOST_RECENT = 8


class Opener:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        shell.action(
            "File",
            "Open…",
            self._ask,
            keys=QKeySequence.StandardKey.Open,
            picture="folder-open-outline",
            when=always,
        )
        self._menu = shell.menus["File"].addMenu("Open recent")
        self._menu.aboutToShow.connect(self._list_recent)
        shell.action("File", "Open the demo", self._open_demo, when=always)

    @property
    def recent(self) -> list[Path]:
        names = str(self._shell.preferences.value("recent", "")).split("\n")
        return [Path(name) for name in names if name]

    def open(self, path: Path) -> None:
        self._load(lambda: path)

    def _load(self, find: Callable[[], Path]) -> None:
        self._shell.jobs.cancel()
        self._shell.jobs.start(
            "Opening", lambda _: Opening.of(open_recording(find()).channel(1)), self._show
        )

    def _show(self, opening: Opening) -> None:
        self._shell.document.open(opening)
        self._shell.say(*opening.notices)
        paths = list(dict.fromkeys([opening.channel.recording.path, *self.recent]))
        self._shell.preferences.setValue("recent", "\n".join(map(str, paths[:_MOST_RECENT])))

    def _ask(self) -> None:
        patterns = " ".join(f"*{ending} *{ending.upper()}" for ending in EXTENSIONS)
        if path := self._shell.ask_to_open("Open", f"Recordings ({patterns});;All files (*)"):
            self.open(path)

    def _open_demo(self) -> None:
        from workbench.audio.demo import demo_path

        self._load(demo_path)

    def _list_recent(self) -> None:
        self._menu.clear()
        for path in self.recent:
            self._menu.addAction(menu_text(path.name), partial(self.open, path))
