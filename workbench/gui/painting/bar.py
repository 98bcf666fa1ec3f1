"""The strip above the pictures that says where paint takes sound from, and where to."""

from collections import defaultdict

from PySide6.QtWidgets import QWidget

from workbench.core.errors import WorkbenchError
from workbench.document.document import Document
from workbench.gui.panels.outline import OutlineEntry, outline
from workbench.gui.widgets import Choice, Slider, label, swatch
from workbench.gui.widgets.layouts import STRETCH, hbox
from workbench.separation.model.grouping import BACKGROUND, BACKGROUND_COLOUR
from workbench.separation.model.result import Separation, StemPath

_SHOWN = "all that is\N{NO-BREAK SPACE}shown"  # which no stem can be named
_NEW = "a new\N{NO-BREAK SPACE}stem"


class PaintBar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._entries: dict[StemPath, OutlineEntry] = {}
        self._from: StemPath | None = None
        self._to: StemPath = ()
        self._to_new = False
        self.source = Choice(self._choose_source, "Stems that are muted are left alone.")
        self.target = Choice(self._choose_target, "The stem that gets the sound.")
        self.brush_size = Slider(3, 40, lambda _: None, "Raising it makes the brush wider.")
        self.brush_size.setValue(8)
        self.brush_size.setFixedWidth(100)
        self._to_label, self._size_label = label("to"), label("   Size")
        for choice in (self.source, self.target):
            choice.setMinimumContentsLength(14)
        hbox(
            label("Move from"),
            self.source,
            self._to_label,
            self.target,
            self._size_label,
            self.brush_size,
            STRETCH,
            parent=self,
            margins=(50, 0, 0, 0),
        )
        document.stems_changed.connect(self._offer)
        self.hide()

    @property
    def radius(self) -> float:
        return float(self.brush_size.value())

    @property
    def colour(self) -> str:
        if self._to_new:
            return "#ffffff"
        return self._entries[self._to].colour if self._to in self._entries else BACKGROUND_COLOUR

    def show_for(self, tool: str | None) -> None:
        self.setVisible(bool(tool))
        self.target.setVisible(tool != "Eraser")
        self._to_label.setText("to the background" if tool == "Eraser" else "to")
        for widget in (self._size_label, self.brush_size):
            widget.setVisible(tool != "Paint a box")

    def with_target(self, separation: Separation) -> tuple[Separation, StemPath]:
        """The stem to paint into, in a separation that gains it if it is to be a new one."""
        if not self._to_new:
            return separation, self._to
        level = self._from[:-1] if self._from else self._document.level.value
        own = separation.levels()[level]
        grouping = own.grouping.extended([stem.colour for stem in separation.stems])
        target = (*level, grouping.groups[-1].id)
        return separation.with_level(level, own.regrouped(grouping)), target

    def aim_at(self, target: StemPath) -> None:
        """Send the next strokes to this stem, so that a new one is made only once."""
        self._choose_target(target)
        self.target.show_value(target)

    def moves(self, to: StemPath | None) -> list[tuple[StemPath, list[int], int]]:
        """For each separation that a stroke would touch: its level, the sources and the target.

        With no stem to go `to`, sound goes to the background.
        """
        stems, mix = self._document.stems, self._document.mix.value
        shown = [stem.path for stem, gain in zip(stems, mix.gains(stems), strict=True) if gain]
        sources = defaultdict[StemPath, list[int]](list)
        for path in [self._from] if self._from else shown:
            target = (*path[:-1], BACKGROUND) if to is None else to
            has_no_parts = target in self._entries or (to is not None and self._to_new)
            if path != target and path[:-1] == target[:-1] and has_no_parts:
                sources[target].append(path[-1])
        if not sources:
            raise WorkbenchError(
                "Choose two different stems to move sound between. They must come from the same "
                "separation, and neither can have been separated again."
            )
        return [(target[:-1], ids, target[-1]) for target, ids in sources.items()]

    def _choose_source(self, path: StemPath | None) -> None:
        self._from = path

    def _choose_target(self, path: StemPath | None) -> None:
        self._to, self._to_new = path or self._to, path is None

    def _offer(self) -> None:
        entries = {e.path: e for e in outline(self._document.separation) if not e.has_parts}
        if entries == self._entries:
            return
        self._entries = entries
        self._from = self._from if self._from in entries else None
        self._to = self._to if self._to in entries else next(iter(entries), ())
        stems: dict[str, object] = {entry.full_name: path for path, entry in entries.items()}
        self.source.offer({_SHOWN: None} | stems, self._from)
        self.target.offer(stems | {_NEW: None}, None if self._to_new else self._to)
        for index, entry in enumerate(entries.values()):
            self.source.setItemIcon(index + 1, swatch(entry.colour))
            self.target.setItemIcon(index, swatch(entry.colour))
