"""The state of a document that a project stores."""

from dataclasses import dataclass

from workbench.audio.clock.settings import ClockSettings
from workbench.audio.recording import Channel
from workbench.audio.response import Response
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
    response: Response | None = None
    clock: ClockSettings | None = None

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
            document.response.value,
            document.clock.value if document.clock.value.given() else None,
        )

    def restore(self, document: Document) -> None:
        """Put this state into a document that has the channel open."""
        document.display.set(self.display)
        document.show(self.view)
        document.selection.set(self.selected)
        document.playhead.set(self.playhead)
        if self.calibration is not None:
            if self.response or self.calibration != document.calibration.value:
                document.response.set(self.response)
            document.calibration.set(self.calibration)
        if self.clock and not document.clock.value.given():  # the folder's own may be newer
            document.clock.set(self.clock)
        document.recipe.set(self.recipe)
        document.work.set(self.work)
