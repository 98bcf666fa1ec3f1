"""Where the hydrophones are, and what an array of that shape can tell."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import ConfigDict, model_validator

from workbench.core.arrays import Floats
from workbench.core.errors import SettingError
from workbench.core.versions import Entry

USUAL_SPEED = 1500.0
SPEEDS = 100.0, 6000.0
"""The least and the greatest speed of sound in m/s. Air has 343."""
MOST_HYDROPHONES = 32
WIDEST = 200.0
"""Metres. Across more, a call is no plane wave and no longer sounds alike."""

_CLOSEST = 0.001  # m
_FLAT = 0.02  # of its greatest extent, below which an array has none along an axis
_UP, _AHEAD, _RIGHT = np.eye(3)[::-1]

Shape = Literal[
    "horizontal line",
    "vertical line",
    "tilted line",
    "horizontal plane",
    "vertical plane",
    "tilted plane",
    "3D",
]

_LIMITS: dict[Shape, str] = {
    "horizontal line": "The hydrophones lie on a line, which gives a cone about it. A bearing is "
    "that of a level source, and its mirror image across the line is as likely.",
    "vertical line": "The hydrophones lie on a vertical line, which gives an elevation and no "
    "bearing.",
    "tilted line": "The hydrophones lie on a tilted line, which gives only a cone about it.",
    "horizontal plane": "The hydrophones lie in a level plane, so an elevation has no sign: the "
    "source may be above or below.",
    "vertical plane": "The hydrophones lie in a vertical plane, so a bearing's mirror image across "
    "it is as likely.",
    "tilted plane": "The hydrophones lie in a tilted plane, so a direction is given only if its "
    "mirror image across that is far steeper.",
    "3D": "",
}


class Axes(NamedTuple):
    """Principal axes, as rows. The array extends along the first `rank` of them.

    The next points to the side that is reported, of those that the array cannot tell apart.
    """

    vectors: Floats
    rank: int


class ArrayGeometry(Entry):
    """Each hydrophone's channel, counted from 1, and its x, y and z in metres. z is height."""

    model_config = ConfigDict(allow_inf_nan=False)

    hydrophones: tuple[tuple[int, float, float, float], ...]
    sound_speed: float = USUAL_SPEED

    @classmethod
    def of(cls, hydrophones: Iterable[Sequence[float]], speed: float = USUAL_SPEED) -> Self:
        """From rows of channel, x, y and z. Raises `SettingError` unless they make an array."""
        rows = tuple(sorted((int(n), float(x), float(y), float(z)) for n, x, y, z in hydrophones))
        if problem := _problem(rows, speed):
            raise SettingError(problem)
        return cls(hydrophones=rows, sound_speed=speed)

    @classmethod
    def pair(
        cls, spacing: float, speed: float = USUAL_SPEED, channels: tuple[int, int] = (1, 2)
    ) -> Self:
        """The first is ahead of the second on the y axis, so that bearings are as in PAMGuard."""
        return cls.of([(channels[0], 0, 0, 0), (channels[1], 0, -spacing, 0)], speed)

    def with_speed(self, speed: float) -> Self:
        return self.of(self.hydrophones, speed)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if problem := _problem(self.hydrophones, self.sound_speed):
            raise ValueError(problem)
        return self

    @property
    def channels(self) -> tuple[int, ...]:
        return tuple(row[0] for row in self.hydrophones)

    def positions(self, channels: Sequence[int] | None = None) -> Floats:
        """A row for each of the channels, by default all."""
        places = {number: place for number, *place in self.hydrophones}
        return np.array([places[number] for number in channels or self.channels])

    @property
    def shape(self) -> Shape:
        return shape_of(principal_axes(self.positions()))

    @property
    def limits(self) -> str:
        """A sentence on what its shape cannot tell, or blank."""
        return _LIMITS[self.shape]

    def in_words(self) -> str:
        count, across = len(self.hydrophones), aperture(self.positions())
        return f"{count} hydrophones, {across:.3g} m across, sound at {self.sound_speed:g} m/s"

    def misfit(self, name: str, channels: int, chosen: int) -> str:
        """Why it cannot serve the `chosen` channel of a recording of this name, or blank."""
        listed = ", ".join(map(str, self.channels))
        if max(self.channels) > channels:
            has = f"only {channels} channel{'s' * (channels > 1)}"
            return f"The array has hydrophones on channels {listed}, but {name} has {has}."
        if chosen not in self.channels:
            return f"Channel {chosen} is not in the array, whose channels are {listed}."
        return ""


def aperture(positions: Floats) -> float:
    """The greatest distance between two hydrophones."""
    return float(np.linalg.norm(positions[:, None] - positions, axis=-1).max())


def principal_axes(positions: Floats) -> Axes:
    _, extents, vectors = np.linalg.svd(positions - positions.mean(axis=0))
    rank = int(np.count_nonzero(extents > _FLAT * extents[0]))
    if rank == 1:
        along = _turned_towards(vectors[0], _RIGHT, _AHEAD, _UP)
        across = _AHEAD if abs(along[2]) > 1 - _FLAT**2 else np.cross(along, _UP)
        across = across / np.linalg.norm(across)
        vectors = np.array([along, across, np.cross(along, across)])
    elif rank == 2:
        vectors[2] = _turned_towards(vectors[2], _UP, _AHEAD, _RIGHT)
    return Axes(vectors, rank)


def shape_of(axes: Axes) -> Shape:
    if axes.rank == 3:
        return "3D"
    height = abs(axes.vectors[0 if axes.rank == 1 else 2, 2])
    if axes.rank == 2:
        if height < _FLAT:
            return "vertical plane"
        return "horizontal plane" if height > 1 - _FLAT**2 else "tilted plane"
    if height < _FLAT:
        return "horizontal line"
    return "vertical line" if height > 1 - _FLAT**2 else "tilted line"


def _turned_towards(vector: Floats, *sides: Floats) -> Floats:
    """It or its opposite, by the first of the sides to which it is not square."""
    return vector * next(np.sign(vector @ side) for side in sides if abs(vector @ side) > _FLAT)


def _problem(rows: Sequence[tuple[int, float, float, float]], speed: float) -> str:
    if not SPEEDS[0] <= speed <= SPEEDS[1]:
        return f"The speed of sound must be from {SPEEDS[0]:g} to {SPEEDS[1]:g} m/s, not {speed:g}."
    if not 2 <= len(rows) <= MOST_HYDROPHONES:
        return f"An array has from 2 to {MOST_HYDROPHONES} hydrophones, not {len(rows)}."
    if not np.isfinite([row[1:] for row in rows]).all():
        return "Each hydrophone's position must be three numbers, in metres."
    if (lowest := min(row[0] for row in rows)) < 1:
        return f"Channels are counted from 1, so there is no channel {lowest}."
    for (first, *here), (second, *there) in combinations(rows, 2):
        distance = np.hypot.reduce(np.subtract(here, there))
        if first == second:
            return f"Channel {first} is listed twice."
        if distance < _CLOSEST:
            return f"Channels {first} and {second} are at the same place."
        if distance > WIDEST:
            return (
                f"Channels {first} and {second} are {distance:.4g} m apart, and the limit is "
                f"{WIDEST:g} m. Are the positions in metres?"
            )
    return ""
