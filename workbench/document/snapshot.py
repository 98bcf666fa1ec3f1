"""The state of a document that a project stores."""

from dataclasses import dataclass

from workbench.audio.recording import Channel
from workbench.core.errors import WorkbenchError
from workbench.document.document import Document
from workbench.document.work import Work
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.separation.model.recipe import Recipe


@dataclass(frozen=True)
class Snapshot:
    channel: Channel
    view: Region
    display: DisplaySettings
    selected: Region | None
    playhead: int
    calibration: float | None
    recipe: Recipe
    work: Work

    @classmethod
    def of(cls, document: Document) -> "Snapshot":
        if not document.channel:
            raise WorkbenchError("Open a recording first.")
        return cls(
            document.channel,
            document.view.value,
            document.display.value,
            document.selection.value,
            document.playhead.value,
            document.calibration.value,
            document.recipe.value,
            document.work.value,
        )

    def restore(self, document: Document) -> None:
        """Put this state into a document that has the channel open."""
        document.display.set(self.display)
        document.show(self.view)
        document.selection.set(self.selected)
        document.playhead.set(self.playhead)
        if self.calibration is not None:
            document.calibration.set(self.calibration)
        document.recipe.set(self.recipe)
        document.work.set(self.work)
