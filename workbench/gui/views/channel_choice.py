"""Choosing the channel that is shown, heard and separated."""

from dataclasses import replace
from functools import partial

from workbench.document.opened import OpenedChannel
from workbench.gui.shell import Shell


def add_channel_keys(shell: Shell) -> None:
    def neighbour(step: int) -> int | None:
        channel = shell.document.channel
        inside = channel and 1 <= channel.number + step <= channel.recording.channels
        return channel.number + step if channel and inside else None

    def go(step: int) -> None:
        if number := neighbour(step):
            choose_channel(shell, number)

    for text, keys, step in (("Previous channel", "Alt+Up", -1), ("Next channel", "Alt+Down", 1)):
        shell.action("View", text, partial(go, step), keys=keys, when=partial(neighbour, step))


def choose_channel(shell: Shell, number: int, *, refit: bool = True) -> None:
    """Keeps the view. Unless it is to `refit` the colours, channels stay on one scale of levels."""
    document = shell.document
    recording, view = document.recording, document.view.value

    def show(opening: OpenedChannel) -> None:
        noticed = list(opening.notices)
        document.noticed.connect(collect := lambda notice: noticed.append(notice))
        document.show_channel(
            opening if refit else replace(opening, display=document.display.value)
        )
        document.noticed.disconnect(collect)
        shell.say(*noticed)

    if recording:
        channel, response = recording.channel(number), document.response.value
        shell.jobs.start("Opening", lambda _: OpenedChannel.of(channel, view, response), show)
