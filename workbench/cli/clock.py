"""The options that say how a recorder's clock is to be read."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import click

from workbench.audio.clock.settings import ClockSettings

_Command = TypeVar("_Command", bound=Callable[..., None])
_OPTIONS = (
    ("--name-pattern", "PATTERN", "Where file names have the start time, such as %y%m%d_%H%M%S."),
    ("--zone", "ZONE", "Of start times that state none: UTC, +02:00 or Europe/Lisbon."),
    ("--clock-offset", "S", "Add these seconds to the recorder's time. Negative if it was ahead."),
    ("--clock-drift", "S", "Add these seconds more for each day since --clock-set-at."),
    ("--clock-set-at", "TIME", "When the clock was set, such as 2024-06-01T12:00."),
)


def clock_options(command: _Command) -> _Command:
    for name, metavar, words in reversed(_OPTIONS):
        command = click.option(name, metavar=metavar, help=words)(command)
    return command


def pop_clock(choices: dict[str, Any]) -> dict[str, Any]:
    """The clock's options that were typed, which are taken out of a command's `choices`."""
    typed = {field.name: choices.pop(field.name) for field in fields(ClockSettings)}
    return {name: value for name, value in typed.items() if value is not None}
