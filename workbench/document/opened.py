"""A channel made ready to be shown, off the window's thread."""

from dataclasses import dataclass

import numpy as np

from workbench.audio.recording import Channel
from workbench.audio.response import Response
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.pictures.render import fitted_display

_SHOWN_WHOLE = 1 << 21  # samples; a longer recording opens on its first few seconds
_FIRST_SAMPLES = 1 << 19


@dataclass(frozen=True)
class OpenedChannel:
    """A channel with a first view and colours that suit it. Making one reads the file."""

    channel: Channel
    view: Region
    display: DisplaySettings
    peak: float

    @classmethod
    def of(
        cls, channel: Channel, view: Region | None = None, response: Response | None = None
    ) -> "OpenedChannel":
        length = channel.stop if channel.stop <= _SHOWN_WHOLE else _FIRST_SAMPLES
        view = view or Region(0, length, 0.0, channel.rate / 2)
        first = channel.read(view.start, min(view.stop, view.start + _SHOWN_WHOLE))
        return cls(
            channel,
            view,
            fitted_display(channel, view, response=response),
            float(np.abs(first).max()),
        )

    @property
    def notices(self) -> tuple[str, ...]:
        recording = self.channel.recording
        if self.peak > 0:
            return recording.notices
        advice = " Try another channel." if recording.channels > 1 else ""
        return (*recording.notices, f"Channel {self.channel.number} is silent here.{advice}")
