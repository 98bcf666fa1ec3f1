"""Checks on the arguments of public functions, whose errors say what to pass."""

import math
import os
from numbers import Real
from pathlib import Path
from typing import TypeVar

import numpy as np

from workbench.core.errors import WorkbenchError

T = TypeVar("T")

_LONGEST_SHOWN = 40


class ArgumentError(WorkbenchError, TypeError):
    """An argument of the wrong type."""

    @classmethod
    def of(cls, name: str, value: object, wanted: str, advice: str = "") -> "ArgumentError":
        return cls(f"`{name}` must be {wanted}, not {_described(value)}. {advice}".rstrip())


def as_instance(name: str, value: object, kind: type[T], wanted: str) -> T:
    if not isinstance(value, kind):
        raise ArgumentError.of(name, value, wanted)
    return value


def as_number(name: str, value: object, wanted: str) -> float:
    """NumPy's numbers count as numbers. Text, booleans and NaN do not."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise ArgumentError.of(name, value, wanted)
    return float(value)


def as_whole_number(name: str, value: object, wanted: str) -> int:
    number = as_number(name, value, wanted)
    if not number.is_integer():
        raise ArgumentError.of(name, value, wanted)
    return int(number)


def as_seconds(name: str, value: object) -> float | None:
    return None if value is None else as_number(name, value, "a number of seconds")


def as_channel(value: object) -> int:
    return as_whole_number("channel", value, "a whole number, counted from 1")


def as_switch(name: str, value: object) -> bool:
    """Text is refused, since "no" would count as true."""
    if value is not None and not isinstance(value, int | np.integer | np.bool_):
        raise ArgumentError.of(name, value, "True or False")
    return bool(value)


def as_path(name: str, value: object, wanted: str, advice: str = "") -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in os.fsdecode(value):
        raise ArgumentError.of(name, value, wanted, advice)
    return Path(os.fsdecode(value))


def _described(value: object) -> str:
    """A short value as it is written, and any other by its type."""
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype} with shape {value.shape}"
    if value is None or isinstance(value, str | Real):
        text = repr(value)
        return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…"
    kind = type(value).__name__
    return f"{'an' if kind[0] in 'aeiouAEIOU' else 'a'} {kind}"
