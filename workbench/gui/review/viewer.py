"""Shows the chosen call in the main window's views, and takes the edits made there as verdicts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial

from psygnal import SignalInstance
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from workbench.core.errors import WorkbenchError
from workbench.document.navigation import within
from workbench.document.opened import OpenedChannel
from workbench.document.work import Work
from workbench.gui.project.autosave import Autosave
from workbench.gui.project.loading import Loaded
from workbench.gui.review.actions import WindowParts
from workbench.gui.review.placeholder import Placeholder
from workbench.gui.review.session import ReviewSession
from workbench.gui.review.thumbnails import region_around
from workbench.gui.shell import Shell
from workbench.pictures.analyses import Spectrogram, on_log_axis
from workbench.pictures.region import Region
from workbench.pictures.render import Scene, Size, render
from workbench.review.deployment import NEAR
from workbench.review.passage import Passage
from workbench.review.recordings import RecordingMissing

_SURROUNDINGS = 0.5  # seconds that are heard on each side of a call
_MARGIN = 0.55  # and that are seen, so that playing them does not move the view
_MOMENT = 5.0  # seconds that are seen of a moment in the long-term spectrum


@dataclass(frozen=True)
class _Prepared:
    """A file opened at the call in a `row`, if any, with the calls near it as at a `revision`."""

    file: int
    row: int | None
    loaded: Loaded
    passage: Passage
    revision: int


class CallViewer:
    """`left` is called when the user opens another recording, which ends the review."""

    def __init__(
        self, shell: Shell, parts: WindowParts, session: ReviewSession, left: Callable[[], None]
    ) -> None:
        self._shell, self._parts, self._session, self._left = shell, parts, session, left
        self._document, self._deployment = document, deployment = shell.document, session.deployment
        self._worker, self._ahead_worker = shell.worker(), shell.worker()
        self._ahead: _Prepared | None = None
        self._passage: Passage | None = None
        self._file = self._revision = -1
        self._picked: list[int] = []
        self._chosen: tuple[int, bool] | None = None
        self._busy = False
        self._box: Region | None = None
        self.autoplay: bool | None = False
        """Whether a chosen call is played in its surroundings or alone; None for not at all."""
        self.given_up: Work | None = None
        """The work that the user has agreed to leave, and is not asked about again."""
        self.placeholder = Placeholder(self.ask_for_recordings)
        parts.pages.addWidget(self.placeholder)
        parts.pages.setCurrentWidget(self.placeholder)
        parts.history.intercept = self._take_edit
        # Work is put off, so that the list answers first and a held key skips the calls between.
        self._soon = QTimer(self.placeholder, singleShot=True)
        self._soon.timeout.connect(partial(shell.attempt, self._catch_up))
        parts.history.indexChanged.connect(self._refresh_soon)
        self._links: list[tuple[SignalInstance, Callable[..., None]]] = [
            (session.chosen, self._show_soon),
            (deployment.changed, self._refresh_soon),
            (document.view.changed, self._refresh),
            (document.focus.changed, self._follow_focus),
            (document.replaced, self._notice_replacement),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    @property
    def settled(self) -> bool:
        return self._worker.idle and self._ahead_worker.idle and not self._soon.isActive()

    def shut_down(self) -> None:
        parts = self._parts
        for signal, slot in self._links:
            signal.disconnect(slot)
        parts.history.indexChanged.disconnect(self._refresh_soon)
        self._soon.stop()
        parts.history.intercept = None
        parts.history.clear()
        self._worker.cancel()
        self._ahead_worker.cancel()
        if self._is_linked(self._document.work.value):
            self._document.work.update(measurements=None)
        parts.pages.removeWidget(self.placeholder)
        self.placeholder.deleteLater()
        parts.pages.setCurrentIndex(int(bool(self._document.channel)))

    def play(self, *, surroundings: bool) -> None:
        if self._parts.pages.currentWidget() is self._parts.views:
            self._parts.transport.play_around(_SURROUNDINGS * surroundings)

    def show_moment(self, file: int, seconds: float) -> None:
        """Show a time in a recording, whether or not there is a call, and play on from there."""
        measured = self._deployment.files[file]
        first = max(min(seconds - _MOMENT / 2, measured.end - _MOMENT), 0)
        span = (round(time * measured.rate) for time in (first, min(first + _MOMENT, measured.end)))
        view = Region(next(span), next(span), 0.0, measured.rate / 2)
        self._parts.transport.stop()
        self._chosen = None
        self._session.select([])
        self._worker.compute(partial(self._prepare_view, file, view), self._open_moment)

    def ask_for_recordings(self) -> None:
        if folder := self._shell.ask_for_folder("Choose the folder that holds the recordings"):
            self._deployment.recordings.look_in(folder)
            if (row := self._session.current.value) is not None:
                self._show_soon(row, False)

    def _is_linked(self, work: Work) -> bool:
        """Once the user separates or measures the recording, it is ordinary work again."""
        return bool(work.measurements and work.measurements.borrowed and not work.separations)

    def _show_soon(self, row: int, play: bool) -> None:
        self._parts.transport.stop()
        self._worker.cancel()
        self._chosen = row, play
        self._soon.start()

    def _catch_up(self) -> None:
        chosen, self._chosen = self._chosen, None
        if chosen:
            self._show(*chosen)
        else:
            self._refresh()

    def _show(self, row: int, play: bool) -> None:
        here = self._file == self._deployment.calls.file[row]
        if here and self._is_linked(self._document.work.value):
            self._shell.attempt(partial(self._go_to, row, play))
        elif self._ahead and self._ahead.row == row:
            self._open(row, play, self._ahead)
        else:
            self._worker.compute(partial(self._prepare, row), partial(self._open, row, play))

    def _prepare(self, row: int) -> _Prepared | WorkbenchError:
        """Runs on a worker."""
        return self._prepare_view(int(self._deployment.calls.file[row]), self._view_of(row), row)

    def _prepare_view(
        self, file: int, view: Region, row: int | None = None
    ) -> _Prepared | WorkbenchError:
        deployment = self._deployment
        try:
            channel = deployment.channel(file)
            opening = OpenedChannel.of(channel, view)
            span = view.start / channel.rate - NEAR, view.stop / channel.rate + NEAR
            revision, passage = deployment.revision(file), deployment.passage(file, span)
        except WorkbenchError as error:
            return error
        autosave = Autosave(channel.recording.path)
        # Unsaved work on this recording, from a session that was killed, is left for its owner.
        free = None if autosave.project.exists() else autosave
        loaded = Loaded(channel.recording.path, opening, free)
        return _Prepared(file, row, loaded, passage, revision)

    def _open(self, row: int, play: bool, prepared: _Prepared | WorkbenchError) -> None:
        if isinstance(prepared, WorkbenchError):
            self._show_placeholder(row, prepared)
        else:
            self._adopt(prepared, partial(self._go_to, row, play))

    def _open_moment(self, prepared: _Prepared | WorkbenchError) -> None:
        def show() -> None:
            self._parts.pages.setCurrentWidget(self._parts.views)
            self._document.playhead.set(self._document.view.value.start)
            if self.autoplay is not None:
                self._parts.transport.play()

        if isinstance(prepared, WorkbenchError):
            self._show_placeholder(None, prepared)
        else:
            self._adopt(prepared, show)

    def _adopt(self, prepared: _Prepared, then: Callable[[], None]) -> None:
        def adopt() -> None:
            focused, self._ahead = QApplication.focusWidget(), None
            with self._driving():
                self._parts.opener.project.adopt(prepared.loaded)
                self._lend(prepared.file, prepared.passage, prepared.revision)
            if focused:
                focused.setFocus()
            then()

        asked, self.given_up = self._document.work.value is self.given_up, None
        self._shell.attempt(adopt if asked else partial(self._parts.opener.project.leave, adopt))

    def _go_to(self, row: int, play: bool) -> None:
        document, parts = self._document, self._parts
        parts.pages.setCurrentWidget(parts.views)
        document.show(self._view_of(row))
        self._refresh()
        self._pick()
        if is_mark := self._deployment.calls.id[row] < 0:
            self._box_mark(row)
        elif document.selection.value == self._box:
            document.selection.set(None)
        document.playhead.set(round(self._deployment.calls.start[row] * document.rate))
        if play and self.autoplay is not None and (document.picked_calls or is_mark):
            self.play(surroundings=self.autoplay)
        if (upcoming := self._session.upcoming) is not None:
            sizes = [view.pixel_size for view in parts.views.pictures]
            self._ahead_worker.request(partial(self._look_ahead, upcoming, sizes), self._keep)

    def _box_mark(self, row: int) -> None:
        """A mark has no sound of its own, so its box is selected, to be seen and played."""
        calls, rate = self._deployment.calls, self._document.rate
        start, end = (round(float(edge[row]) * rate) for edge in (calls.start, calls.end))
        low, high = (float(calls.measures[edge][row]) for edge in ("min_hz", "max_hz"))
        box = Region(start, max(end, start + rate // 10), low, high)
        self._box = within(box, self._document.whole)
        self._document.selection.set(self._box)

    def _look_ahead(self, row: int, sizes: list[Size]) -> Iterator[_Prepared | None]:
        """Open the next call's recording and draw its pictures, whose tiles stay cached."""
        if isinstance(prepared := self._prepare(row), WorkbenchError):
            return
        yield prepared
        with suppress(WorkbenchError):  # the blocks that it is extracted from stay cached too
            sound = prepared.passage.sound(self._deployment.call(row))
            sound.read(sound.start, sound.start + 1)
        opening, now = prepared.loaded.opening, self._document.display.value
        same = self._document.sound.key == opening.channel.key
        rate, display = opening.channel.rate, now if same else opening.display
        analyses = Spectrogram(rate, display.window), on_log_axis(opening.view, rate, now.q)
        for analysis, size in zip(analyses, sizes, strict=True):
            with suppress(WorkbenchError):  # it is reported if the call is chosen
                render(Scene(opening.channel), analysis, opening.view, size, display)
            yield None

    def _keep(self, prepared: _Prepared | None) -> None:
        self._ahead = prepared or self._ahead

    def _show_placeholder(self, row: int | None, error: WorkbenchError) -> None:
        contour = None
        with suppress(WorkbenchError):
            contour = None if row is None else self._deployment.contour(row)
        self._document.pick([])
        self.placeholder.show_call(str(error), contour, isinstance(error, RecordingMissing))
        self._parts.pages.setCurrentWidget(self.placeholder)

    def _view_of(self, row: int) -> Region:
        harmonics = 1 if self._deployment.calls.id[row] < 0 else 2
        return region_around(self._deployment, row, _MARGIN, harmonics)

    def _refresh_soon(self, *_: object) -> None:
        self._soon.start()

    def _refresh(self) -> None:
        """List the calls anew if a verdict has changed them, or the view has left them behind."""
        document, passage, work = self._document, self._passage, self._document.work.value
        if self._busy or not (passage and self._is_linked(work)):
            return
        view, revision = document.view.value, self._deployment.revision(self._file)
        first, last = view.start / document.rate, view.stop / document.rate
        covered = passage.span[0] <= first and last <= passage.span[1]
        if not (
            covered and revision == self._revision and work.measurements is passage.measurements
        ):
            passage = self._deployment.passage(self._file, (first - NEAR, last + NEAR))
            with self._driving():
                self._lend(self._file, passage, revision)
            self._pick()

    def _lend(self, file: int, passage: Passage, revision: int) -> None:
        """Give the document the calls, as measurements that are no work of its own."""
        self._file, self._passage, self._revision = file, passage, revision
        self._document.work.update(measurements=passage.measurements, edits={})

    def _pick(self) -> None:
        calls = self._deployment.calls
        ids = [
            int(calls.id[row]) for row in self._session.selected if calls.file[row] == self._file
        ]
        with self._driving():
            self._document.pick(self._document.calls.among((), ids))
        self._picked = [one.call.id for one in self._document.picked_calls]

    def _follow_focus(self) -> None:
        """What is selected in the pictures is selected in the list."""
        before, self._picked = self._picked, [one.call.id for one in self._document.picked_calls]
        if self._passage and self._picked != before and not self._busy:
            rows = self._deployment.calls.rows_by_id(self._file)
            if chosen := [rows[id] for id in self._picked if id in rows]:
                self._session.select(chosen)

    def _take_edit(self, name: str, before: Work, after: Work) -> bool:
        """Store the annotations that the window's editor made. Returns whether it made any."""
        said, session = next(iter(after.edits.values()), ()), self._session
        if not (said and self._is_linked(before) and self._is_linked(after)):
            return False
        self._shell.attempt(lambda: session.do(name, session.new_step().annotate(self._file, said)))
        self._refresh()
        return True

    def _notice_replacement(self) -> None:
        if not self._busy:
            self._left()

    @contextmanager
    def _driving(self) -> Iterator[None]:
        """The document's signals within the block are our own doing."""
        busy, self._busy = self._busy, True
        try:
            yield
        finally:
            self._busy = busy
