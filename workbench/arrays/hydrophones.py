"""The channels of a recording that are used together."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from workbench.arrays.geometry import MOST_HYDROPHONES, ArrayGeometry
from workbench.audio.dead_channels import dead_channels
from workbench.audio.recording import Channel
from workbench.audio.sound import derived_key
from workbench.core.arrays import Floats, Samples
from workbench.core.errors import WorkbenchError

UNKNOWN_REACH = 0.01
"""Seconds: the longest delay of a call that is sought without a geometry. It is 15 m of water."""

_SLACK = 1.05  # on the longest delay, for errors in the positions and the speed


@dataclass(frozen=True, eq=False)
class Hydrophones:
    """The live `channels`. The chosen one is the first, and delays are counted from it.

    `listed` are the numbers of all that were asked for, dead or not, in the same order.
    `longest` is the longest delay in seconds that is sought without a geometry. One that is
    `set_aside` is not used, but its columns stay in the tables.
    """

    channels: tuple[Channel, ...]
    listed: tuple[int, ...]
    geometry: ArrayGeometry | None = None
    notices: tuple[str, ...] = ()
    longest: float = UNKNOWN_REACH
    set_aside: ArrayGeometry | None = None

    @classmethod
    def of(cls, chosen: Channel, geometry: ArrayGeometry | None) -> Self | None:
        """None for a single channel without a geometry.

        Raises `WorkbenchError` if the geometry does not fit the recording.
        """
        recording, notices = chosen.recording, []
        numbers = range(1, min(recording.channels, MOST_HYDROPHONES) + 1)
        if geometry:
            check_fit(geometry, chosen)
            if spare := [str(n) for n in numbers if n not in geometry.channels]:
                notices.append(f"The array's geometry leaves out channel {', '.join(spare)}.")
        elif recording.channels == 1:
            return None
        listed = geometry.channels if geometry else numbers
        others, dead = [n for n in listed if n != chosen.number], dead_channels(recording)
        if geometry:
            notices += [f"Channel {n} is dead, and was left out." for n in others if n in dead]
        live = chosen, *(recording.channel(number) for number in others if number not in dead)
        return cls(live, (chosen.number, *others), geometry, tuple(notices))

    def __len__(self) -> int:
        return len(self.channels)

    @property
    def rate(self) -> int:
        return self.channels[0].rate

    @property
    def numbers(self) -> list[int]:
        return [channel.number for channel in self.channels]

    @cached_property
    def key(self) -> str:
        return derived_key(*(channel.key for channel in self.channels))

    @cached_property
    def reach(self) -> Floats:
        """The longest delay in seconds of each channel but the first."""
        if not self.geometry:
            return np.full(len(self) - 1, self.longest)
        first, *others = self.geometry.positions(self.numbers)
        distances = np.linalg.norm(np.reshape(others, (-1, 3)) - first, axis=1)
        return np.asarray(_SLACK * distances / self.geometry.sound_speed + 1 / self.rate)

    @property
    def in_use(self) -> ArrayGeometry | None:
        """The geometry of the live channels, if it is known and there are two or more."""
        if not self.geometry or len(self) < 2:
            return None
        rows = (row for row in self.geometry.hydrophones if row[0] in self.numbers)
        return ArrayGeometry.of(rows, self.geometry.sound_speed)

    def without(self, deaf: list[int]) -> Self:
        """Less the channels of these numbers, which hear none of the calls."""
        notices = (f"Channel {n} hears none of the calls, and was left out." for n in deaf)
        channels = tuple(one for one in self.channels if one.number not in deaf)
        return replace(self, channels=channels, notices=(*self.notices, *notices))

    def unsurveyed(self, *notices: str) -> Self:
        """Without the geometry, to seek delays well beyond those that it allows."""
        longest, notices = 3 * self.reach.max(initial=self.longest / 3), self.notices + notices
        return replace(
            self, geometry=None, set_aside=self.geometry, longest=longest, notices=notices
        )

    def only(self, places: list[int]) -> Self:
        """Some of the channels, by their places here. The first of them is the chosen one."""
        channels = tuple(self.channels[place] for place in places)
        return replace(self, channels=channels, listed=tuple(one.number for one in channels))

    def read(self, start: int, stop: int) -> Samples:
        """Indexed [channel, sample]."""
        return np.array([channel.read(start, stop) for channel in self.channels])


def check_fit(geometry: ArrayGeometry | None, chosen: Channel) -> None:
    """Raise `WorkbenchError` unless the geometry, if any, can serve this channel."""
    recording = chosen.recording
    if geometry and (
        why := geometry.misfit(recording.path.name, recording.channels, chosen.number)
    ):
        raise WorkbenchError(why)
