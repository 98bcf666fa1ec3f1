"""A deployment at a glance: its long-term spectrum, and its calls in time and by hour of day."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from workbench.calls.call import ACCEPTED, DRAWN, REJECTED
from workbench.core.arrays import Floats, Integers
from workbench.core.progress import Progress
from workbench.core.wording import counted
from workbench.gui.review.bars import EFFORT, LAYERS, Bars, Span
from workbench.gui.review.long_term import CALLS, Marks, SpectrumPlot
from workbench.gui.review.session import ReviewSession
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, ElidedLabel, button_for, label, small_button
from workbench.gui.widgets.icons import icon
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.gui.workers import Jobs
from workbench.review.deployment import Deployment
from workbench.review.filtering import DAY, HOUR, effort_between, effort_by_hour, hour_of_day
from workbench.review.levels.days import Levels
from workbench.review.levels.series import Series, titles_of

_STEPS = (1, 5, 15, 60, 300, 900, HOUR, 3 * HOUR, 6 * HOUR, DAY, 7 * DAY, 28 * DAY, 364 * DAY)
_MOST_BARS = 150
_SHORTEST = 30.0  # seconds in view
_BARS_LINES, _SHARE, _LARGE_SHARE = 4.5, 0.28, 0.52  # heights: in lines, and of the window


class Overview(QWidget):
    """`show_moment` is given a file and the seconds into it. `levels` are None until read."""

    def __init__(
        self, shell: Shell, session: ReviewSession, show_moment: Callable[[int, float], None]
    ) -> None:
        super().__init__()
        self._shell, self._session = shell, session
        self._deployment = deployment = session.deployment
        self._whole = self.span = _whole_span(deployment.effort)
        self._hourly_effort = effort_by_hour(deployment.effort)
        self._order: Integers = np.zeros(0, int)
        self._clocks: list[Floats] = []  # of the calls in each layer, in order
        self._marks: Marks | None = None
        self.levels: Levels | None = None
        self.spectrum = SpectrumPlot(shell, deployment, show_moment)
        self.spectrum.zoomed.connect(self.zoom)
        self.spectrum.panned.connect(self._pan)
        self.along = Bars(
            lambda span: session.filter.update(span=span),
            lambda seconds: f"{deployment.clock_time(seconds):%Y-%m-%d %H:%M:%S}",
        )
        self.daily = Bars(lambda hours: session.filter.update(hours=hours), "{:02.0f}:00".format)
        self._lay_out()
        self._timer = QTimer(self, interval=200, singleShot=True)  # the list comes first
        self._timer.timeout.connect(self._count)
        session.filter.changed.connect(self._schedule)
        deployment.changed.connect(self._schedule)
        self._count()
        self._jobs = Jobs(self)  # not the window's, which opening a recording would wait for
        self._jobs.failed.connect(lambda error: self.spectrum.say(str(error)))
        self._jobs.start("Reading the levels", self._read_levels, self._offer_levels)
        self._ticker = QTimer(self, interval=300)
        self._ticker.timeout.connect(self._show_progress)
        self._ticker.start()

    @property
    def settled(self) -> bool:
        return not (self._jobs.title or self._timer.isActive()) and self.spectrum.settled

    def shut_down(self) -> None:
        self._timer.stop()
        self._jobs.close()
        self.spectrum.shut_down()

    def zoom(self, factor: float, about: float | None = None) -> None:
        """A factor above 1 zooms in. The time `about`, or else the middle, stays where it is."""
        first, last = self.span
        about = (first + last) / 2 if about is None else about
        length = max((last - first) / factor, _SHORTEST)
        start = about - (about - first) * length / (last - first)
        self.show_span(start, start + length)

    def show_span(self, first: float, last: float) -> None:
        """Or the nearest that lies within the deployment."""
        earliest, latest = self._whole
        length = min(last - first, latest - earliest)
        first = min(max(first, earliest), latest - length)
        self.span = first, first + length
        self._show_along()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The bars zoom with the spectrum, and the height follows the window's."""
        if isinstance(event, QWheelEvent) and watched is self.along.viewport():
            self.spectrum.wheelEvent(event)
            return True
        if event.type() == QEvent.Type.Resize and watched is self._shell.window:
            self._fit_height()
        return False

    def _lay_out(self) -> None:
        deployment, metrics = self._deployment, self.fontMetrics()
        undated = sum(not file.timeline for file in deployment.files)
        note = f"; leaves out {counted(undated, 'undated file')}" * bool(undated)
        self.title, key = ElidedLabel(), label()
        self.title.setText(f"Long-term spectrum ({deployment.zone_name}{note})")
        self.title.setToolTip(self.title.text())
        self.title.setMinimumWidth(40)
        key.setTextFormat(Qt.TextFormat.RichText)
        inks = ({"calls": CALLS} | LAYERS | {"effort": EFFORT}).items()
        key.setText("<br>".join(f"<font color={ink}>■</font> {name}" for name, ink in inks))
        self.series = Choice(self._show_series, "The site and channel whose spectrum is shown")
        self.series.setMinimumContentsLength(12)
        self.add = button_for(self._shell.actions["Add levels"])
        for widget in (self.series, self.add):
            widget.hide()
        self.along.setAccessibleName("Calls along the deployment")
        self.daily.setAccessibleName("Calls by hour of day")
        ticks = [(hour, str(hour)) for hour in range(0, 25, 6)]
        self.daily.getPlotItem().getAxis("bottom").setTicks([ticks])
        for plot in (self.spectrum, self.along):
            plot.getPlotItem().getAxis("left").setWidth(metrics.horizontalAdvance("100 kHz") + 2)
        for plot in (self.along, self.daily):
            plot.setFixedHeight(round(_BARS_LINES * metrics.height()))
        bar = hbox((self.title, 1), self.series, self.add, *self._buttons(), spacing=2)
        left = vbox((self.spectrum, 1), self.along, spacing=0)
        self._side, heading = QWidget(), label("By hour of day", quiet=True)
        vbox((key, 1), heading, self.daily, parent=self._side, margins=(0, 0, 0, 0), spacing=0)
        key.setIndent(metrics.height())
        key.setMinimumHeight(1)
        plots = hbox((left, 7), (self._side, 2), spacing=2)
        vbox(bar, (plots, 1), parent=self, margins=(0, 0, 0, 0), spacing=0)
        self.along.viewport().installEventFilter(self)
        self._shell.window.installEventFilter(self)
        self._fit_height()

    def _buttons(self) -> list[QToolButton]:
        def button(picture: str, tip: str, run: Callable[[], object]) -> QToolButton:
            made = small_button("", tip)
            made.setIcon(icon(picture))
            made.setAccessibleName(tip)
            made.clicked.connect(run)
            return made

        closer = button("magnify-plus-outline", "Zoom in, as the wheel does", self._zoom_in)
        further = button("magnify-minus-outline", "Zoom out", lambda: self.zoom(1 / 3))
        whole = button("arrow-expand-horizontal", "Show the whole deployment", self._show_whole)
        self.larger = button("arrow-expand-vertical", "Enlarge the spectrum", self._fit_height)
        self.larger.setCheckable(True)
        more, menu = small_button("Spectrum  ", "How it is drawn, and its figures"), QMenu(self)
        self.calls_shown = menu.addAction("Show the listed calls over it", self._show_along)
        self.relative = menu.addAction("Show levels above the median", self._follow_relative)
        for action in (self.calls_shown, self.relative):
            action.setCheckable(True)
        self.calls_shown.setChecked(True)
        menu.addSeparator()
        exports = "Export figures of noise", "Export figures and millidecades"
        menu.addActions([self._shell.actions[name] for name in exports])
        more.setMenu(menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return [closer, further, whole, self.larger, more]

    def _fit_height(self) -> None:
        share = _LARGE_SHARE if self.larger.isChecked() else _SHARE
        self._side.setVisible(not self.larger.isChecked())
        self.setMinimumHeight(11 * self.fontMetrics().height())
        self.setMaximumHeight(max(round(share * self._shell.window.height()), self.minimumHeight()))
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), self.maximumHeight())

    def _zoom_in(self) -> None:
        self.zoom(3)

    def _show_whole(self) -> None:
        self.show_span(*self._whole)

    def _pan(self, seconds: float) -> None:
        self.show_span(self.span[0] + seconds, self.span[1] + seconds)

    def _follow_relative(self) -> None:
        self.spectrum.relative = self.relative.isChecked()
        self.spectrum.request()

    def _read_levels(self, progress: Progress) -> Levels:
        levels = Levels(self._deployment.index)
        levels.update(progress)
        return levels

    def _show_progress(self) -> None:
        if self._jobs.title:
            self.spectrum.say(f"{self._jobs.title}… {self._jobs.done:.0%}")
        else:
            self._ticker.stop()

    def _offer_levels(self, levels: Levels) -> None:
        self.levels, titles = levels, titles_of(levels.dated)
        self.add.setVisible(bool(levels.lacking))
        self.series.setVisible(len(titles) > 1)
        self._shell.refresh_actions()
        if levels.lacking:
            self.title.setText(f"No levels for {counted(len(levels.lacking), 'recording')}")
        if titles:
            self.series.offer({title: one for one, title in titles.items()}, levels.dated[0])
            self.series.view().setMinimumWidth(self.series.view().sizeHintForColumn(0) + 30)
            self._show_series(levels.dated[0])
        else:
            self.spectrum.say(
                "These results have no levels. Add levels reads them from the recordings, "
                "without detecting again."
            )

    def _show_series(self, series: Series) -> None:
        assert self.levels
        self.spectrum.show_series(self.levels, series)

    def _schedule(self) -> None:
        self._timer.start()

    def _count(self) -> None:
        """Each plot follows all of the filter but its own part, which it marks."""
        calls, wanted = self._deployment.calls, self._session.filter.value
        if len(self._order) != len(calls):
            self._order = calls.clock.argsort(kind="stable")
        layer = np.ones(len(calls), np.int8)
        layer[calls.verdict.among([ACCEPTED, DRAWN])], layer[calls.verdict.among([REJECTED])] = 0, 2
        dated = np.isfinite(calls.clock)
        rows = self._order[(replace(wanted, span=None).passing(calls) & dated)[self._order]]
        clock, layers = calls.clock[rows], layer[rows]
        self._clocks = [clock[layers == place] for place in range(len(LAYERS))]
        rows, measures = rows[layers != 2], calls.measures
        hertz = np.fmax(measures["mean_hz"][rows], measures["peak_hz"][rows])
        self._marks = Marks(calls.clock[rows], np.fmax(hertz, 1), calls.file[rows])
        self._show_along()
        passing = replace(wanted, hours=None).passing(calls) & dated
        cells = 24 * layer[passing] + hour_of_day(calls.clock[passing]).astype(int).clip(0, 23)
        counts = np.bincount(cells, minlength=24 * len(LAYERS)).reshape(-1, 24)
        self.daily.show_counts(np.arange(25.0), counts, self._hourly_effort, (0, 24), wanted.hours)

    def _show_along(self) -> None:
        deployment, edges = self._deployment, _edges(self.span)
        counts = np.array([np.diff(clock.searchsorted(edges)) for clock in self._clocks])
        effort, marked = effort_between(deployment.effort, edges), self._session.filter.value.span
        self.along.show_counts(edges, counts, effort, self.span, marked)
        self.along.getPlotItem().getAxis("bottom").setTicks([_date_ticks(deployment, self.span)])
        self.spectrum.show_span(self.span, self._marks if self.calls_shown.isChecked() else None)


def _date_ticks(deployment: Deployment, span: Span) -> list[tuple[float, str]]:
    """Two to four, at round times and clear of the ends, where their text would be cut off."""
    length = span[1] - span[0]
    step = max((one for one in _STEPS if 4 * one <= length), default=1)
    step *= np.ceil(length / step / 4.5)
    first = np.ceil((span[0] + length / 10) / step) * step
    form = "%Y-%m-%d" if step >= DAY else "%d %b %H:%M" if step >= 60 else "%H:%M:%S"
    ticks = np.arange(first, span[1] - length / 10, step).tolist()
    return [(tick, format(deployment.clock_time(tick), form)) for tick in ticks]


def _whole_span(effort: Floats) -> Span:
    edges = _edges((effort.min(), effort.max()) if len(effort) else (0, 1))
    return float(edges[0]), float(edges[-1])


def _edges(span: Span) -> Floats:
    """Of bars of a round length that cover the span."""
    first, last = span
    step = next((one for one in _STEPS if last - first <= one * _MOST_BARS), _STEPS[-1])
    return step * np.arange(first // step, np.ceil(last / step) + 1, dtype=float)
