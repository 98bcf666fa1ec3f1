"""The order of the menus to which many parts of the window add."""

from PySide6.QtWidgets import QMenu

from workbench.gui.shell import Shell

_GROUPS = {
    "File": (
        ("Open…", "Open results…", "Open recent", "Open the demo"),
        ("Next file in the folder", "Previous file in the folder"),
        ("Save project", "Save project as…"),
        ("Save as a clip…", "Export stems…", "Export figure…", "Export pitch tracks…"),
        ("Import detections…", "Mix sounds…", "Process a folder…"),
        ("Quit",),
    ),
    "Edit": (
        ("Undo", "Redo"),
        ("Select all", "Select nothing", "Deselect"),
        ("Select", "Pan", "Box"),
        ("Brush", "Paint a box", "Eraser"),
        ("Selections",),
    ),
    "View": (
        ("Look", "Group", "Review"),
        ("Show", "Maximise"),
        ("Zoom in", "Zoom out", "Zoom to selection", "Show all", "Move"),
        ("Previous channel", "Next channel"),
        (
            "Fit colours",
            "Flatten the background",
            "Colour the scalogram by velocity",
            "Colour calls by bearing",
            "Supports",
        ),
        ("Show clock time", "Set the clock…", "Calibrate…"),
        ("Theme", "Clear picture cache"),
    ),
    "Show": (
        ("Waveform", "Spectrogram", "Scalogram", "Channels", "Bearing"),
        ("Side panel", "Results"),
        ("Diagnostics tab", "Separations tab", "Selections tab", "Measurements tab"),
        ("Reset the layout",),
    ),
    "Separate": (
        ("Separate", "Cancel", "Live separation", "Set the array…"),
        ("Add a boundary at the playhead", "Take the selection as an example"),
        ("Components", "Stems", "Compare"),
        ("Save settings…", "Load settings…"),
    ),
}


def arrange_menus(shell: Shell) -> None:
    """Order the menus by `_GROUPS`. Unlisted entries go before the last group."""
    for name, groups in _GROUPS.items():
        menu = shell.menus[name]
        entries = {action.text(): action for action in menu.actions() if not action.isSeparator()}
        for action in menu.actions():
            menu.removeAction(action)
        *first, last = (
            [entries.pop(text) for text in group if text in entries] for group in groups
        )
        others = [
            action
            for action in entries.values()
            if not any(isinstance(user, QMenu) for user in action.associatedObjects())
        ]
        for group in (*first, others):
            if group:
                menu.addActions(group)
                menu.addSeparator()
        menu.addActions(last)
