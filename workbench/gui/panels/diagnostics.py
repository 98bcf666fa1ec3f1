"""What the method reports about its own work."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from workbench.document.document import Document
from workbench.gui.theme import Plot
from workbench.gui.widgets import label, scrolling
from workbench.separation.result import Separation


class DiagnosticsTab(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._drawn: Separation | None = None
        self.plots: list[Plot] = []
        self.summary = label(wrap=True)
        self._row = QHBoxLayout(self)
        area = scrolling(self.summary)
        area.setFixedWidth(250)
        self._row.addWidget(area)
        document.stems_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        separation = self._document.separation
        if not self.isVisible() or separation is self._drawn:
            return
        self._drawn = separation
        for plot in self.plots:
            plot.hide()
            plot.deleteLater()
        self.plots = _plots(separation) if separation else []
        for plot in self.plots:
            self._row.addWidget(plot, 1)
        self.summary.setText(_summary(separation) if separation else "Nothing is separated yet.")


def _summary(separation: Separation) -> str:
    recipe = separation.recipe
    values = separation.decomposition.values.items()
    lines = [f"{name.replace('_', ' ').capitalize()}: {value:.4g}" for name, value in values]
    return "\n".join([f"{recipe.method.title}, {recipe.preset}", *lines, *separation.notices])


def _plots(separation: Separation) -> list[Plot]:
    plots = []
    for curve in separation.decomposition.plots:
        plot = _labelled(curve.x_label, curve.y_label)
        dots = "o" if len(curve.x) <= 30 else None
        plot.plot(curve.x, curve.y, pen={"color": "#e4e6ea", "width": 2}, symbol=dots, symbolSize=5)
        plot.setLogMode(
            y=curve.logarithmic
            and len(curve.y) > 0
            and 0 < 10 * float(curve.y.min()) < float(curve.y.max())
        )
        plots.append(plot)
    return plots


def _labelled(x_label: str, y_label: str) -> Plot:
    plot = Plot()
    for side, text in (("bottom", x_label), ("left", y_label)):
        plot.getAxis(side).enableAutoSIPrefix(False)
        plot.setLabel(side, text)
    return plot
