"""TOML files that people edit, read into pydantic models. An error names the entry at fault."""

import re
import tomllib
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from workbench.core.errors import WorkbenchError
from workbench.core.settings import choices_for


class TomlModel(BaseModel):
    """A table whose keys may be in any letter case. An unknown key is refused."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        lowered = {}
        for key, value in table.items():
            if key.lower() not in cls.model_fields:
                raise ValueError(f"there is no key '{key}'. {choices_for(key, cls.model_fields)}")
            if key.lower() in lowered:
                raise ValueError(f"the key “{key}” is given twice")
            lowered[key.lower()] = value
        return lowered

    @classmethod
    def from_table(cls, table: dict[str, Any], origin: object) -> Self:
        """Validate `table`. The message of an error begins with `origin`."""
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            fault = error.errors()[0]
            words = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
            words = "it is missing" if fault["type"] == "missing" else words[0].lower() + words[1:]
            place = ", ".join([str(origin), *_keys_to(table, fault["loc"])])
            raise WorkbenchError(f"{place}: {words.removesuffix('.')}.") from error


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    # Text pasted from an email has no-break spaces. Those within quotes are the user's own.
    text = re.sub(r"""(?m)^[^"'\n]+""", lambda start: start[0].replace("\xa0", " "), text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise WorkbenchError(
            f"{path} is not valid TOML: {error}. Each line should be like "
            'threshold = 6.5 or name = "dolphin".'
        ) from error


def value_of(table: object, key: str) -> Any:
    """The value under `key` in any letter case, or None."""
    entries = table.items() if isinstance(table, dict) else ()
    return next((value for written, value in entries if written.lower() == key), None)


def _keys_to(table: dict[str, Any], location: tuple[int | str, ...]) -> list[str]:
    """The keys that lead to a fault. One of the `items` is given by its name, if it has one."""
    keys = [f"no. {key + 1}" if isinstance(key, int) else key for key in location]
    if len(location) > 1 and location[0] == "items":
        name = value_of(value_of(table, "items")[location[1]], "name")
        keys[:2] = [f"item “{name}”" if name else f"item {keys[1]}"]
    return keys
