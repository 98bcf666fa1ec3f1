"""The stems, each with solo, mute, a fader and a menu."""

from itertools import pairwise

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QMenu, QSizePolicy, QToolButton, QWidget

from workbench.gui.comparing.chooser import SeparationChooser
from workbench.gui.panels.outline import OutlineEntry, outline
from workbench.gui.panels.stem_menu import StemEdits, stem_menu
from workbench.gui.shell import Shell
from workbench.gui.widgets import (
    ElidedLabel,
    Slider,
    button_for,
    discard,
    label,
    menu_text,
    scrolling,
    small_button,
    swatch,
    tooltip,
)
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox

_INDENT = 10


class StemLine(QWidget):
    """A stem's name and menu. On its own, it is the heading above the stem's parts."""

    def __init__(self, shell: Shell, entry: OutlineEntry) -> None:
        super().__init__()
        self._shell, self.path = shell, entry.path
        colour = label()
        colour.setPixmap(swatch(entry.colour).pixmap(12))
        self.name = ElidedLabel()
        self.name.setText(entry.names[-1])
        self.name.setToolTip(tooltip(entry.full_name))
        self.name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        font = self.name.font()
        font.setBold(entry.has_parts)
        self.name.setFont(font)
        self.more = small_button(
            "⋯", "Play, save, rename, recolour, merge, delete or separate again"
        )
        self.more.setAccessibleName(f"Menu for {entry.full_name}")
        self.more.setFixedSize(20, 22)
        self.more.clicked.connect(self._show_menu_below)
        self.controls: list[QWidget] = [self.more]
        self.row = hbox(
            colour,
            2,
            (self.name, 1),
            self.more,
            parent=self,
            margins=(_INDENT * min(len(entry.path) - 1, 3), 0, 0, 0),
            spacing=2,
        )

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._show_menu(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter opens the menu, since Space is the key that plays."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._show_menu_below()
        else:
            super().keyPressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.more.isEnabled():
            self._shell.attempt(StemEdits(self._shell, self.path).rename)

    def _show_menu_below(self) -> None:
        self._show_menu(self.more.mapToGlobal(self.more.rect().bottomLeft()))

    def _show_menu(self, where: QPoint) -> None:
        if not self.more.isEnabled():
            return
        menu = stem_menu(self._shell, self.path, self._shell.window)  # an edit deletes this row
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(where)


class StemRow(StemLine):
    def __init__(self, shell: Shell, entry: OutlineEntry) -> None:
        super().__init__(shell, entry)
        self._mix = mix = shell.document.mix
        path = entry.path
        self.solo = _switch("S", "Solo: hear and see only this. With Shift, add it.", entry.colour)
        self.solo.clicked.connect(self._toggle_solo)
        self.mute = _switch("M", "Mute: leave this out.", "#e08a7e")
        self.mute.clicked.connect(lambda: mix.set(mix.value.mute_toggled(path)))
        self.fader = Slider(-30, 30, lambda decibels: mix.set(mix.value.faded(path, decibels)))
        self.fader.setFixedWidth(44)
        self.controls = [self.solo, self.mute, self.fader, self.more]
        for widget in self.controls[:-1]:
            self.row.insertWidget(self.row.indexOf(self.more), widget)

    def refresh(self) -> None:
        mix = self._mix.value
        self.solo.setChecked(self.path in mix.soloed)
        self.mute.setChecked(self.path in mix.muted)
        decibels = mix.decibels.get(self.path, 0)
        self.fader.show_value(decibels)
        gain = f"{decibels:+.0f}".replace("-", "−")
        self.fader.setToolTip(f"Gain {gain} dB. Exported stems are not affected.")

    def _toggle_solo(self) -> None:
        adding = QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier
        self._mix.set(self._mix.value.solo_toggled(self.path, alone=not adding))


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
        self._shell = shell
        self._document = document = shell.document
        self._entries: list[OutlineEntry] = []
        self.lines: list[StemLine] = []
        self.rows: list[StemRow] = []
        self.menu = shell.menus["Separate"].addMenu("Stems")
        self.menu.setEnabled(False)
        self.menu.aboutToShow.connect(self._fill_menu)
        self._flip = shell.action(
            "Play",
            "Mixture",
            lambda: document.mix.update(mixture=self._flip.isChecked()),
            keys="M",
            picture="swap-horizontal",
            tip="Flip between the mixture and the stems",
            checkable=True,
            when=lambda: document.shown,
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
        self._hint = label("Press Separate, and the stems appear here.", quiet=True, wrap=True)
        self._list = vbox(self._hint, STRETCH, parent=content, margins=(0, 0, 0, 0), spacing=3)
        buttons = hbox(button_for(self._flip), STRETCH, button_for(shell.actions["Export stems"]))
        self._area = scrolling(content)
        self.chooser = SeparationChooser(document)
        self.column = vbox(
            self.chooser, (self._area, 1), buttons, parent=self, margins=(9, 6, 6, 0)
        )
        document.stems_changed.connect(self._rebuild)
        document.mix.changed.connect(self._refresh)

    def _fill_menu(self) -> None:
        for old in self.menu.findChildren(QMenu):
            old.deleteLater()
        self.menu.clear()
        for entry in self._entries:
            menu = stem_menu(self._shell, entry.path, self.menu)
            menu.setTitle(menu_text(entry.full_name))
            menu.setIcon(swatch(entry.colour))
            self.menu.addMenu(menu)

    def _rebuild(self) -> None:
        entries, editable = outline(self._document.shown), bool(self._document.separation)
        if (entries, editable) == (self._entries, self.menu.isEnabled()):
            return
        self._entries = entries
        focus, old = self.window().focusWidget(), self.lines
        focused = next((line.path for line in old if focus and line.isAncestorOf(focus)), None)
        self.lines = [(StemLine if e.has_parts else StemRow)(self._shell, e) for e in entries]
        self.rows = [line for line in self.lines if isinstance(line, StemRow)]
        for index, line in enumerate(self.lines):
            self._list.insertWidget(index, line)
            line.more.setEnabled(editable)
            line.show()
            if line.path == focused:
                line.more.setFocus()
        controls = (control for line in self.lines for control in line.controls)
        for first, second in pairwise([self._area, *controls]):
            self.setTabOrder(first, second)
        for line in old:
            discard(line)
        self.menu.setEnabled(editable)
        self._hint.setVisible(not self.rows)
        self._refresh()

    def _refresh(self) -> None:
        self._flip.setChecked(self._document.mix.value.mixture)
        for row in self.rows:
            row.refresh()
