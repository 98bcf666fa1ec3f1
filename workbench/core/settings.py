"""Settings of methods and detectors. One model drives validation, forms, `--set` and records."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from operator import attrgetter, getitem
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from workbench.core.errors import SettingError


@dataclass(frozen=True)
class About:
    """How a setting is shown. Put one in each field's `Annotated`, beside `between` for numbers.

    `tip` says what raising the setting does. `unit` is "s", "Hz", "dB", or a short word or sign.
    `when` names another setting and those of its values under which this one matters.
    A setting that `regroups` is read by the method's `suggest` alone. A list of numbers may hold
    "times" on the recording's clock, which the user can place on the pictures, or what the
    method's `learn` takes from "examples". Text holds the path of a taught "detector".
    """

    label: str
    tip: str
    unit: str = ""
    advanced: bool = False
    when: tuple[str, tuple[object, ...]] | None = None
    regroups: bool = False
    holds: Literal["times", "examples", "detector"] | None = None
    needs_array: bool = False


def between(least: float, most: float) -> Any:
    return Field(ge=least, le=most)


def choices_for(name: str, known: Collection[str]) -> str:
    """Advice on an unknown `name`: the nearest of the `known` ones, if any, and all of them."""
    near = difflib.get_close_matches(name.lower(), known, 1, 0.75)
    return (f"Did you mean '{near[0]}'? " if near else "") + f"Choose from: {', '.join(known)}."


def spelt_as_in(known: Collection[str], name: str) -> str:
    """The known name that differs from `name` at most in letter case and outer spaces, if any."""
    same = (one for one in known if one.casefold() == name.strip().casefold())
    return name if name in known else next(same, name)


def check_name(name: str, known: Collection[str]) -> None:
    if name not in known:
        raise SettingError(f"There is no setting '{name}'. {choices_for(name, known)}")


class Settings(BaseModel):
    """Fields are numbers, switches or `Literal` choices, in seconds, hertz and decibels.

    A field may also be a group of settings, whose names are then dotted: `clicks.threshold`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    @cache
    def fields(cls) -> dict[str, FieldInfo]:
        """Every setting by its name, those of groups included."""
        found: dict[str, FieldInfo] = {}
        for name, field in cls.model_fields.items():
            if isinstance(field.annotation, type) and issubclass(field.annotation, Settings):
                found |= {f"{name}.{key}": one for key, one in field.annotation.fields().items()}
            else:
                found[name] = field
        return found

    @classmethod
    @cache
    def about(cls, name: str) -> About:
        return next(item for item in cls.fields()[name].metadata if isinstance(item, About))

    @classmethod
    def limits(cls, name: str) -> tuple[float, float]:
        notes = cls.fields()[name].metadata
        least = next(note.ge for note in notes if hasattr(note, "ge"))
        return least, next(note.le for note in notes if hasattr(note, "le"))

    def value(self, name: str) -> Any:
        return attrgetter(name)(self)

    def values(self) -> dict[str, Any]:
        return {name: self.value(name) for name in self.fields()}

    def matters(self, name: str) -> bool:
        when = self.about(name).when
        return when is None or self.value(when[0]) in when[1]

    def changed(self, changes: Mapping[str, object]) -> Self:
        """A copy with new values, which may be given as text."""
        names, content = self.fields(), self.model_dump()
        for name, value in changes.items():
            check_name(name := spelt_as_in(names, name), names)
            if isinstance(value, str) and get_origin(kind := names[name].annotation) is Literal:
                value = spelt_as_in([one for one in get_args(kind) if isinstance(one, str)], value)
            *groups, last = name.split(".")
            reduce(getitem, groups, content)[last] = value
        try:
            return self.model_validate(content)
        except ValidationError as error:
            problem = error.errors()[0]
            name = ".".join(part for part in problem["loc"] if isinstance(part, str))
            advice = problem["msg"].replace("Input should", "it should")
            advice = advice.removeprefix("Value error, ")
            if problem["type"].startswith(("int_", "float_")):
                advice = f"it takes a {'whole ' * problem['type'].startswith('int_')}number"
            if name in names:
                advice = f"The setting '{name}' cannot be {problem['input']!r}: {advice}."
            raise SettingError(advice) from None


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
