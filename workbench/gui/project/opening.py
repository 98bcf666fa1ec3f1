"""Opening recordings and projects: by dialog, from the recent ones, or the next in a folder."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from psygnal import Signal
from PySide6.QtGui import QKeySequence

from workbench.audio.recording import EXTENSIONS, Recording, open_recording
from workbench.core.errors import WorkbenchError, reason
from workbench.core.files import display_name
from workbench.gui.project.autosave import abandoned
from workbench.gui.project.controller import ProjectController
from workbench.gui.project.loading import Loaded, load
from workbench.gui.shell import Shell, always
from workbench.gui.widgets import menu_text
from workbench.project import EXTENSION
from workbench.tables.selections.table import Selections

_MOST_RECENT = 8
_PATTERNS = " ".join(f"*{ending} *{ending.upper()}" for ending in EXTENSIONS)
_RESULTS = ("all-*.csv", "by-hour.*", "measurement.json", "results.sqlite")
_OF_ONE_RECORDING = ("whistles.csv", "contours.csv", "clicks.csv", "trains.csv", "others.csv")


def is_results(path: Path) -> bool:
    """Whether it is a folder, or one of the files by which a folder of results is known."""
    if path.name in _OF_ONE_RECORDING:
        return os.path.lexists(path.with_name("measurement.json"))
    return os.path.isdir(path) or any(map(path.match, _RESULTS))  # noqa: PTH112 - never raises


class Opener:
    results_wanted = Signal(Path)

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._stepped_to: Path | None = None
        shell.action(
            "File",
            "Open…",
            self._ask,
            keys=QKeySequence.StandardKey.Open,
            picture="folder-open-outline",
            when=always,
        )
        shell.action("File", "Open files as channels…", self._ask_for_channels, when=always)
        self._menu = shell.menus["File"].addMenu("Open recent")
        self._menu.aboutToShow.connect(self._list_recent)
        shell.action("File", "Open the demo", self._open_demo, when=always)
        shell.action("File", "Next file in the folder", partial(self._step, 1), keys="Alt+Right")
        shell.action(
            "File", "Previous file in the folder", partial(self._step, -1), keys="Alt+Left"
        )
        shell.document.overrun.connect(self._step_across)
        self.project = ProjectController(shell)
        self.project.saved.connect(self.note)

    @property
    def recent(self) -> list[Path]:
        names = str(self._shell.preferences.value("recent", "")).split("\n")
        return [Path(name) for name in names if name]

    def open(self, path: Path) -> None:
        if is_results(path):
            self.results_wanted.emit(path)
            return

        def show(loaded: Loaded) -> None:
            self._shell.start_dialogs_at(loaded.path)
            self._show(loaded)

        self._load(partial(self._read, path), show)

    def open_channels(self, files: Sequence[Path]) -> None:
        """Open files as the channels of one recording, in the order of their names."""
        channels = sorted((file.absolute() for file in files), key=_natural_order)
        self._shell.start_dialogs_at(channels[0])
        self._load(partial(load, channels[0], channels=channels), self._show)

    def resume(self, path: Path | None) -> None:
        """Open `path` at start-up, or else the file that has an abandoned autosave."""
        if wanted := path or abandoned():
            self.open(wanted)

    def _load(
        self,
        read: Callable[[], Loaded | Callable[[], None]],
        show: Callable[[Loaded], None],
        *,
        table_goes_along: bool = False,
    ) -> None:
        def start() -> None:
            self._shell.jobs.cancel()
            self._shell.jobs.start(
                "Opening",
                lambda _: read(),
                lambda outcome: show(outcome) if isinstance(outcome, Loaded) else outcome(),
            )

        self.project.leave(start, table_goes_along=table_goes_along)

    def _read(self, path: Path, recording: Path | None = None) -> Loaded | Callable[[], None]:
        """What was loaded, or else the question to put to the user."""
        if path.suffix.lower() != EXTENSION:
            return load(path)
        from workbench.project.finding import RecordingNotFound

        try:
            return load(path, recording)
        except RecordingNotFound as error:
            return partial(self._ask_for_recording, path, error)

    def _ask_for_recording(self, project: Path, error: WorkbenchError) -> None:
        shell = self._shell
        shell.report(error)
        if shell.confirm(str(error), "Find the recording…") and (
            path := shell.ask_to_open("Find the recording", f"Recordings ({_PATTERNS})")
        ):
            self._load(partial(self._read, project, path), self._show)

    def _show(self, loaded: Loaded) -> None:
        self._stepped_to = None
        document, noticed = self._shell.document, list[str]()
        document.noticed.connect(collect := lambda notice: noticed.append(notice))
        try:
            self.project.adopt(loaded)
        finally:
            document.noticed.disconnect(collect)
        # The folder's clock settings may settle doubts that the file alone raises.
        opened = loaded.opening.channel.recording
        others = [notice for notice in loaded.opening.notices if notice not in opened.notices]
        self._shell.say(*loaded.notices, *(document.recording or opened).notices, *others, *noticed)
        self.note(loaded.path)
        if (other := abandoned()) and not self._shell.banner.text:
            self._shell.say(f"Unsaved work on {other} was kept. Open that file to get it back.")

    def note(self, path: Path) -> None:
        """Put it first among the recent files."""
        paths = list(dict.fromkeys([path, *self.recent]))
        self._shell.preferences.setValue("recent", "\n".join(map(str, paths[:_MOST_RECENT])))

    def _step_across(self, step: int) -> None:
        """Open the next or previous file, if it joins this one without a gap."""
        shell = self._shell
        if shell.jobs.title or not (here := shell.document.recording) or not here.timeline:
            return
        with suppress(WorkbenchError):  # there is none, or it cannot be read
            if _are_joined(
                here, open_recording(_neighbour(here.path, step, here), here.clock), step
            ):
                self._stepped_to = None
                self._step(step)

    def _step(self, step: int) -> None:
        """Open the next or previous file. One that fails is reported, and skipped next time."""
        document = self._shell.document
        if not ((channel := document.channel) and (here := document.recording)):
            return
        view, display = document.view.value, document.display.value
        path = _neighbour(self._stepped_to or here.path, step, here)
        shared = len(document.work.value.selections.files) > 1

        def read() -> Loaded:
            self._stepped_to = path
            return load(path, like=(channel, view))

        def show(loaded: Loaded) -> None:
            table = document.work.value.selections
            self._show(loaded)
            if shared:
                self._bring(table, path)
            if not loaded.recovered and document.rate == channel.rate:
                document.display.set(display)
            if (there := document.recording) and _are_joined(here, there, step):
                if step < 0 and not loaded.recovered:
                    start = max(0, there.frames - view.length)
                    document.show(replace(view, start=start, stop=there.frames))
                link = "follows" if step > 0 else "leads up to"
                news = f"{display_name(path)} {link} {display_name(here.path)} without a gap."
                self._shell.say(*filter(None, (news, self._shell.banner.text)))

        self._load(read, show, table_goes_along=shared)

    def _bring(self, table: Selections, recording: Path) -> None:
        """Carry a selection table of several recordings over to this one, with its edits."""
        shell = self._shell
        work = replace(shell.document.work.value, selections=table)
        shell.document.edit("Bring the selections along", work)
        count = len(table.of(recording)) or "none"
        news = f"The table has come along. Selections of this recording: {count}."
        shell.say(*filter(None, (shell.banner.text, news)))

    def _ask(self) -> None:
        patterns = " ".join((_PATTERNS, f"*{EXTENSION}", *_RESULTS))
        kinds = f"Recordings, projects and results ({patterns});;All files (*)"
        if path := self._shell.ask_to_open("Open", kinds):
            self.open(path)

    def _ask_for_channels(self) -> None:
        if files := self._shell.ask_for_files("Pick the channels", f"Recordings ({_PATTERNS})"):
            self.open_channels(files)

    def _open_demo(self) -> None:
        from workbench.audio.demo import demo_path

        self._load(lambda: load(demo_path()), self._show)

    def _list_recent(self) -> None:
        self._menu.clear()
        for path in self.recent:
            self._menu.addAction(menu_text(path.name), partial(self.open, path))


def _are_joined(here: Recording, there: Recording, step: int) -> bool:
    return there.continues(here) if step > 0 else here.continues(there)


def _natural_order(file: Path) -> tuple[str, str]:
    """A key by which 9 comes before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.name.casefold()), file.name


def _neighbour(path: Path, step: int, here: Recording) -> Path:
    """The next or previous file in the folder that is no channel of the open recording."""
    try:
        found = [file for file in path.parent.iterdir() if file.suffix.lower() in EXTENSIONS]
    except OSError as error:
        raise WorkbenchError(f"Cannot list {path.parent}: {reason(error)}.") from error
    others = {file for file in found if not file.name.startswith(".")} - {*here.files}
    files = sorted({path, *others}, key=_natural_order)
    place = files.index(path) + step
    if not 0 <= place < len(files):
        end = "last" if step > 0 else "first"
        raise WorkbenchError(f"{display_name(path)} is the {end} recording in its folder.")
    return files[place]
