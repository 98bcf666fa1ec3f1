"""How the views share their height. Where it is short, the lesser ones fold away."""

from collections.abc import Mapping
from typing import NamedTuple

WAVEFORM, SPECTROGRAM, SCALOGRAM, CHANNELS = "Waveform", "Spectrogram", "Scalogram", "Channels"
BEARING = "Bearing"


class _Need(NamedTuple):
    least: int
    """Pixels that the view wants, besides the time axis."""
    weight: int
    """Its share of a large window."""


_NEEDS = {  # in the order in which they get room
    SPECTROGRAM: _Need(306, 5),
    BEARING: _Need(120, 3),
    CHANNELS: _Need(300, 8),
    SCALOGRAM: _Need(90, 3),
    WAVEFORM: _Need(48, 1),
}
_BESIDE_CHANNELS = 160  # the least height of the spectrogram beside the channels or the bearings
TIME_AXIS_HEIGHT = 22
SMALLEST = 44
"""Pixels to which a view can be squeezed."""

ROOM_FOR_PICTURES = _NEEDS[SPECTROGRAM].least + TIME_AXIS_HEIGHT + 48
"""Pixels that the Results dock leaves, for the spectrogram with its axis and the overview."""


def share_height(room: int, chosen: Mapping[str, bool]) -> dict[str, int]:
    """The height in pixels of each view to be shown.

    `chosen` holds the views that the user has switched on or off. The others are shown, in order
    of priority, for as long as each can have its least height. The bearings must be chosen.
    """
    shown = [name for name in _NEEDS if chosen.get(name)]
    for name in (name for name in _NEEDS if name not in (*chosen, BEARING)):
        fits = sum(_NEEDS[one].least for one in (*shown, name)) <= room
        if name == SPECTROGRAM:  # it makes do with less, unless the channels stand in for it
            fits = CHANNELS not in shown or room >= _NEEDS[CHANNELS].least + _BESIDE_CHANNELS
        if shown and not fits:
            break
        shown.append(name)
    least = {name: _NEEDS[name].least for name in shown}
    if SPECTROGRAM in least and {CHANNELS, BEARING} & least.keys():
        least[SPECTROGRAM] = _BESIDE_CHANNELS
    if (wanted := sum(least.values())) >= room:
        return {name: max(height * room // wanted, SMALLEST) for name, height in least.items()}
    heights: dict[str, int] = {}
    for name in sorted(shown, key=lambda name: _NEEDS[name].weight / least[name]):
        weights = sum(_NEEDS[one].weight for one in shown if one not in heights)
        heights[name] = max(room * _NEEDS[name].weight // weights, least[name])
        room -= heights[name]
    return heights
