"""Copies of one recording in an archive, which must count once in the totals."""

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from workbench.audio.dead_channels import chosen_channel
from workbench.audio.recording import Recording, open_recording
from workbench.core.arrays import Samples
from workbench.core.errors import WorkbenchError
from workbench.measuring.record import MeasuredFile

_LOSSY = (".mp3", ".m4a", ".ogg", ".oga", ".opus")
# What Windows, macOS, browsers and people add to the name of a copy.
_COPY_MARK = re.compile(
    r"^copy of |([ _-]+(copy|kopie|copie|copia|backup|bak)( ?\d+)?| ?\(\d+\))+$"
)
_PROBE, _HEAD = 8192, 64  # samples
_ROUNDING = 2.0**-14  # of full scale: the most that saving as 16 bits changes a sample
_PADDING = 0.2  # s that an encoder may add


def find_copies(paths: Mapping[MeasuredFile, Path]) -> dict[MeasuredFile, MeasuredFile]:
    """Each file that is a copy, with the best version of its recording. `paths` says where each is.

    Only files with the same name, start time or checksum are opened and compared.
    """
    copies: dict[MeasuredFile, MeasuredFile] = {}
    for channel in {one.channel for one in paths}:
        copies |= _copies_on_channel({one: paths[one] for one in paths if one.channel == channel})
    return copies


def _copies_on_channel(paths: Mapping[MeasuredFile, Path]) -> dict[MeasuredFile, MeasuredFile]:
    groups: dict[object, list[Path]] = defaultdict(list)
    for one, path in paths.items():
        start = one.timeline and one.timeline.start.replace(tzinfo=None, microsecond=0)
        for fact in filter(None, (_name(path), start, f"/{one.sha256}")):
            groups[fact].append(path)
    copies: dict[Path, Path] = {}
    for files in dict.fromkeys(
        tuple(dict.fromkeys(one)) for one in groups.values() if len(set(one)) > 1
    ):
        versions = []
        for file in (file for file in files if file not in copies):
            with suppress(WorkbenchError):
                versions.append(_Version.of(file))
        copies |= _copies_among(sorted(versions, key=lambda version: version.rank))
    measured = {path: one for one, path in paths.items()}
    return {measured[copy]: measured[copies.get(best, best)] for copy, best in copies.items()}


@dataclass(frozen=True)
class _Version:
    recording: Recording
    head: Samples

    @classmethod
    def of(cls, file: Path) -> "_Version":
        recording = open_recording(file)
        return cls(recording, chosen_channel(recording).read(0, _HEAD))

    @property
    def lossy(self) -> bool:
        return self.recording.path.suffix.lower() in _LOSSY

    @property
    def rank(self) -> tuple[object, ...]:
        """Lowest for the fullest version, and then for the one that is likelier the original."""
        one, path = self.recording, self.recording.path
        fullest = self.lossy, -one.rate, -one.frames, -one.channels, one.start_time is None
        return *fullest, path.suffix.lower() != ".wav", len(str(path)), path

    @cached_property
    def probes(self) -> list[Samples]:
        """Stretches at doubling distances, so that a copy which was cut short has the same."""
        sound = chosen_channel(self.recording)
        starts = [0, *(_PROBE << n for n in range((sound.stop // _PROBE).bit_length()))]
        return [sound.read(at, min(at + _PROBE, sound.stop)) for at in starts if at < sound.stop]


def _copies_among(versions: list[_Version]) -> dict[Path, Path]:
    """`versions` begin with the best. Hundreds may share a name, so most are ruled out at once."""
    copies: dict[Path, Path] = {}
    heads = np.array([version.head for version in versions])
    rates = np.array([version.recording.rate for version in versions])
    for place, version in enumerate(versions):
        converted = version.lossy | (rates[:place] != rates[place])
        alike = abs(heads[:place] - version.head).max(axis=1) <= _ROUNDING
        for other in np.flatnonzero(converted | alike):
            best, compare = versions[other], _is_conversion if converted[other] else _same_samples
            starts = {one.recording.start_time for one in (best, version)}
            clocks = {start.replace(tzinfo=None, microsecond=0) for start in starts if start}
            # A conversion loses the metadata, after which the same name may give another time.
            same_time = len(clocks) < 2 or _side_by_side(best.recording, version.recording)
            with suppress(WorkbenchError):
                if same_time and best.recording.path not in copies and compare(best, version):
                    copies[version.recording.path] = best.recording.path
                    break
    return copies


def _same_samples(best: _Version, other: _Version) -> bool:
    """To within rounding. Silence proves nothing: two dead recorders would give the same."""
    pairs = zip(best.probes, other.probes, strict=False)
    first, second = np.hstack([(a[: len(b)], b[: len(a)]) for a, b in pairs])
    if abs(first - second).max() > _ROUNDING:
        return False
    if not first.var():
        return _is_conversion(best, other)
    return bool((first - second).var() <= first.var() / 4)


def _is_conversion(best: _Version, other: _Version) -> bool:
    """Lossy or resampled, a copy is known by its name, its length, and its folder or recorder."""
    a, b = best.recording, other.recording
    same_recorder = a.recorder is not None and a.recorder == b.recorder
    return abs(a.duration - b.duration) <= _PADDING and (
        _side_by_side(a, b) or (same_recorder and _name(a.path) == _name(b.path))
    )


def _side_by_side(a: Recording, b: Recording) -> bool:
    return a.path.parent == b.path.parent and a.path.stem.casefold() == b.path.stem.casefold()


def _name(file: Path) -> str:
    return _COPY_MARK.sub("", file.stem.casefold())
