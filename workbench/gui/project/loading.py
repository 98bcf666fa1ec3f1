"""Reading a recording or a project, with any unsaved work on it. This runs on a worker."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.audio.recording import Channel, Recording, open_recording
from workbench.core.errors import WorkbenchError
from workbench.document.document import Opening
from workbench.document.navigation import within
from workbench.gui.project.autosave import Autosave
from workbench.pictures.region import Region
from workbench.project import EXTENSION

if TYPE_CHECKING:
    from workbench.project.storing import Project


@dataclass(frozen=True)
class Loaded:
    """`saved` is the project at `path`, if that is one. `rescued` is what a kill left behind."""

    path: Path
    opening: Opening
    rescue: Autosave
    saved: "Project | None" = None
    rescued: "Project | None" = None
    notices: tuple[str, ...] = ()


def load(
    path: Path, recording: Path | None = None, like: tuple[Channel, Region] | None = None
) -> Loaded:
    """`recording` says where a project's recording has gone. `like` is a view to carry over."""
    path = path.absolute()
    rescue = Autosave(path)
    is_project = path.suffix.lower() == EXTENSION
    if not is_project and not rescue.project.exists():
        return Loaded(path, _opening(open_recording(path), like), rescue)

    from workbench.project.storing import open_project

    saved = open_project(path, recording=recording) if is_project else None
    channel = saved.snapshot.channel if saved else open_recording(path).channel(1)
    rescued, notices = None, []
    if rescue.project.exists():
        borrowing = [saved.data] if saved else []
        try:
            rescued = open_project(
                rescue.project, recording=channel.recording.path, borrowing=borrowing
            )
            notices.append("Your unsaved work on this file is back as you left it.")
        except WorkbenchError as error:
            notices.append(
                f"Unsaved work on this file could not be restored. {error} "
                f"It is kept in {rescue.set_aside()}."
            )
    project = rescued or saved
    opening = Opening.of(project.snapshot.channel, project.snapshot.view) if project else None
    return Loaded(path, opening or Opening.of(channel), rescue, saved, rescued, tuple(notices))


def _opening(recording: Recording, like: tuple[Channel, Region] | None) -> Opening:
    if not like or like[0].rate != recording.rate:
        return Opening.of(recording.channel(1))
    channel, view = like
    whole = Region(0, recording.frames, 0.0, recording.rate / 2)
    view = within(Region(0, view.length, view.low, view.high), whole)
    return Opening.of(recording.channel(min(channel.number, recording.channels)), view)
