"""Measurements into a project's data folder and out again. An edit stores only what it changed."""

from collections.abc import Mapping, Sequence
from typing import Any

from workbench.audio.recording import Recording
from workbench.audio.sound import Sound
from workbench.calls.clicks import ClickSettings, packing
from workbench.calls.clicks.others import other_sounds
from workbench.calls.edits import NO_EDITS, Edits
from workbench.calls.others import OtherSound, in_order
from workbench.calls.settings import CallSettings, DetectorSettings
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.errors import SettingError, WorkbenchError
from workbench.document.measurements import Measurements
from workbench.document.work import NamedSeparation
from workbench.measuring.result import Measurement
from workbench.measuring.stems import MIXTURE
from workbench.project.calls import (
    packed_others,
    packed_whistles,
    unpacked_others,
    unpacked_whistles,
)
from workbench.project.data import DataFolder, Get, Put
from workbench.project.schema import MeasurementsEntry, StemEntry


def store(
    measured: Measurements, kept: Sequence[NamedSeparation], data: DataFolder
) -> MeasurementsEntry:
    found = measured.found
    present, traced = set(measured.whistles), set(found.whistles)
    removed = [place for place, one in enumerate(found.whistles) if one not in present]
    added = [one for one in measured.whistles if one not in traced]
    places = {sound.key: place for place, sound in _stem_sounds(kept).items()}
    return MeasurementsEntry(
        found=data.store(lambda put: _describe(found, put), found.key),
        edits=data.store(lambda put: {"removed": removed, "added": packed_whistles(added, put)}),
        stems={name: places[s.key] for name, s in measured.sounds.items() if s.key in places},
    )


def load(
    entry: MeasurementsEntry,
    recording: Recording,
    kept: Sequence[NamedSeparation],
    data: DataFolder,
    edits: Mapping[int, Edits],
) -> Measurements:
    """`edits` are those of each channel. The whistles are as they were stored, whatever those."""
    with data.load(entry.found) as (content, get):
        found = _found(content, get, entry.found)
    with data.load(entry.edits) as (content, get):
        removed = [found.whistles[place] for place in content["removed"]]
        added = unpacked_whistles(content["added"], get)
    stems = _stem_sounds(kept)
    sounds = {name: stems[place] for name, place in entry.stems.items() if place in stems}
    sounds[MIXTURE] = recording.channel(found.channel)
    measured, gone = Measurements.of(found, sounds), set(removed)
    if own := edits.get(found.channel):
        measured = measured.corrected(own, recording.rate)
    return measured.holding([*(one for one in found.whistles if one not in gone), *added])


def implied_edits(measured: Measurements) -> dict[int, Edits]:
    """The edits behind the corrections in a project of version 1, which lacks them."""
    traced = {one.whistle: None for one in measured.found.whistles}
    present = {one.whistle: None for one in measured.whistles}
    edits = NO_EDITS.replacing(
        (one for one in traced if one not in present), (one for one in present if one not in traced)
    )
    return {measured.found.channel: edits} if edits else {}


def _stem_sounds(kept: Sequence[NamedSeparation]) -> dict[StemEntry, Sound]:
    return {
        StemEntry(separation=index, path=stem.path): stem.sound
        for index, one in enumerate(kept)
        for stem in one.separation.stems
    }


def _describe(found: Measurement, put: Put) -> dict[str, Any]:
    return {
        "channel": found.channel,
        "start": int(found.start),
        "stop": int(found.stop),
        "stems": found.stems,
        "whistles": packed_whistles(found.whistles, put),
        **packing.packed(found.clicks, put),
        "whistle_settings": found.settings.whistles.values(),
        "click_settings": found.settings.clicks.values(),
        "call_settings": found.settings.calls.values(),
        "separation": found.separation,
        "notices": found.notices,
        "others": packed_others(found.others, put),
    }


def _found(content: dict[str, Any], get: Get, key: str) -> Measurement:
    try:
        settings = DetectorSettings(
            whistles=WhistleSettings().changed(content["whistle_settings"]),
            clicks=ClickSettings().changed(content["click_settings"]),
            calls=CallSettings().changed(content.get("call_settings", {})),
        )
    except SettingError as error:  # The file is at fault, and not the way it was asked for.
        raise WorkbenchError(f"The saved measurements do not fit this version. {error}") from error
    channel, start, stop = (int(content[name]) for name in ("channel", "start", "stop"))
    whistles = unpacked_whistles(content["whistles"], get)
    clicks, stems, how = (
        packing.unpacked(content, get),
        tuple(content["stems"]),
        content.get("separation", {}),
    )
    notices, others = tuple(content.get("notices", ())), tuple[OtherSound, ...]()
    if "others" in content:
        others = in_order(unpacked_others(content["others"], get), other_sounds(clicks))
    return Measurement(
        channel, start, stop, whistles, clicks, settings, stems, how, notices, others, key
    )
