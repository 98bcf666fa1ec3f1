"""A detector's settings, kept among the preferences so that they outlast the window."""

import json
from dataclasses import asdict
from typing import Generic, TypeVar

from workbench.calls.clicks import ClickSettings
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.errors import WorkbenchError
from workbench.gui.shell import preferences

Settings = TypeVar("Settings", WhistleSettings, ClickSettings)


class Remembered(Generic[Settings]):
    """An attribute. Only what differs from the defaults is kept, so better ones reach the user."""

    def __init__(self, kind: type[Settings]) -> None:
        self._kind: type[Settings] = kind

    def __set_name__(self, owner: type, name: str) -> None:
        self._key = name

    def __get__(self, holder: object, owner: type) -> Settings:
        try:
            return self._kind(**json.loads(str(preferences().value(self._key, "{}"))))
        except (WorkbenchError, TypeError, ValueError):  # damaged, or from another version
            return self._kind()

    def __set__(self, holder: object, settings: Settings) -> None:
        changes = asdict(settings).items() - asdict(self._kind()).items()
        preferences().setValue(self._key, json.dumps(dict(changes)))
