"""Channels on which nothing was recorded, and the channel to use when none is asked for."""

from contextlib import suppress
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from workbench.audio.recording import Channel, Recording
from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError

_DEAD_DB = 40  # the high-gain and low-gain channels of one hydrophone differ by up to 30 dB


# Measuring asks several times, and so does every edit of a call on an array.
@cached(LRUCache(16), key=lambda one: (one.channel(1).key, one.files), lock=Lock())
def dead_channels(recording: Recording) -> dict[int, str]:
    """By number, why each is taken for dead: it is constant, or never near the others' level.

    There is none if all are constant.
    """
    if recording.channels == 1:
        return {}
    channels = map(recording.channel, range(1, recording.channels + 1))
    usual, loudest = np.array([_levels(channel) for channel in channels]).T
    live, dead = np.sort(usual[loudest > 0]), {}
    for number, level in enumerate(loudest.tolist() if len(live) else (), 1):
        if not level:
            dead[number] = "silent"
        elif (ratio := live[len(live) // 2] / level) >= 10 ** (_DEAD_DB / 20):
            dead[number] = f"{20 * np.log10(ratio):.0f} dB below the others"
    return dead


def chosen_channel(recording: Recording, number: int | None = None) -> Channel:
    """By default the first of the file that was named, or if that is dead the first live one."""
    if number is not None:
        return recording.channel(number)
    dead = dead_channels(recording)
    order = recording.own_channel, *range(1, recording.channels + 1)
    return recording.channel(next(number for number in order if number not in dead))


def channel_notices(recording: Recording, searched: int, advice: str) -> list[str]:
    """Names the channels that were not searched, since no calls in them does not mean silence."""
    dead = dead_channels(recording)
    live = [n for n in range(1, recording.channels + 1) if n != searched and n not in dead]
    notices = [f"Nothing was recorded on {_listed([*dead])}."] if dead else []
    if live:
        notices.append(f"Channel {searched} was searched, and not {_listed(live)}. {advice}")
    return notices


def _listed(numbers: list[int]) -> str:
    return f"channel{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"


def _levels(channel: Channel) -> tuple[float, float]:
    """The median and the largest of the mean absolute deviations in its probes."""
    probes: list[Floats] = []
    step = 1 + channel.recording.channels // 32  # each read passes over all the channels
    with suppress(WorkbenchError):  # damage is reported by whatever reads that far
        probes += (channel.read(*span).astype(float) for span in channel.probes[::step])
    levels = [float(np.abs(one - np.median(one)).mean()) for one in probes] or [0.0]
    return float(np.median(levels)), max(levels)
