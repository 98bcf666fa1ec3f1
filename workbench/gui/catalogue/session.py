"""The catalogue of the results under review: loading it, and storing and undoing each edit."""

from collections.abc import Callable

import numpy as np
from psygnal import Signal
from PySide6.QtGui import QUndoCommand
from PySide6.QtWidgets import QWidget

from workbench.cataloguing.catalogue import Catalogue
from workbench.cataloguing.catalogued import Catalogued, unmatched_notice
from workbench.cataloguing.contours import NO_CONTOURS, Contours
from workbench.cataloguing.storage.store import CatalogueStore
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.gui.playback.transport import Transport
from workbench.gui.review.session import ReviewSession
from workbench.gui.shell import Shell

SlowEdit = Callable[[Catalogue, Contours, Progress], Catalogue]


class CatalogueSession:
    """The stored types are shown in the review at once. Contours are read when first needed.

    `contours` are those of the whistles that count, and `problem` says why nothing can be edited.
    """

    changed = Signal()

    def __init__(self, shell: Shell, review: ReviewSession) -> None:
        self._shell, self.review, self.deployment = shell, review, review.deployment
        self._store = CatalogueStore(self.deployment)
        self._worker = shell.worker()
        self.contours, self._read = NO_CONTOURS, NO_CONTOURS
        self._asked = self._counted = np.zeros(0, int)
        self._loaded = self._wanted = self._closed = False
        self.ready, self.problem = False, ""
        self.deployment.changed.connect(self._follow_verdicts)
        self._worker.compute(self._load, self._finish_loading)

    @property
    def catalogue(self) -> Catalogue:
        return self._store.catalogue

    @property
    def settled(self) -> bool:
        return self._worker.idle

    def tab(self, transport: Transport) -> QWidget:
        from workbench.gui.catalogue.tab import CatalogueTab  # imported when first shown

        return CatalogueTab(self._shell, self, transport)

    def snapshot(self) -> Catalogued:
        return Catalogued(self.deployment, self.contours, self.catalogue)

    def want_contours(self) -> None:
        """Read them, as a job. The session is `ready` once that is done."""
        self._wanted = True
        if self._loaded and not (self.ready or self.problem):
            rows, known = self.deployment.calls.contoured(), len(self.deployment.notices)

            def finish(contours: Contours) -> None:
                if not (self._closed or self.ready):
                    self._read, self._asked, self.ready = contours, rows, True
                    if damage := self.deployment.notices[known:]:
                        self._shell.say(*damage[:5])
                    self._follow_verdicts()
                    self.changed.emit()

            read = self.deployment.contours
            self._shell.jobs.start("Reading contours", lambda p: Contours.of(read(rows, p)), finish)

    def edit(self, name: str, edited: Catalogue) -> None:
        """Store the catalogue, as one step of undo."""
        before = self.catalogue
        same = before.types == edited.types and np.array_equal(before.labels, edited.labels)
        if not (same and np.array_equal(before.by_hand, edited.by_hand)):
            self._adopt(edited)
            self.review.push(_Edit(name, before, edited, self._replay))

    def edit_slowly(
        self, name: str, work: SlowEdit, done: Callable[[], object] = lambda: None
    ) -> None:
        """As a job, which begins again if the catalogue was edited meanwhile."""
        before, contours = self.catalogue, self.contours

        def run(progress: Progress) -> Catalogue:
            edited = work(before, contours, portion(progress, 0, 0.95))
            self._store.enrol(
                contours[edited.labels[contours.rows] != before.labels[contours.rows]]
            )
            return edited

        def finish(edited: Catalogue) -> None:
            if self._closed:
                return
            if self.catalogue is before:
                self._shell.attempt(lambda: self.edit(name, edited))
                done()
            else:
                self.edit_slowly(name, work, done)

        self._shell.jobs.start(name, run, finish)

    def shut_down(self) -> None:
        self._closed = True
        self._worker.cancel()
        self.deployment.changed.disconnect(self._follow_verdicts)

    def _load(self) -> str:
        try:
            self._store.load()
        except WorkbenchError as error:
            return str(error)
        return ""

    def _finish_loading(self, problem: str) -> None:
        self._loaded, self.problem = True, problem
        if notices := [problem] if problem else unmatched_notice(self._store):
            self._shell.say(*self.deployment.notices, *notices)
        self._follow_verdicts()
        if self.catalogue.types:
            self._show_types()
        if self._wanted:
            self.want_contours()
        self.changed.emit()

    def _adopt(self, catalogue: Catalogue) -> None:
        """A filter by a type follows it when it is renamed, and ends if it goes."""
        wanted = self.review.filter.value.type
        ids = [one.id for one in self.catalogue.types if one.name == wanted]
        self._store.save(catalogue.padded(self.catalogue), self._read, self.review.reviewer)
        self._show_types()
        if ids:
            names = {one.id: one.name for one in catalogue.types}
            self.review.filter.update(type=names.get(ids[0]))
        self.changed.emit()

    def _replay(self, catalogue: Catalogue) -> bool:
        try:
            self._adopt(catalogue)
        except WorkbenchError as error:
            self._shell.report(error)
            return False
        return True

    def _show_types(self) -> None:
        rows = np.flatnonzero(self.catalogue.labels)
        self.deployment.set_types(rows, self.catalogue.names(rows))

    def _follow_verdicts(self) -> None:
        calls = self.deployment.calls
        if self._loaded and len(self.catalogue.labels) < len(calls):
            self._shell.attempt(self._type_mended)
        if self.ready and not np.array_equal(counted := calls.contoured(), self._counted):
            new = np.setdiff1d(counted, self._asked)
            if len(new):
                self._read += Contours.of(self.deployment.contours(new))
                self._asked = np.concatenate([self._asked, new])
            self._counted, self.contours = counted, self._read.among(counted)
            self.changed.emit()

    def _type_mended(self) -> None:
        self._store.grow(self.review.reviewer)
        if self.catalogue.types:
            self._show_types()


class _Edit(QUndoCommand):
    """For an edit that has been made already, so that a failure to store it is never listed."""

    def __init__(
        self, name: str, before: Catalogue, after: Catalogue, replay: Callable[[Catalogue], bool]
    ) -> None:
        super().__init__(name)
        self._before, self._after, self._replay, self._done = before, after, replay, True

    def undo(self) -> None:
        if self._done:
            self._done = not self._replay(self._before)

    def redo(self) -> None:
        if not self._done:
            self._done = self._replay(self._after)
