"""The methods on offer. A new one is a folder beside this file, and a line here."""

from typing import Any

from workbench.core.errors import SettingError
from workbench.separation.methods import consistent, ica, velocity
from workbench.separation.model.method import Method

_ALL: list[Method[Any]] = [
    consistent.METHOD,
    ica.METHOD,
    velocity.METHOD,
]
METHODS = {method.name: method for method in _ALL}


def method_named(name: str) -> Method[Any]:
    if name not in METHODS:
        raise SettingError(f"There is no method '{name}'. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
