"""Measurements into a project's data folder and out again, as found: the log gives the rest."""

from collections.abc import Mapping, Sequence
from typing import Any

from workbench.audio.recording import Recording
from workbench.audio.sound import Sound
from workbench.calls.annotations import Edits
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.packing import Get, Put, packed, unpacked
from workbench.calls.settings import CallSettings, DetectorSettings
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.errors import SettingError, WorkbenchError
from workbench.document.measurements import Measurements
from workbench.document.work import NamedSeparation
from workbench.measuring.result import Measurement
from workbench.measuring.stems import MIXTURE
from workbench.project.data import DataFolder
from workbench.project.schema import MeasurementsEntry, StemEntry


def store(
    measured: Measurements, kept: Sequence[NamedSeparation], data: DataFolder
) -> MeasurementsEntry:
    places = {sound.key: place for place, sound in _stem_sounds(kept).items()}
    return MeasurementsEntry(
        found=data.store(lambda put: _describe(measured.found, put), measured.found.key),
        stems={name: places[s.key] for name, s in measured.sounds.items() if s.key in places},
    )


def load(
    entry: MeasurementsEntry,
    recording: Recording,
    kept: Sequence[NamedSeparation],
    data: DataFolder,
    edits: Mapping[int, Edits],
) -> Measurements:
    """`edits` are those of each channel."""
    with data.load(entry.found) as (content, get):
        found = _found(content, get, entry.found)
    stems = _stem_sounds(kept)
    sounds = {name: stems[place] for name, place in entry.stems.items() if place in stems}
    sounds[MIXTURE] = recording.channel(found.channel)
    return Measurements.of(found, sounds).corrected(edits.get(found.channel, ()), recording.rate)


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
        "calls": packed(found.calls, put),
        "whistle_settings": found.settings.whistles.values(),
        "click_settings": found.settings.clicks.values(),
        "call_settings": found.settings.calls.values(),
        "separation": found.separation,
        "notices": found.notices,
        "feature_version": found.feature_version,
    }


def _found(content: dict[str, Any], get: Get, key: str) -> Measurement:
    try:
        settings = DetectorSettings(
            whistles=WhistleSettings().changed(content["whistle_settings"]),
            clicks=ClickSettings().changed(content["click_settings"]),
            calls=CallSettings().changed(content["call_settings"]),
        )
    except SettingError as error:  # The file is at fault, and not the way it was asked for.
        raise WorkbenchError(f"The saved measurements do not fit this version. {error}") from error
    channel, start, stop = (int(content[name]) for name in ("channel", "start", "stop"))
    calls = unpacked(content["calls"], get, settings.clicks)
    stems, how, notices = tuple(content["stems"]), content["separation"], tuple(content["notices"])
    version = int(content.get("feature_version", 0))
    return Measurement(channel, start, stop, calls, settings, stems, how, notices, key, version)
