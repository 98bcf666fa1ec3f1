"""What the window shows with nothing open."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from workbench.core.files import resource
from workbench.gui.project.opening import Opener
from workbench.gui.shell import Shell
from workbench.gui.widgets import enlarge, label, menu_text, tooltip
from workbench.gui.widgets.layouts import STRETCH, hbox


class Welcome(QWidget):
    def __init__(self, shell: Shell, opener: Opener) -> None:
        super().__init__()
        emblem, heading = label(), label("Dolphin Workbench")
        emblem.setPixmap(QIcon(str(resource("icon.svg"))).pixmap(96))
        enlarge(heading, 2.2)
        buttons = hbox(STRETCH)
        for text, action in (
            ("Open a recording…", "Open"),
            ("Review results…", "Open results"),
            ("Try the demo", "Open the demo"),
        ):
            button = QPushButton(text)
            button.setMinimumSize(170, 36)
            button.clicked.connect(shell.actions[action].trigger)
            buttons.addWidget(button)
        buttons.addStretch()

        column, centre = QVBoxLayout(self), Qt.AlignmentFlag.AlignHCenter
        column.addStretch(2)
        purpose = label("Pull a recording apart into whistles, clicks and noise.", quiet=True)
        for widget in (emblem, heading, purpose):
            column.addWidget(widget, alignment=centre)
        column.addSpacing(18)
        column.addLayout(buttons)
        column.addWidget(
            label("or drop a file, or a folder of results, here", quiet=True), alignment=centre
        )
        column.addSpacing(18)
        if opener.recent:
            column.addWidget(label("Recent", quiet=True), alignment=centre)
        for path in opener.recent:
            recent = QPushButton(menu_text(path.name), flat=True)
            recent.setToolTip(tooltip(str(path)))
            recent.clicked.connect(partial(opener.open, path))
            column.addWidget(recent, alignment=centre)
        column.addStretch(3)
