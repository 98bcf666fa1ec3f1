"""The detectors' settings that outlast the window. All methods share the one set."""

import json
from contextlib import suppress
from dataclasses import replace

from workbench.calls.settings import DetectorSettings
from workbench.core.errors import WorkbenchError
from workbench.gui.shell import preferences
from workbench.separation.model.recipe import Recipe

_PREFERENCES = {
    "whistles": "whistle_settings",
    "clicks": "click_settings",
    "calls": "call_settings",
}


def remembered_detectors() -> DetectorSettings:
    """A group whose preference is damaged has its defaults."""
    settings = DetectorSettings()
    for group, key in _PREFERENCES.items():
        with suppress(WorkbenchError, ValueError, AttributeError):
            changes = json.loads(str(preferences().value(key, "{}")))
            settings = settings.changed({f"{group}.{k}": v for k, v in changes.items()})
    return settings


def remember_detectors(settings: DetectorSettings) -> None:
    """Only what was changed is stored, so that new defaults reach users."""
    for group, usual in DetectorSettings():
        changes = settings.value(group).values().items() - usual.values().items()
        preferences().setValue(_PREFERENCES[group], json.dumps(dict(changes)))


def with_detectors(recipe: Recipe, settings: DetectorSettings) -> Recipe:
    """The recipe with these settings, if its method finds calls; otherwise as it is."""
    if not recipe.method.calls_from:
        return recipe
    return replace(recipe, settings=recipe.settings.changed(settings.values()))
