"""Channels on which nothing was recorded, and the channel to use when none is asked for."""

from contextlib import suppress

import numpy as np

from workbench.audio.recording import Channel, Recording
from workbench.core.errors import WorkbenchError

_PROBES, _PROBE = 16, 8192  # stretches spread through a channel, and the samples in each
_DEAD = 10 ** (-40 / 20)  # of the usual level of the loudest channel: more than gains differ


def dead_channels(recording: Recording) -> list[int]:
    """Those that are constant while another is not, or never within 40 dB of another's noise."""
    if recording.channels == 1:
        return []
    levels = np.array([_levels(recording.channel(n + 1)) for n in range(recording.channels)])
    loudest, usual = levels.max(axis=1), np.median(levels, axis=1).max()
    return [int(n) + 1 for n in np.flatnonzero(loudest <= _DEAD * usual)] if loudest.any() else []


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
    notices = [f"Nothing was recorded on {_listed(dead)}."] if dead else []
    if live:
        notices.append(f"Channel {searched} was searched, and not {_listed(live)}. {advice}")
    return notices


def _listed(numbers: list[int]) -> str:
    return f"channel{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"


def _levels(channel: Channel) -> list[float]:
    """The mean absolute deviation in each stretch."""
    starts = np.linspace(0, max(channel.stop - _PROBE, 0), _PROBES).astype(int).tolist()
    levels = []
    for start in starts:
        with suppress(WorkbenchError):  # damage is reported by whatever reads that far
            samples = channel.read(start, min(start + _PROBE, channel.stop)).astype(float)
            levels.append(float(np.abs(samples - np.median(samples)).mean()))
    return levels + [0.0] * (_PROBES - len(levels))
