"""Recordings from files and from arrays."""

from collections.abc import Sequence
from datetime import datetime, timedelta, tzinfo
from numbers import Real
from os import PathLike

from numpy.typing import ArrayLike

from workbench.api.arguments import AnyPath, as_array, as_recording
from workbench.audio.channel_files import open_as_channels
from workbench.audio.in_memory import recording_of_array
from workbench.audio.recording import Recording
from workbench.core.arguments import ArgumentError, as_instance, as_path, as_whole_number


def open(
    path: AnyPath | Sequence[AnyPath] | Recording,
    *,
    name_pattern: str | None = None,
    zone: str | tzinfo | None = None,
    clock_offset: float | timedelta | None = None,
    clock_drift: float | None = None,
    clock_set_at: datetime | str | None = None,
) -> Recording:
    """Open a sound file. Samples are read when needed, and the file is never modified.

    Parameters
    ----------
    path : str or Path, or a list of them
        A WAV, AIFF, FLAC, Ogg, MP3 or M4A file. Files beside it that are named as its other
        channels open with it. A list opens just those files, as channels in that order.
    name_pattern : str, optional
        Where the file's name has the start time, such as "%y%m%d_%H%M%S".
    zone : str or tzinfo, optional
        Of a start time that states none, such as "UTC", "+02:00" or "Europe/Lisbon".
    clock_offset : float or timedelta, optional
        Seconds to add to the recorder's time.
    clock_drift : float, optional
        Seconds more to add for each day since `clock_set_at`.
    clock_set_at : datetime or str, optional
        When the clock was set.

    Returns
    -------
    A recording, with `rate` in samples a second, `frames`, `channels`, `duration` in seconds,
    `start_time`, `timeline`, `notices` and `read()`.

    Examples
    --------
    >>> recording = workbench.open("recording.wav")
    >>> recording.rate, recording.duration
    (48000, 1.0)
    """
    wanted = "the path of a sound file"
    if isinstance(path, list | tuple) and path and isinstance(path[0], str | PathLike):
        recording = open_as_channels([as_path("path", one, wanted) for one in path])
    else:
        recording = as_recording(path, "path", wanted)
    options = (
        ("name_pattern", name_pattern, str, "text, such as '%Y%m%d_%H%M%S'"),
        ("zone", zone, str | tzinfo, "a time zone, such as 'UTC+2'"),
        ("clock_offset", clock_offset, Real | str | timedelta, "a number of seconds"),
        ("clock_drift", clock_drift, Real | str, "a number"),
        ("clock_set_at", clock_set_at, str | datetime, "a date and time"),
    )
    given: dict[str, object] = {}
    for name, value, kinds, wanted in options:
        if value is not None and not isinstance(value, kinds):
            raise ArgumentError.of(name, value, wanted)
        given[name] = value
    clock = recording.clock.changed(given)
    return recording if clock == recording.clock else recording.with_clock(clock)


def from_array(
    samples: ArrayLike, rate: int, *, name: str = "array", start_time: datetime | None = None
) -> Recording:
    """Make a recording from a copy of `samples`. It can be used wherever a file's can.

    Parameters
    ----------
    samples : array of shape (frames,) or (frames, channels)
        Floats in which full scale is 1, or int16, int32 or uint8 as read from a WAV file.
        NaN and infinity are read as silence.
    rate : int
        Samples a second.
    name : str
        What to call it in messages, figures and saved records.
    start_time : datetime, optional
        When the first sample was taken. With it, tables have a `clock_time` column.

    Examples
    --------
    >>> tone = 0.1 * numpy.sin(2 * numpy.pi * 9000 * numpy.arange(24_000) / 48_000)
    >>> workbench.from_array(tone, 48_000).duration
    0.5
    """
    if start_time is not None:
        as_instance("start_time", start_time, datetime, "a datetime")
    return recording_of_array(
        as_array("samples", samples),
        as_whole_number("rate", rate, "a whole number of samples a second"),
        as_instance("name", name, str, "text") or "array",
        start_time,
    )
