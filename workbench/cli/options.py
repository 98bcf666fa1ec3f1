"""The options that mean the same in every command that separates recordings."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import click
from click.core import ParameterSource

from workbench.archive.settings_file import SavedSettings, read_settings
from workbench.arrays.geometry_files import read_geometry
from workbench.cli.batch import ANY_PATH
from workbench.core.errors import SettingError
from workbench.separation.model.method import USUAL_PRESET
from workbench.separation.model.recipe import Recipe

_Command = TypeVar("_Command", bound=Callable[..., None])

out = click.option("--out", required=True, type=ANY_PATH, metavar="DIR", help="Where results go.")
overwrite = click.option(
    "--overwrite", is_flag=True, help="Replace results of another recording or other settings."
)
settings_file = click.option(
    "--settings",
    "settings_file",
    type=ANY_PATH,
    metavar="FILE",
    help="Start from settings saved by the window. Other options override them.",
)

_preset = click.option(
    "--preset",
    default=USUAL_PRESET,
    metavar="NAME",
    help="The settings to start from. A method without the default one starts from its first.",
)
_set = click.option(
    "--set", "changes", multiple=True, metavar="NAME=VALUE", help="Change a setting."
)
channel = click.option(
    "--channel",
    default=1,
    type=click.IntRange(1),
    metavar="N",
    help="Counted from 1. Unless it is given, a dead channel is passed over.",
)
_start = click.option("--start", type=float, metavar="S", help="Begin at this second.")
_end = click.option("--end", type=float, metavar="S", help="Stop at this second.")
_band = click.option(
    "--band",
    type=(float, float),
    metavar="LOW HIGH",
    help="Separate only between these frequencies, in Hz. The rest goes to background.",
)
_jobs = click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="Use N cores, on up to N files at once."
)
_scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Work on the Dask cluster with this scheduler."
)
_array = click.option(
    "--array",
    type=ANY_PATH,
    metavar="FILE",
    help="The hydrophones' positions, for bearings and to part calls by direction: "
    "a table channel,x_m,y_m,z_m, or PAMGuard's CSV file.",
)
_sound_speed = click.option(
    "--sound-speed", type=float, metavar="M/S", help="For the array. By default its own, or 1500."
)


def array(command: _Command) -> _Command:
    return _array(_sound_speed(command))


def workers(command: _Command) -> _Command:
    return _jobs(_scheduler(command))


def settings(command: _Command) -> _Command:
    return _preset(_set(command))


def excerpt(command: _Command) -> _Command:
    return _start(_end(_band(command)))


def given(option: str) -> bool:
    """Whether the user typed it, even if with its default value."""
    return click.get_current_context().get_parameter_source(option) is ParameterSource.COMMANDLINE


def chosen(
    file: Path | None,
    method: str,
    preset: str,
    channel: int | None,
    band: tuple[float, float] | None,
) -> SavedSettings:
    """The settings in `file`, if any, under the options that were typed.

    Another method or a preset starts afresh, without the file's settings for its own method.
    """
    typed_preset = preset if given("preset") else None
    if file is None:
        return SavedSettings(
            Recipe.named(method, typed_preset), channel if given("channel") else None, band
        )
    saved = read_settings(file)
    recipe = saved.recipe
    method = method if given("method") else recipe.method.name
    if given("preset") or method != recipe.method.name:
        recipe = replace(
            Recipe.named(method, typed_preset, sources=recipe.sources), array=recipe.array
        )
    channel = channel if given("channel") else saved.channel
    return replace(saved, recipe=recipe, channel=channel, band=band or saved.band)


def with_array(saved: SavedSettings, file: Path | None, speed: float | None) -> SavedSettings:
    """With what `--array` and `--sound-speed` were given, in place of the saved geometry."""
    geometry = read_geometry(file) if file else saved.recipe.array
    if speed is not None:
        if not geometry:
            raise SettingError("--sound-speed is of use only with --array.")
        geometry = geometry.with_speed(speed)
    return replace(saved, recipe=replace(saved.recipe, array=geometry))


def assignments(changes: Iterable[str]) -> dict[str, str]:
    """What `--set` was given, by name."""
    found = {}
    for text in changes:
        name, equals, value = text.partition("=")
        if not equals:
            raise SettingError(f"--set takes NAME=VALUE, not '{text}'.")
        found[name.strip()] = value.strip()
    return found
