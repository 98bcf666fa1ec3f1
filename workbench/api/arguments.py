"""Turning the arguments that several public functions share into the model's objects."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.arrays.geometry import ArrayGeometry
from workbench.arrays.geometry_files import read_geometry
from workbench.audio.calibration import Applied, calibration_for
from workbench.audio.channel_files import open_with_channels
from workbench.audio.dead_channels import chosen_channel
from workbench.audio.recording import Channel, Recording
from workbench.audio.response import read_response
from workbench.core.arguments import (
    ArgumentError,
    as_channel,
    as_instance,
    as_number,
    as_path,
    as_seconds,
    as_whole_number,
)
from workbench.core.errors import SettingError
from workbench.core.progress import Progress, no_progress
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation, Stem

Positions = ArrayLike
AnyPath = str | PathLike[str]
Band = tuple[float, float]


def as_recording(value: object, name: str = "recording", wanted: str = "") -> Recording:
    """A recording as it is, or the one at a path."""
    if isinstance(value, Recording):
        return value
    wanted = wanted or "a recording or the path of a sound file"
    return open_with_channels(as_path(name, value, wanted, advice_on(value)))


def advice_on(value: object) -> str:
    """What to do instead, for the usual things that are passed in place of a recording."""
    if isinstance(value, Stem):
        return "For a stem alone, pass workbench.from_array(stem.samples, recording.rate)."
    if isinstance(value, list | tuple) and value and isinstance(value[0], str | PathLike):
        return (
            "Pass one file at a time, or for the channels of one recording workbench.open(files)."
        )
    if isinstance(value, list | tuple) or hasattr(value, "__array__"):
        return "Samples need their rate: pass workbench.from_array(samples, rate)."
    return ""


def as_separation(value: object) -> Separation:
    return as_instance("separation", value, Separation, "what workbench.separate returns")


def as_array(name: str, value: object) -> NDArray[Any]:
    """An array of real numbers, in which what was masked is silence."""
    try:
        array = value.filled(0) if isinstance(value, np.ma.MaskedArray) else np.asarray(value)
    except (ValueError, TypeError):
        array = None
    if array is None or not array.ndim or array.dtype.kind not in "fiu":
        raise ArgumentError.of(name, value, "an array of real numbers")
    return array


def as_named(name: str, value: object, example: str) -> dict[str, Any]:
    """A dictionary whose keys are text."""
    if not isinstance(value, Mapping):
        raise ArgumentError.of(name, value, f"a dictionary such as {example}")
    for key in value:
        if not isinstance(key, str):
            raise ArgumentError.of(name, key, "a dictionary with names for keys")
    return dict(value)


def as_changes(settings: object) -> dict[str, Any]:
    return {} if settings is None else as_named("settings", settings, '{"model": "nmf"}')


def as_recipe(method: object, preset: object, settings: object, sources: object) -> Recipe:
    return Recipe.named(
        as_instance("method", method, str, "the name of a method"),
        None if preset is None else as_instance("preset", preset, str, "the name of a preset"),
        as_changes(settings),
        None if sources is None else as_whole_number("sources", sources, "a whole number"),
    )


def as_geometry(array: object, sound_speed: object) -> ArrayGeometry | None:
    """From the path of a table, or from a row of x, y and z for each channel in turn."""
    if sound_speed is not None:
        sound_speed = as_number("sound_speed", sound_speed, "a speed in m/s")
    if array is None:
        if sound_speed is not None:
            raise SettingError("`sound_speed` is of use only with `array`.")
        return None
    wanted = "the path of a table, or a row of x, y and z in metres for each channel"
    if isinstance(array, str | PathLike):
        geometry = read_geometry(as_path("array", array, wanted))
    elif (rows := as_array("array", array)).shape[1:] == (3,):
        geometry = ArrayGeometry.of((number, *row) for number, row in enumerate(rows, 1))
    else:
        raise ArgumentError.of("array", array, wanted)
    return geometry if sound_speed is None else geometry.with_speed(sound_speed)


def as_band(value: object) -> Band | None:
    if value is None:
        return None
    wanted = "(low, high) in hertz"
    edges = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(edges, str | bytes) or not isinstance(edges, Sequence) or len(edges) != 2:
        raise ArgumentError.of("band", value, wanted)
    return as_number("band", edges[0], wanted), as_number("band", edges[1], wanted)


def as_progress(value: object) -> Progress:
    if value is None:
        return no_progress
    if not callable(value):
        raise ArgumentError.of("progress", value, "a function that takes the share done")
    return value


def as_calibration(
    value: object, channel: Channel, response: object = None, response_at: object = None
) -> Applied:
    """Full scale in dB re 1 µPa and a response curve: those given, or else the channel's."""
    level = None if value is None else as_number("calibration", value, "a level in dB re 1 µPa")
    hertz = None if response_at is None else as_number("response_at", response_at, "a frequency")
    if response is None:
        return calibration_for(channel.recording, level, channel=channel.number)
    curve = read_response(as_path("response", response, "the path of a table"), hertz)
    return calibration_for(channel.recording, level, curve, channel=channel.number)


def as_excerpt(
    recording: Recording, channel: object, start: object, end: object, band: object
) -> Excerpt:
    span = as_seconds("start", start), as_seconds("end", end)
    number = None if channel is None else as_channel(channel)
    return Excerpt.of(chosen_channel(recording, number), *span, as_band(band))


def as_part(source: object, channel: object, start: object, end: object, band: object) -> Excerpt:
    """A part of a recording or of a separation. Bounds that are None are those of the whole."""
    if not isinstance(source, Separation):
        wanted = "a recording, the path of a sound file, or a separation"
        recording = as_recording(source, "source", wanted)
        return as_excerpt(recording, channel, start, end, band)
    whole = source.excerpt
    number = whole.channel.number
    if channel is not None and as_channel(channel) != number:
        raise SettingError(f"This separation is of channel {number}, so leave out `channel`.")
    asked = as_excerpt(whole.channel.recording, number, start, end, band)
    first, last = max(asked.start, whole.start), min(asked.stop, whole.stop)
    low, high = max(asked.band[0], whole.band[0]), min(asked.band[1], whole.band[1])
    if first >= last or low >= high:
        raise SettingError(
            f"That lies outside the separation, which covers {whole.start / whole.rate:g} to "
            f"{whole.stop / whole.rate:g} s and {whole.band[0]:g} to {whole.band[1]:g} Hz."
        )
    return replace(whole, start=first, stop=last, band=(low, high))
