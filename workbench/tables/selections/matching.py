"""Which of the files that a table names is a given recording.

A table is often made on another machine, so its drives and upper folders count for nothing.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PureWindowsPath

_EXTENSION = re.compile(r"\.[a-z][a-z0-9]{1,3}$")  # not the date in 1234.240601120000
_PROBE_BYTES = 1 << 16


@dataclass(frozen=True)
class Match:
    """The table's `sources` that are the recording. `doubt` says why that cannot be told."""

    sources: tuple[str, ...] = ()
    doubt: str = ""


def match(sources: Collection[str], recording: Path, others: Collection[Path] = ()) -> Match:
    """Match names or paths from a table to `recording`, by name and then by nearest folders.

    A source that suits another file better, among `others` or on the disk, is that file's.
    """
    name = name_key(recording)
    rivals = [other for other in others if other != recording and name_key(other) == name]
    fits: dict[str, tuple[int, ...]] = {}
    for source in sources:
        if name_key(source) != name:
            continue
        own = _fit(source, recording)
        candidates = (*rivals, *_files_at(source, recording))
        close = [o for o in candidates if _fit(source, o) >= own and not _is_copy(o, recording)]
        if any(_fit(source, other) > own for other in close):
            continue
        if close:
            return Match(
                doubt=f"The table's rows for {source} could be of {recording} or of {close[0]}. "
                "Give the table a Begin Path column that tells them apart, or take one at a time."
            )
        fits[source] = own
    paths = [source for source in fits if len(_parts(source)) > 1]
    best = [source for source in paths if fits[source] == max(map(fits.__getitem__, paths))]
    if rival := next((one for one in best if _parts(one) != _parts(best[0])), None):
        return Match(
            doubt=f"The table has rows for {best[0]} and for {rival}, and {recording} could be "
            "either. Put it in a folder that is named as in the table."
        )
    return Match(tuple(source for source in fits if source in best or source not in paths))


def name_key(file: str | Path) -> str:
    """A file's name without folder, extension or letter case."""
    return _EXTENSION.sub("", _parts(str(file))[-1])


@lru_cache(1 << 16)
def _parts(path: str) -> tuple[str, ...]:
    """The folders and the name, as Windows and macOS compare them."""
    return PureWindowsPath(unicodedata.normalize("NFC", path).casefold()).parts or ("",)


def _fit(source: str, file: Path) -> tuple[int, int, bool]:
    """How many of the nearest folders agree, how many agree anywhere, and if the extension does."""
    (*folders, name), (*own_folders, own_name) = _parts(source), _parts(str(file))
    agree = [a == b for a, b in zip(reversed(folders), reversed(own_folders), strict=False)]
    return [*agree, False].index(False), len({*folders[1:]} & {*own_folders}), name == own_name


def _files_at(source: str, recording: Path) -> Iterator[Path]:
    """Files whose folders are as in `source`, below one of the folders that hold `recording`."""
    path = PureWindowsPath(source)
    folders = path.parts[bool(path.anchor) : -1]
    for depth, above in enumerate(recording.parents[1 : len(folders) + 1], 1):
        for name in {path.name, recording.name}:
            with suppress(OSError, ValueError):
                file = above.joinpath(*folders[-depth:], name)
                if file.is_file() and not file.samefile(recording):
                    yield file


def _is_copy(first: Path, second: Path) -> bool:
    """Whether two files are one recording: in two formats side by side, or with the same bytes."""
    with suppress(OSError):
        return first.parent == second.parent or _probe(first) == _probe(second)
    return False


def _probe(path: Path) -> tuple[int, list[bytes]]:
    size, probes = path.stat().st_size, []
    with path.open("rb") as file:
        for eighth in range(8):
            file.seek(size * eighth // 8)
            probes.append(file.read(_PROBE_BYTES))
    return size, probes
