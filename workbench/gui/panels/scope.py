"""What Separate will work on: the recording, the selection or a stem."""

from PySide6.QtWidgets import QFormLayout, QWidget

from workbench.document.document import Document
from workbench.gui import formats
from workbench.gui.panels.outline import outline
from workbench.gui.widgets import Choice, label, swatch

_RECORDING = "the\N{NO-BREAK SPACE}recording"  # which no stem can be named


class ScopePanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.source = Choice(document.source.set, "Separate the recording, or a stem once more.")
        self.words = label(quiet=True, wrap=True)
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._rows.addRow("From", self.source)
        self._rows.addRow(self.words)
        for signal in (document.stems_changed, document.source.changed):
            signal.connect(self._offer_stems)
        document.selection.changed.connect(self._describe)
        self._offer_stems()

    def _offer_stems(self) -> None:
        entries = outline(self._document.separation)
        stems: dict[str, object] = {entry.full_name: entry.path for entry in entries}
        self.source.offer({_RECORDING: None} | stems, self._document.source.value)
        for index, entry in enumerate(entries, 1):
            self.source.setItemIcon(index, swatch(entry.colour))
        self._rows.setRowVisible(self.source, bool(entries))
        self._describe()

    def _describe(self) -> None:
        document = self._document
        separation, path = document.separation, document.source.value
        region = document.selection.value or document.whole
        length = formats.duration(region.length / document.rate)
        if separation and path:
            length = formats.duration(separation.excerpt.frames / document.rate)
            fate = (
                "Its parts are replaced" if path in separation.levels() else "Other stems are kept"
            )
            self.words.setText(f"The whole of this stem, {length}. {fate}.")
        elif document.selection.value:
            band = f"{formats.frequency(region.low)} to {formats.frequency(region.high)}"
            self.words.setText(f"The selection: {length}, {band}.")
        else:
            self.words.setText(
                f"The whole recording, {length}. Drag on a picture to choose a part."
            )
