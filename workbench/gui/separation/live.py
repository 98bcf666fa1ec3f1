"""Live separation: keeps what is in view, and what is about to be played, separated."""

from collections.abc import Iterator
from dataclasses import replace

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from workbench.gui.shell import Shell
from workbench.gui.views.base import TimeView
from workbench.gui.views.marks import tag
from workbench.gui.views.stack import ViewStack
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.running.live import LONGEST_VIEW, Live

_AHEAD_SECONDS = 4


class LiveSeparation:
    """After a change of settings, the old stems go on until the new ones are ready to be heard."""

    def __init__(self, shell: Shell, views: ViewStack) -> None:
        self._shell = shell
        self._document = document = shell.document
        self._wanted: Live | None = None
        self._shown: Live | None = None
        self._needs: list[int] = []
        self.worker = shell.worker()
        self.worker.failed.connect(self.stop)
        self._switch = shell.action(
            "Separate",
            "Live separation",
            self._follow_settings,
            keys="U",
            tip="Separate whatever is in view or about to be played, as you move and change "
            "settings. It needs a method that always gives the same kinds of stem",
            checkable=True,
            when=lambda: document.channel and document.recipe.value.method.fixed_stems,
        )
        for signal in (document.recipe.changed, document.opened):
            signal.connect(self._follow_settings)
        for value in (document.playhead, document.view, document.selection):
            value.changed.connect(self._work_ahead)
        document.replaced.connect(self._drop)
        document.work.changed.connect(self._yield_to_work)
        self._separation = document.work.value.separation
        views.spectrogram.overlays.append(self._explain)

    def stop(self) -> None:
        self._switch.setChecked(False)
        self._drop()

    def _drop(self) -> None:
        self.worker.cancel()
        self._document.live.set(None)
        for live in (self._wanted, self._shown):
            if live:
                live.stop()
        self._wanted = self._shown = None

    def _yield_to_work(self) -> None:
        """Stop when the stored separation changes, so that the user sees that result."""
        before, self._separation = self._separation, self._document.work.value.separation
        if self._separation is not before and self._document.channel:
            self.stop()

    def _follow_settings(self) -> None:
        channel, recipe = self._document.channel, self._document.recipe.value
        self._shell.refresh_actions()
        if not (channel and self._switch.isChecked() and recipe.method.fixed_stems):
            self.stop()
            return
        if self._shown and self._shown.excerpt.channel is not channel:
            self._drop()
        self._wanted = Live(Excerpt.of(channel), replace(recipe, sources=None))
        self._needs = []
        self._work_ahead()

    def _work_ahead(self) -> None:
        if not (live := self._wanted):
            return
        document, view = self._document, self._document.view.value
        span, now = document.selection.value or document.whole, document.playhead.value
        ahead = _AHEAD_SECONDS * document.rate
        first = [*live.blocks_in(now, now + document.rate)]
        if not span.start <= now < span.stop - document.rate:
            first += live.blocks_in(span.start, span.start + 1)
        needs = [*first, *live.blocks_in(now, now + ahead)]
        if now + ahead > span.stop or now < span.start:  # where playing starts, or a loop returns
            needs += live.blocks_in(span.start, span.start + ahead // 2)
        if view.length <= LONGEST_VIEW:
            needs += live.blocks_in(view.start, view.stop)

        def work() -> Iterator[Live | None]:
            for done, number in enumerate(needs, 1):
                live.block(number)
                yield live if done >= len(first) else None

        if needs != self._needs:
            self._needs = needs
            self.worker.request(work, self._show)

    def _show(self, live: Live | None) -> None:
        if live and live is not self._shown:
            earlier, self._shown = self._shown, live
            self._document.live.set(live.separation())
            if earlier:
                earlier.stop()

    def _explain(self, view: TimeView, painter: QPainter) -> None:
        if self._wanted and view.region.length > LONGEST_VIEW:
            seconds = LONGEST_VIEW // self._document.rate
            words = f"Live: zoom in to {seconds} s to see the stems. They can be heard anywhere."
            tag(painter, view.area.topLeft() + QPointF(96, 0), words)
