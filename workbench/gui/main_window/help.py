"""The Help menu."""

import html
from collections.abc import Iterator

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu, QMessageBox, QTextBrowser, QVBoxLayout

from workbench.core.error_log import log_path
from workbench.core.version import VERSION
from workbench.gui.shell import Shell, always

_MOUSE = {
    "Zoom in time": "Wheel",
    "Zoom in frequency": "Ctrl+wheel, or wheel over the axis",
    "Pan": "Shift+wheel, or drag with the right button",
    "Select": "Drag",
    "Move the playhead": "Click",
    "Select a call": "Click on it",
    "Add a call or component to those selected": "Ctrl+click",
    "Hear a call alone": "Double-click on it",
    "Trace a line that has no contour": "Double-click on it",
    "Make one whistle of a line": "R, then drag along it",
    "Redraw part of a contour": "R, then Shift+drag from it",
    "See what can be done with a call, box, row or stem": "Right-click on it",
}


def add_help(shell: Shell) -> None:
    shell.action("Help", "Keys and mouse", lambda: _show_keys(shell), keys="F1", when=always)
    shell.action("Help", "Show the error log", lambda: _show_log(shell), when=always)
    shell.action("Help", "About", lambda: _show_about(shell), when=always)


def _show_keys(shell: Shell) -> None:
    native = QKeySequence.SequenceFormat.NativeText
    sections = {"Mouse": _MOUSE} | {
        name: {
            action.text().replace("&&", "&").removesuffix("…"): action.shortcut().toString(native)
            for action in _keyed(menu)
        }
        for name, menu in shell.menus.items()
    }
    rows = []
    for name, keys in sections.items():
        rows.append(f"<tr><td colspan=2><h3><br>{name}</h3></td></tr>" if keys else "")
        rows += [
            f"<tr><td width=280>{html.escape(text)}</td><td><b>{html.escape(key)}</b></td></tr>"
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


def _show_log(shell: Shell) -> None:
    folder = log_path().parent
    if any(file.stat().st_size for file in folder.glob("*.log")):
        shell.say(f"To report a fault, send the files in {folder}")
        QDesktopServices.openUrl(QUrl.fromLocalFile(folder))
    else:
        shell.say(f"No error has been logged. The log would be {log_path()}")


def _show_about(shell: Shell) -> None:
    QMessageBox.about(
        shell.window,
        "About Dolphin Workbench",
        f"<h3>Dolphin Workbench {VERSION}</h3>"
        "<p>Pulls hydrophone recordings apart into whistles, clicks and noise.</p>"
        "<p>Its methods come from Krémé and Meynard, <i>Consistent Spectrogram Separation from "
        "Nonstationary Mixture</i>; Wolf, Mallat and Shamma, <i>Audio Source Separation with "
        "Time-Frequency Velocities</i>; and Mika, Budzik and Józwik, <i>Single Channel Source "
        "Separation with ICA-Based Time-Frequency Decomposition</i>.</p>"
        "<p>Free software under the BSD 3-Clause licence. It uses Qt, under the LGPL.</p>",
    )
