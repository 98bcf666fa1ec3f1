"""The stems, each with solo, mute and a fader."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from workbench.document.document import Document
from workbench.gui.shell import Shell
from workbench.gui.widgets import (
    Slider,
    button_for,
    label,
    scrolling,
    small_button,
    swatch,
    tooltip,
)
from workbench.separation.result import Stem


class StemRow(QWidget):
    def __init__(self, document: Document, stem: Stem) -> None:
        super().__init__()
        self._mix = mix = document.mix
        self._path = path = stem.path
        colour = label()
        colour.setPixmap(swatch(stem.colour).pixmap(12))
        self.name = label(stem.name)
        self.name.setToolTip(tooltip(stem.name))
        self.name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.solo = _switch("S", "Solo: hear and see only this. With Shift, add it.", stem.colour)
        self.solo.clicked.connect(self._toggle_solo)
        self.mute = _switch("M", "Mute: leave this out.", "#e08a7e")
        self.mute.clicked.connect(lambda: mix.set(mix.value.mute_toggled(path)))
        self.fader = Slider(-30, 30, lambda decibels: mix.set(mix.value.faded(path, decibels)))
        self.fader.setFixedWidth(56)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        self.row.setSpacing(3)
        for widget in (colour, self.name, self.solo, self.mute, self.fader):
            self.row.addWidget(widget, widget is self.name)

    def refresh(self) -> None:
        mix = self._mix.value
        self.solo.setChecked(self._path in mix.soloed)
        self.mute.setChecked(self._path in mix.muted)
        decibels = mix.decibels.get(self._path, 0)
        self.fader.show_value(decibels)
        self.fader.setToolTip(f"Gain {decibels:+.0f} dB. Exported stems are not affected.")

    def _toggle_solo(self) -> None:
        adding = QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier
        self._mix.set(self._mix.value.solo_toggled(self._path, alone=not adding))


def _switch(letter: str, tip: str, colour: str) -> QToolButton:
    button = small_button(letter, tip, checkable=True)
    button.setAutoRaise(False)
    button.setFixedSize(23, 22)
    lit = f"QToolButton {{ background: {colour}; color: black; border: 0; border-radius: 3px }}"
    button.toggled.connect(lambda on: button.setStyleSheet(lit if on else ""))
    return button


class StemsPanel(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._document = document = shell.document
        self.rows: list[StemRow] = []
        self._flip = shell.action(
            "Play",
            "Mixture",
            lambda: document.mix.set(replace(document.mix.value, mixture=self._flip.isChecked())),
            keys="M",
            picture="swap-horizontal",
            tip="Flip between the mixture and the stems",
            checkable=True,
            when=lambda: document.separation,
        )
        solos = shell.menus["Play"].addMenu("Solo")
        for index in range(9):
            shell.action(
                solos,
                f"Solo stem {index + 1}",
                lambda index=index: self.rows[index].solo.click(),  # type: ignore[misc]
                keys=f"Ctrl+{index + 1}",
                when=lambda index=index: index < len(document.stems),  # type: ignore[misc]
            )

        content = QWidget()
        self._list = QVBoxLayout(content)
        self._list.setContentsMargins(0, 0, 0, 0)
        self._list.setSpacing(3)
        self._hint = label("Press Separate, and the stems appear here.", quiet=True, wrap=True)
        self._list.addWidget(self._hint)
        self._list.addStretch()
        buttons = QHBoxLayout()
        buttons.addWidget(button_for(self._flip))
        buttons.addStretch()
        buttons.addWidget(button_for(shell.actions["Export stems"]))
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(9, 6, 6, 0)
        self.column.addWidget(scrolling(content), 1)
        self.column.addLayout(buttons)
        document.stems_changed.connect(self._rebuild)
        document.mix.changed.connect(self._refresh)

    def _rebuild(self) -> None:
        for row in self.rows:
            row.hide()
            row.deleteLater()
        self.rows = [StemRow(self._document, stem) for stem in self._document.stems]
        for index, row in enumerate(self.rows):
            self._list.insertWidget(index, row)
        self._hint.setVisible(not self.rows)
        self._refresh()

    def _refresh(self) -> None:
        self._flip.setChecked(self._document.mix.value.mixture)
        for row in self.rows:
            row.refresh()
