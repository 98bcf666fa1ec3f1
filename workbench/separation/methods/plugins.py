"""Plug-ins: methods that other packages offer through the entry point group `workbench.methods`."""

import re
from collections.abc import Set
from functools import cache
from typing import Any, Literal, NamedTuple, get_origin

from workbench.core.errors import WorkbenchError
from workbench.core.settings import About, Settings
from workbench.separation.model.method import Method

ENTRY_POINT_GROUP = "workbench.methods"

_NAME = re.compile(r"\w[\w.-]*")  # can be typed after --method, and between the colons of --run


class Plugins(NamedTuple):
    """The methods by name, and a sentence for each plug-in that was left out."""

    methods: dict[str, Method[Any]]
    failures: tuple[str, ...]


@cache
def load_plugins(taken: frozenset[str]) -> Plugins:
    """Import every installed plug-in, once. None may have one of the `taken` names."""
    from importlib.metadata import entry_points

    try:
        entries = entry_points(group=ENTRY_POINT_GROUP)
    except Exception as error:  # Any installed package can have damaged metadata.
        return Plugins({}, (f"The installed plug-ins could not be listed: {_cause(error)}.",))
    methods: dict[str, Method[Any]] = {}
    failures = []
    # Sorted, so that the same one of two namesakes wins on every machine of a cluster.
    for entry in sorted(entries, key=lambda entry: (entry.name, entry.value)):
        try:
            method = _checked(entry.load(), taken | methods.keys())
        except (Exception, SystemExit) as error:  # Importing runs another package's code.
            package = f" of the package {entry.dist.name}" if entry.dist else ""
            failures.append(f"The plug-in '{entry.name}'{package} is left out: {_cause(error)}.")
        else:
            methods[method.name] = method
    return Plugins(methods, tuple(failures))


def _cause(error: BaseException) -> str:
    kind = "" if isinstance(error, WorkbenchError) else f"{type(error).__name__}: "
    return f"{kind}{error}".rstrip(". :")


def _checked(method: object, taken: Set[str]) -> Method[Any]:
    """Refuse here what would otherwise break the help or the window for every method."""
    if not isinstance(method, Method):
        raise WorkbenchError(f"it is a {type(method).__name__}, not a workbench.Method")
    if method.name in taken:
        raise WorkbenchError(f"there is already a method called '{method.name}'")
    for name in (method.name, *method.presets):
        if not _NAME.fullmatch(name):
            raise WorkbenchError(f"the name '{name}' may hold only letters, digits, '_', '.', '-'")
    if not isinstance(method.title, str) or not isinstance(method.summary, str):
        raise WorkbenchError("its title and summary must be text")
    models = {type(settings) for settings in method.presets.values()}
    if len(models) != 1 or not issubclass(model := models.pop(), Settings):
        raise WorkbenchError("it needs presets, all of one subclass of workbench.Settings")
    for name in model.fields():
        _check_setting(model, name)
    return method


def _check_setting(model: type[Settings], name: str) -> None:
    field = model.fields()[name]
    if not any(isinstance(note, About) for note in field.metadata):
        raise WorkbenchError(f"its setting '{name}' needs a workbench.About")
    if field.annotation in (int, float):
        if not all(any(hasattr(note, end) for note in field.metadata) for end in ("ge", "le")):
            raise WorkbenchError(f"its setting '{name}' needs limits, from workbench.between")
    elif field.annotation is not bool and get_origin(field.annotation) not in (Literal, tuple):
        raise WorkbenchError(f"its setting '{name}' must be a number, a bool or a Literal")
