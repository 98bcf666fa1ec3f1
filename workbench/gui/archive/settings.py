"""The window's settings: to a file, from a file, and in words."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from workbench.archive.settings_file import SavedSettings, read_settings, write_settings
from workbench.calls.settings import PIN, DetectorSettings
from workbench.core.files import display_name
from workbench.core.settings import Settings
from workbench.core.wording import counted
from workbench.document.opened import OpenedChannel
from workbench.gui.formats import frequency
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.shell import Shell


def present(model: MeasurementsModel) -> SavedSettings:
    """The band is that of the selection, unless it has the recording's full height."""
    document = model.document
    region, whole = document.selection.value or document.whole, document.whole
    narrower = region.low < region.high and (region.low > whole.low or region.high < whole.high)
    number = document.channel.number if document.channel else 1
    return SavedSettings(
        document.recipe.value,
        None if number == 1 else number,
        (float(region.low), float(region.high)) if narrower else None,
        model.settings,
        document.clock.value,
    )


def in_words(saved: SavedSettings) -> str:
    """Names whatever differs from the preset and from the detectors' defaults."""
    recipe = saved.recipe
    method = [f"{recipe.method.title}, {recipe.preset} preset"]
    if recipe.sources and not recipe.method.fixed_stems:
        method.append(counted(recipe.sources, "source"))
    method += _changes(recipe.settings, recipe.method.preset(recipe.preset))
    band = " to ".join(map(frequency, saved.band)) if saved.band else "all frequencies"
    channel = f"Channel {saved.channel}" if saved.channel else "The first live channel"
    sentences = [", ".join(method), f"{channel}, {band}"]
    for name, usual in DetectorSettings():
        if changes := _changes(saved.detectors.value(name), usual):
            sentences.append(f"{name.capitalize()}: {', '.join(changes)}")
    if recipe.array:
        sentences.append(f"Array: {recipe.array.in_words()}")
    if clock := saved.clock.in_words():
        sentences.append(f"Clock: {clock}")
    return ". ".join(sentences) + "."


def save(shell: Shell, model: MeasurementsModel) -> None:
    saved = present(model)
    if path := shell.ask_to_save("Save the settings", ".settings.toml", {".toml": "Settings"}):
        write_settings(path, saved)
        shell.say(f"The settings are in {path}:", in_words(saved))


def ask_for_file(shell: Shell) -> Path | None:
    return shell.ask_to_open("Load settings", "Settings (*.toml *.json);;All files (*)")


def load(shell: Shell, model: MeasurementsModel) -> None:
    if not (path := ask_for_file(shell)):
        return
    saved, document = read_settings(path), shell.document
    document.recipe.set(saved.recipe)
    model.settings = saved.detectors
    if saved.clock.given():
        document.clock.set(saved.clock)
    notices = [*_use_band(shell, saved.band), *_use_channel(shell, saved.channel or 1)]
    shell.say(f"Loaded {display_name(path)}:", in_words(saved), *notices)


def _use_band(shell: Shell, band: tuple[float, float] | None) -> Iterator[str]:
    """The window holds a band as the height of the selection."""
    document = shell.document
    low, high = band or (0.0, document.whole.high)
    if band and not (document.channel and low < document.whole.high):
        yield "The band is not in use, since no open recording reaches it."
    elif band or document.selection.value:
        region = document.selection.value or document.view.value
        document.selection.set(replace(region, low=low, high=min(high, document.whole.high)))


def _use_channel(shell: Shell, number: int) -> Iterator[str]:
    document = shell.document
    if number == (document.channel.number if document.channel else 1):
        return
    recording, view = document.recording, document.view.value
    if recording and number <= recording.channels:
        channel = recording.channel(number)
        shell.jobs.start(
            "Opening", lambda _: OpenedChannel.of(channel, view), document.show_channel
        )
    else:
        yield f"Channel {number} is not in use, since no open recording has it."


def _changes(settings: Settings, usual: Settings) -> list[str]:
    return [
        _setting(settings.about(name).label, value, settings.about(name).unit)
        for name, value in settings.values().items()
        if value != usual.value(name) and settings.matters(name)
    ]


def _setting(label: str, value: object, unit: str) -> str:
    label = label[0].lower() + label[1:] if label[1:2].islower() else label
    match value:
        case bool():
            return f"{label} {'on' if value else 'off'}"
        case str() if PIN in value:
            return f"{label} {Path(value.rpartition(PIN)[0]).name}"
        case tuple():
            return f"{label} set by hand"
        case float():
            return f"{label} {value:g} {unit}".rstrip()
    return f"{label} {value} {unit}".rstrip()
