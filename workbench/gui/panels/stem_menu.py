"""What can be done to one stem, wherever it is shown."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import QColorDialog, QInputDialog, QMenu, QWidget

from workbench.gui.panels.outline import full_name
from workbench.gui.playback.clips import ask_to_save_clip
from workbench.gui.shell import Shell
from workbench.gui.widgets import menu_text, swatch, tooltip
from workbench.separation.model.grouping import BACKGROUND, PALETTE, Grouping
from workbench.separation.model.result import Separation, StemPath

_COLOUR_NAMES = ("Sky", "Orange", "Green", "Pink", "Yellow", "Red", "Blue", "Lime", "Purple")


class StemEdits:
    """Each edit starts from the work as it then is, since a job can end while a dialog is open."""

    def __init__(self, shell: Shell, path: StemPath) -> None:
        self._shell, self._document = shell, shell.document
        self._path, self._id = path, path[-1]

    @property
    def levels(self) -> dict[StemPath, Separation]:
        separation = self._document.separation
        return separation.levels() if separation else {}

    @property
    def grouping(self) -> Grouping:
        return self.levels[self._path[:-1]].grouping

    def play_alone(self) -> None:
        """Solo the stem, or all of its parts, and play."""
        document, depth = self._document, len(self._path)
        paths = frozenset(stem.path for stem in document.stems if stem.path[:depth] == self._path)
        document.pick(())
        document.mix.update(soloed=paths, mixture=False)
        document.play_wanted.emit()

    def save_clip(self) -> None:
        if separation := self._document.separation:
            stem, excerpt = separation.stem(self._path), separation.excerpt
            name = separation.full_name(self._path)
            ask_to_save_clip(self._shell, stem.sound, (excerpt.start, excerpt.stop), name)

    def rename(self) -> None:
        if self._id == BACKGROUND:
            return
        old = self.grouping.group(self._id).name
        name, agreed = QInputDialog.getText(self._shell.window, "Rename stem", "Name", text=old)
        if agreed and name != old and (separation := self._document.separation):
            self._document.revise("Rename stem", separation.renamed(self._path, name))

    def recolour(self, colour: str) -> None:
        self._regroup("Recolour stem", lambda grouping: grouping.recoloured(self._id, colour))

    def choose_colour(self) -> None:
        old = QColor(self.grouping.group(self._id).colour)
        colour = QColorDialog.getColor(old, self._shell.window, "Colour of the stem")
        if colour.isValid():
            self.recolour(colour.name())

    def merge(self, into: int) -> None:
        name = "Delete stem" if into == BACKGROUND else "Merge stems"
        self._regroup(name, lambda grouping: grouping.merged(self._id, into))

    def separate_again(self) -> None:
        self._document.source.set(self._path)
        name = full_name(self._document.separation, self._path)
        self._shell.say(f"To pull “{name}” apart, choose a method and press Separate.")

    def undo_separation(self) -> None:
        """Remove this stem's own separation, or else the one that it came from."""
        if separation := self._document.separation:
            level = self._path if self._path in self.levels else self._path[:-1]
            self._document.revise("Join the parts of a stem", separation.with_level(level, None))

    def _regroup(self, name: str, edit: Callable[[Grouping], Grouping]) -> None:
        if self._path[:-1] in self.levels:
            self._document.regroup(name, edit(self.grouping), self._path[:-1])


def stem_menu(shell: Shell, path: StemPath, parent: QWidget) -> QMenu:
    """The menu of a stem as it is now. Build a new one each time that it is shown."""
    edits, menu = StemEdits(shell, path), QMenu(parent, toolTipsVisible=True)
    stem = edits.grouping.group(path[-1])

    def add(to: QMenu, text: str, run: Callable[[], None], tip: str = "") -> QAction:
        action = to.addAction(text)
        action.setToolTip(tooltip(tip))
        action.triggered.connect(lambda: shell.attempt(run))
        return action

    add(menu, "&Play alone", edits.play_alone, "Solo this stem, and play.")
    add(menu, "Save as a c&lip…", edits.save_clip, "As it is, slowed or heterodyned.")
    menu.addSeparator()
    if stem.id != BACKGROUND:
        add(menu, "&Rename…", edits.rename)
        colours = menu.addMenu("&Colour")
        for name, colour in zip(_COLOUR_NAMES, PALETTE, strict=True):
            add(colours, name, partial(edits.recolour, colour)).setIcon(swatch(colour))
        add(colours, "Custom…", edits.choose_colour)
        others = menu.addMenu("&Merge into")
        for other in edits.grouping.groups:
            if other != stem:
                merge = partial(edits.merge, other.id)
                add(others, menu_text(other.name), merge).setIcon(swatch(other.colour))
        others.setEnabled(not others.isEmpty())
        add(menu, "&Delete", partial(edits.merge, BACKGROUND), "Its sound goes to the background.")
        menu.addSeparator()
    add(menu, "&Separate again", edits.separate_again, "Pull this stem apart, by any method.")
    if path[:-1] or path in edits.levels:
        add(menu, "&Undo this separation", edits.undo_separation, "Join the parts into one stem.")
    return menu
