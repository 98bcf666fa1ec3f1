"""Reading a recording or a project, with any unsaved work on it. This runs on a worker."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.audio.channel_files import open_as_channels, open_with_channels
from workbench.audio.dead_channels import chosen_channel
from workbench.audio.recording import Channel, Recording
from workbench.core.errors import WorkbenchError
from workbench.document.navigation import within
from workbench.document.opened import OpenedChannel
from workbench.gui.project.autosave import Autosave
from workbench.pictures.region import Region
from workbench.project import EXTENSION

if TYPE_CHECKING:
    from workbench.project.storing import Project


@dataclass(frozen=True)
class Loaded:
    """`saved` is the project at `path`, if that is one. `recovered` is from its autosave."""

    path: Path
    opening: OpenedChannel
    autosave: Autosave | None
    saved: "Project | None" = None
    recovered: "Project | None" = None
    notices: tuple[str, ...] = ()


def load(
    path: Path,
    recording: Path | None = None,
    like: tuple[Channel, Region] | None = None,
    channels: Sequence[Path] = (),
) -> Loaded:
    """`recording` says where a project's recording has gone. `like` is a view to carry over.

    `channels` are files that were picked as those of one recording.
    """

    def opened() -> Recording:
        return open_as_channels(channels, path) if channels else open_with_channels(path)

    path = path.absolute()
    autosave = Autosave(path, recovering=True)
    is_project = path.suffix.lower() == EXTENSION
    if not is_project and not autosave.project.exists():
        return Loaded(path, _opening(opened(), like), autosave)

    from workbench.project.separations import CHECK_STEMS
    from workbench.project.storing import open_project

    saved = open_project(path, recording=recording) if is_project else None
    channel = saved.snapshot.channel if saved else chosen_channel(opened())
    recovered, notices = None, []
    if autosave.project.exists():
        borrowing = [saved.data] if saved else []
        try:
            recovered = open_project(
                autosave.project, recording=channel.recording.path, borrowing=borrowing
            )
            notices.append("Your unsaved work on this file is back as you left it.")
            if channels and recovered.snapshot.channel.recording.files != tuple(channels):
                notices.append("It has other channels. Save it as a project, then pick them again.")
            if saved and autosave.based_on:  # the project may have been saved since
                saved = replace(saved, revision=autosave.based_on)
        except WorkbenchError as error:
            notices.append(
                f"Unsaved work on this file could not be restored. {error} "
                f"It is kept in {autosave.set_aside()}."
            )
    project = recovered or saved
    kept = project.snapshot.work.separations if project else ()
    notices += [CHECK_STEMS] * any(CHECK_STEMS in one.separation.notices for one in kept)
    opening = OpenedChannel.of(project.snapshot.channel, project.snapshot.view) if project else None
    return Loaded(
        path, opening or OpenedChannel.of(channel), autosave, saved, recovered, tuple(notices)
    )


def _opening(recording: Recording, like: tuple[Channel, Region] | None) -> OpenedChannel:
    if not like or like[0].rate != recording.rate:
        return OpenedChannel.of(chosen_channel(recording))
    channel, view = like
    whole = Region(0, recording.frames, 0.0, recording.rate / 2)
    view = within(Region(0, view.length, view.low, view.high), whole)
    return OpenedChannel.of(recording.channel(min(channel.number, recording.channels)), view)
