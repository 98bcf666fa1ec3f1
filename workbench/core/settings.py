"""A method's settings: one table that drives validation, the form, `--set` and the saved record."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from workbench.core.errors import SettingError


@dataclass(frozen=True)
class About:
    """How a setting is shown. Put one in each field's `Annotated`, beside `between` for numbers.

    `tip` says what raising the setting does. `unit` is "s", "Hz", "dB", or a short word or sign.
    `when` names another setting and those of its values under which this one matters.
    A setting that `regroups` is read by the method's `suggest` alone. A list of numbers may hold
    "times" on the recording's clock, which the user can place on the pictures, or what the
    method's `learn` takes from "examples".
    """

    label: str
    tip: str
    unit: str = ""
    advanced: bool = False
    when: tuple[str, tuple[object, ...]] | None = None
    regroups: bool = False
    holds: Literal["times", "examples"] | None = None


def between(least: float, most: float) -> Any:
    return Field(ge=least, le=most)


class Settings(BaseModel):
    """Fields are numbers, switches or `Literal` choices, in seconds, hertz and decibels."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    @cache
    def about(cls, name: str) -> About:
        return next(item for item in cls.model_fields[name].metadata if isinstance(item, About))

    @classmethod
    def limits(cls, name: str) -> tuple[float, float]:
        notes = cls.model_fields[name].metadata
        least = next(note.ge for note in notes if hasattr(note, "ge"))
        return least, next(note.le for note in notes if hasattr(note, "le"))

    def matters(self, name: str) -> bool:
        when = self.about(name).when
        return when is None or getattr(self, when[0]) in when[1]

    def changed(self, changes: Mapping[str, object]) -> Self:
        """A copy with new values, which may be given as text."""
        names = type(self).model_fields
        for name in changes.keys() - names.keys():
            raise SettingError(f"There is no setting '{name}'. Choose from: {', '.join(names)}.")
        try:
            return self.model_validate({**self.model_dump(), **changes})
        except ValidationError as error:
            problem = error.errors()[0]
            advice = (
                problem["msg"].replace("Input should", "it should").removeprefix("Value error, ")
            )
            if not problem["loc"]:
                raise SettingError(advice) from None
            raise SettingError(
                f"The setting '{problem['loc'][0]}' cannot be {problem['input']!r}: {advice}."
            ) from None


Seed = Annotated[
    int,
    between(0, 2**31 - 1),
    About("Seed", "Another number gives another random start.", advanced=True),
]


def _split(numbers: object) -> object:
    return (
        numbers.replace(",", " ").replace(";", " ").split() if isinstance(numbers, str) else numbers
    )


Numbers = Annotated[tuple[float, ...], BeforeValidator(_split), Field(max_length=1000)]
"""A list of numbers, which `--set` takes as 1.5,2,4."""
