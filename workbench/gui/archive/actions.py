"""The menu entries for settings files and whole folders. The rest is imported when first used."""

from typing import TYPE_CHECKING

from workbench.gui.measuring.actions import MeasureActions
from workbench.gui.project.opening import Opener
from workbench.gui.shell import Shell, always

if TYPE_CHECKING:
    from workbench.gui.archive.dialog import FolderDialog


class ArchiveActions:
    def __init__(self, shell: Shell, measuring: MeasureActions, opener: Opener) -> None:
        self._shell, self._measuring, self._opener = shell, measuring, opener
        self.dialog: FolderDialog | None = None
        shell.menus["Separate"].addSeparator()
        shell.action(
            "Separate",
            "Save settings…",
            self._save,
            tip="Save the method, channel, band and detectors, to use on other recordings",
            when=always,
        )
        shell.action("Separate", "Load settings…", self._load, when=always)
        shell.action(
            "File",
            "Process a folder…",
            self._process,
            tip="Separate or measure every recording in a folder, with the same settings",
            when=always,
        )

    def close(self) -> None:
        if self.dialog:
            self.dialog.shut_down()

    def _save(self) -> None:
        from workbench.gui.archive.settings import save

        save(self._shell, self._measuring.model)

    def _load(self) -> None:
        from workbench.gui.archive.settings import load

        load(self._shell, self._measuring.model)

    def _process(self) -> None:
        from workbench.gui.archive.dialog import FolderDialog

        self.dialog = self.dialog or FolderDialog(self._shell, self._measuring.model, self._opener)
        self.dialog.show()
        self.dialog.raise_()
        self.dialog.activateWindow()
