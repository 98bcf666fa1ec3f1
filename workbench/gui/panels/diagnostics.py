"""What the method reports about its own work."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from workbench.document.document import Document
from workbench.gui.panels.outline import full_name
from workbench.gui.separation.actions import how_to_get
from workbench.gui.widgets import discard, label, scrolling
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.widgets.plot import Plot
from workbench.separation.model.method import Decomposition
from workbench.separation.model.result import Separation
from workbench.separation.model.tracks import stem_tracks

_MEANINGS = {
    "residual": "The residual is the size of what neither whistles nor clicks explain. It grows "
    "with noise, level and length, so compare it only on one passage.",
    "Cost": "Once the cost is level, more iterations change little.",
    "blocks": "Each block of time is cut into components of its own.",
    "Velocity (1/s)": "Velocity is how fast the pitch moves: 0.69/s is an octave a second.",
    "Prediction error": "The prediction error is high where the sound does not follow that "
    "velocity, as at a crossing or a click: check the tracks there.",
}


class DiagnosticsTab(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._drawn: Separation | None = None
        self.plots: list[Plot] = []
        self.summary = label(wrap=True)
        self.meanings = label(quiet=True, wrap=True)
        words = QWidget()
        vbox(self.summary, self.meanings, STRETCH, parent=words, margins=(0, 0, 0, 0))
        area = scrolling(words)
        area.setFixedWidth(380)
        self._row = hbox(area, STRETCH, parent=self)
        document.stems_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document = self._document
        level, path = document.grouped, document.level.value
        origin = f"From “{full_name(document.separation, path)}”\n" if level and path else ""
        advice = how_to_get("the method's report", document)
        self.summary.setText(origin + _summary(level) if level else advice)
        self._draw(level)
        terms = [*(level.decomposition.values if level else ())]
        terms += [plot.getAxis("left").labelText for plot in self.plots]
        self.meanings.setText(" ".join(_MEANINGS[term] for term in terms if term in _MEANINGS))

    def _draw(self, level: Separation | None) -> None:
        if level is self._drawn:
            return
        self._drawn = level
        for plot in self.plots:
            discard(plot)
        self.plots = [*_track_plots(level), *_plots(level.decomposition)] if level else []
        for plot in self.plots:
            self._row.insertWidget(self._row.count() - 1, plot, 1)


def _summary(separation: Separation) -> str:
    recipe = separation.recipe
    values = separation.decomposition.values.items()
    lines = [f"{name.replace('_', ' ').capitalize()}: {value:.4g}" for name, value in values]
    title = f"{recipe.method.title}, {recipe.preset}"
    return "\n".join(filter(None, [title, "     ".join(lines), *separation.notices]))


def _plots(decomposition: Decomposition) -> list[Plot]:
    plots = []
    for curve in decomposition.plots:
        plot = _labelled(curve.x_label, curve.y_label)
        dots = "o" if len(curve.x) <= 30 else None
        plot.plot(curve.x, curve.y, pen={"color": "#e4e6ea", "width": 2}, symbol=dots, symbolSize=5)
        if dots and all(x % 1 == 0 for x in curve.x):  # there is no iteration 1.2
            step = 1 + len(curve.x) // 10
            plot.getAxis("bottom").setTickSpacing(step, step)
        plot.setLogMode(
            y=curve.logarithmic
            and len(curve.y) > 0
            and 0 < 10 * float(curve.y.min()) < float(curve.y.max())
        )
        plots.append(plot)
    return plots


def _track_plots(separation: Separation) -> list[Plot]:
    """Each series along the pitch tracks, in the colours of the stems that now have them."""
    plots: dict[str, Plot] = {}
    for stretch in stem_tracks(separation):
        seconds = stretch.track.times / separation.excerpt.rate
        for name, values in stretch.track.series.items():
            if name not in plots:
                plots[name] = _labelled("Time (s)", name)
            plots[name].plot(seconds, values, pen=stretch.group.colour, connect="finite")
    return list(plots.values())


def _labelled(x_label: str, y_label: str) -> Plot:
    plot = Plot()
    for side, text in (("bottom", x_label), ("left", y_label)):
        plot.getAxis(side).enableAutoSIPrefix(False)
        plot.setLabel(side, text)
    return plot
