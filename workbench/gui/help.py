"""The Help menu."""

import html
from collections.abc import Iterator

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu, QMessageBox, QTextBrowser, QVBoxLayout

from workbench.gui.shell import Shell, always
from workbench.version import VERSION

_MOUSE = {
    "Zoom in time": "Wheel",
    "Zoom in frequency": "Ctrl+wheel, or wheel over the axis",
    "Pan": "Shift+wheel, or drag with the right button",
    "Select": "Drag",
    "Move the playhead": "Click",
}


def add_help(shell: Shell) -> None:
    shell.action("Help", "Keys and mouse", lambda: _show_keys(shell), keys="F1", when=always)
    shell.action("Help", "About", lambda: _show_about(shell), when=always)


def _show_keys(shell: Shell) -> None:
    native = QKeySequence.SequenceFormat.NativeText
    sections = {"Mouse": _MOUSE} | {
        name: {action.iconText(): action.shortcut().toString(native) for action in _keyed(menu)}
        for name, menu in shell.menus.items()
    }
    rows = []
    for name, keys in sections.items():
        rows.append(f"<tr><td colspan=2><h3><br>{name}</h3></td></tr>" if keys else "")
        rows += [
            f"<tr><td width=220>{html.escape(text)}</td><td><b>{html.escape(key)}</b></td></tr>"
            for text, key in keys.items()
        ]
    dialog, page = QDialog(shell.window), QTextBrowser()
    dialog.setWindowTitle("Keys and mouse")
    page.setHtml(f"<table>{''.join(rows)}</table>")
    QVBoxLayout(dialog).addWidget(page)
    dialog.resize(560, 600)
    dialog.show()


def _keyed(menu: QMenu) -> Iterator[QAction]:
    for action in menu.actions():
        if not action.shortcut().isEmpty():
            yield action
    for submenu in menu.children():
        if isinstance(submenu, QMenu):
            yield from _keyed(submenu)


def _show_about(shell: Shell) -> None:
    QMessageBox.about(
        shell.window,
        "About Dolphin Workbench",
        f"<h3>Dolphin Workbench {VERSION}</h3>"
        "<p>Pulls hydrophone recordings apart into whistles, clicks and noise.</p>",
    )
