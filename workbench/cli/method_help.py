"""The part of `--help` that describes the methods, read from their own settings."""

from collections.abc import Mapping
from typing import Literal, get_args, get_origin

import click

from workbench.core.settings import Settings
from workbench.separation.methods.registry import all_methods, plugin_failures


class CommandWithMethods(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for method in all_methods().values():
            names = type(next(iter(method.presets.values()))).fields()
            with formatter.section(f"Method '{method.name}'"):
                formatter.write_text(method.summary)
                formatter.write_text(f"Presets: {', '.join(method.presets)}.")
                formatter.write_paragraph()
                formatter.write_dl([(name, describe(method.presets, name)) for name in names])
        if failures := plugin_failures():
            with formatter.section("Plug-ins that failed to load"):
                formatter.write_text("\n\n".join(failures))


def describe(presets: Mapping[str, Settings], name: str) -> str:
    """The help on one setting, with its value in each preset."""
    model: type[Settings] = type(next(iter(presets.values())))
    about = model.about(name)
    values = ", ".join(
        f"{preset}: {_spelled(settings.value(name))}" for preset, settings in presets.items()
    )
    condition = ""
    if about.when:
        other, wanted = about.when
        condition = f" Only when {other} is {' or '.join(map(_spelled, wanted))}."
    return f"{about.tip}{condition} [{_allowed(model, name)}; {values}]"


def _allowed(model: type[Settings], name: str) -> str:
    kind = model.fields()[name].annotation
    if kind is bool:
        return "true|false"
    if kind is str:
        return "a path"
    if get_origin(kind) is Literal:
        return "|".join(map(_spelled, get_args(kind)))
    if get_origin(kind) is tuple:
        return f"numbers, as 1.5,2,4 {model.about(name).unit}".rstrip()
    least, most = model.limits(name)
    return f"{_spelled(least)} to {_spelled(most)} {model.about(name).unit}".rstrip()


def _spelled(value: object) -> str:
    """A value as it is typed after `--set`."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        return ",".join(map(_spelled, value)) or "none"
    return f"{value:g}" if isinstance(value, float) else str(value) or "none"
