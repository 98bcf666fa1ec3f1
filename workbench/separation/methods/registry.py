"""The methods on offer: those built in, and plug-ins from other installed packages.

A new built-in method is a folder beside this file, and a line here. Plug-ins are looked for only
when a list of all methods or an unknown name is asked for, so that they do not delay start-up.
"""

from typing import Any

from workbench.core.errors import SettingError
from workbench.core.settings import spelt_as_in
from workbench.separation.methods import calls, consistent, ica, velocity
from workbench.separation.methods.plugins import load_plugins
from workbench.separation.model.method import Method

_BUILT_IN: list[Method[Any]] = [
    consistent.METHOD,
    ica.METHOD,
    velocity.METHOD,
    calls.METHOD,
]
METHODS = {method.name: method for method in _BUILT_IN}
"""The built-in methods, by name."""

ARRAY_METHOD = "calls"
"""The default when an array is given, since the others use one channel alone."""
DEFAULT_METHOD = consistent.METHOD.name


def all_methods() -> dict[str, Method[Any]]:
    """The built-in methods, then the plug-ins that loaded, by name."""
    return METHODS | load_plugins(frozenset(METHODS)).methods


def plugin_failures() -> tuple[str, ...]:
    """A sentence for each plug-in that was left out, with its name and the cause."""
    return load_plugins(frozenset(METHODS)).failures


def method_named(name: str) -> Method[Any]:
    """Raises `SettingError` if there is none, naming any plug-in that failed to load."""
    methods = METHODS if name in METHODS else all_methods()
    name = spelt_as_in(methods, name)
    if name not in methods:
        problem = f"There is no method '{name}'. Choose from: {', '.join(methods)}."
        raise SettingError(" ".join([problem, *plugin_failures()]))
    return methods[name]
