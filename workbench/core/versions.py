"""Reading our own versioned file formats. A file of a newer version is refused, and left as is."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from workbench.core.errors import WorkbenchError

Model = TypeVar("Model", bound=BaseModel)


class NewerVersion(WorkbenchError):
    """The file was written by a later release, and must be neither read nor replaced."""


class Entry(BaseModel):
    """A stored file, or a part of one."""

    model_config = ConfigDict(frozen=True, defer_build=True)


def refuse_newer(path: Path, version: object, newest: int) -> None:
    """Raise `NewerVersion` if the `version` found in the file is a number above `newest`."""
    if isinstance(version, int | float) and version > newest:
        raise NewerVersion(
            f"{path} comes from a newer version of Dolphin Workbench, which is needed to use it. "
            "The file has not been changed."
        )


def refuse_newer_json(path: Path, newest: int, text: str | None = None) -> None:
    """Check the `format_version` of a JSON file, if it has one. Call this before replacing it."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        content = json.loads(path.read_bytes() if text is None else text)
        refuse_newer(path, content["format_version"], newest)


def parse_json(
    model: type[Model],
    text: str,
    path: Path,
    newest: int,
    kind: str,
    upgrade: Callable[[dict[str, Any]], dict[str, Any]] | None = None,
) -> Model:
    """Validate the `text` of the file at `path`. `kind` names the format in an error.

    `upgrade` turns the content of an earlier version into that of the newest.
    """
    refuse_newer_json(path, newest, text)
    content = None
    with suppress(ValueError, RecursionError):  # validation names the fault
        content = upgrade and json.loads(text)
    if upgrade and isinstance(content, dict) and content.get("format_version") in range(1, newest):
        try:
            text = json.dumps(upgrade(content) | {"format_version": newest})
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise WorkbenchError(f"{path} is damaged, or is not a {kind}.") from error
    try:
        return model.model_validate_json(text)
    except ValidationError as error:
        problem = error.errors()[0]
        place = ".".join(map(str, problem["loc"]))
        detail = f"{place}: " * bool(place) + problem["msg"].removeprefix("Value error, ")
        raise WorkbenchError(f"{path} is damaged, or is not a {kind} ({detail}).") from error
