"""The recordings among files and folders, and where the results of each belong."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from workbench.audio.channel_files import channel_sets
from workbench.audio.decoders.unsupported import UNSUPPORTED_EXTENSIONS
from workbench.audio.recording import EXTENSIONS
from workbench.core.errors import SettingError, WorkbenchError, reason
from workbench.core.files import display_name
from workbench.separation.storage.record import RECORD_NAME, read_record

Place = Path | WorkbenchError
"""A folder relative to the output, or why there is nothing to put in one."""

ChannelFiles = dict[Path, tuple[Path, ...]]
"""All the files of each recording that has its channels in several."""

_SOUND_HEADER = re.compile(
    rb"(RIFF|RF64|BW64)....WAVE|FORM....AIF|fLaC|caff|\.snd|NIST_1A", re.DOTALL
)
_NEVER_SOUND = (".txt", ".csv", ".xml", ".json", ".log", ".png", ".jpg")


def find_recordings(
    inputs: Sequence[Path],
    out: Path,
    owner: Callable[[Path], str | None],
    *,
    as_channels: bool = False,
) -> tuple[dict[Path, Place], ChannelFiles]:
    """Each recording with the folder for its results, and each folder that cannot be searched.

    `owner` names the recording whose results a folder of the output already holds, if any.
    With `as_channels`, the inputs are the channels of one recording, whatever their names.
    """
    if as_channels and (folder := next(filter(os.path.isdir, inputs), None)):
        raise SettingError(f"Channels are files, and {folder} is a folder.")
    branches = _branches([path for path in inputs if os.path.isdir(path)])  # noqa: PTH112
    places: dict[Path, Place] = {}
    for path in inputs:
        if path not in branches:
            if not isinstance(places.get(path.absolute()), Path):
                places[path.absolute()] = Path()
            continue
        found = dict(_search(path.absolute(), branches[path], out))
        nothing = {path: WorkbenchError(f"There are no recordings in {path}.")}
        places |= {f: p for f, p in (found or nothing).items() if _is_new(f, p, places)}

    _drop_converted(places, {path.absolute() for path in inputs})

    usable = tuple(file for file, place in places.items() if isinstance(place, Path))
    channel_files = dict.fromkeys(usable, usable) if as_channels else channel_sets(usable)
    _join_channels(places, channel_files)

    neighbours = defaultdict(list)
    for file, place in places.items():
        if isinstance(place, Path):
            neighbours[place].append(file)
    for parent, files in neighbours.items():
        names = result_names(files, partial(_owner_within, owner, out / parent))
        places |= {file: parent / name for file, name in names.items()}
    return places, channel_files


def _join_channels(places: dict[Path, Place], files: ChannelFiles) -> None:
    """Of the files that are one recording's channels, only the first that was found stays."""
    for together in set(files.values()):
        for file in [file for file in together if file in places][1:]:
            del places[file]


def result_names(
    files: Iterable[Path], owner: Callable[[str], str | None] = lambda name: None
) -> dict[Path, str]:
    """A folder name for each different file: its own, less the extension unless that clashes.

    Names that differ only in letter case clash too, as they do on Windows and macOS. A file keeps
    a folder of which it is the `owner`, whichever files have come or gone since. A name such as
    `take .wav` keeps its extension, since Windows drops a space or dot from the end of a name.
    """
    distinct = list(dict.fromkeys(files))
    stems = Counter(file.stem.casefold() for file in distinct)
    names: dict[Path, str] = {}
    taken = set()
    for file in distinct:
        alone = stems[file.stem.casefold()] == 1 and not file.stem.endswith((".", " "))
        stem = file.stem.rstrip(". ") if os.name == "nt" else file.stem  # as the system keeps it
        wanted, other = (stem, file.name) if alone else (file.name, stem)
        if other and other.casefold() not in taken and owner(other) == display_name(file):
            wanted = other
        name, count = wanted, 1
        while name.casefold() in taken:
            count += 1
            name = f"{wanted} ({count})"
        taken.add(name.casefold())
        names[file] = name
    return names


def _owner_within(owner: Callable[[Path], str | None], parent: Path, name: str) -> str | None:
    return owner(parent / name)


def _branches(folders: Sequence[Path]) -> dict[Path, Path]:
    """One folder is mirrored in the output itself; several by as much path as tells them apart."""
    full = {folder: Path(os.path.abspath(folder)) for folder in folders}  # noqa: PTH100
    parts = {
        path: (re.sub(r"\W+", " ", path.drive).strip(), *path.parts[1:]) for path in full.values()
    }
    if len(parts) == 1:
        return dict.fromkeys(folders, Path())

    def branch(path: Path) -> Path:
        own, others = parts[path], [rest for other, rest in parts.items() if other != path]
        depth = 1
        while depth < len(own) and any(rest[-depth:] == own[-depth:] for rest in others):
            depth += 1
        return Path(*own[-depth:])

    return {folder: branch(path) for folder, path in full.items()}


def _search(root: Path, branch: Path, out: Path) -> Iterator[tuple[Path, Place]]:
    """Links to folders come last, so that a folder is known by its real name, and only once."""
    top = Path(os.path.realpath(root))
    waiting, links, visited = (
        [root],
        list[Path](),
        {Path(os.path.realpath(out)), *top.parents} - {top},
    )
    while waiting or links:
        folder = waiting.pop() if waiting else links.pop(0)
        real = Path(os.path.realpath(folder))
        if real in visited:
            continue
        visited.add(real)
        try:
            with os.scandir(folder) as listing:
                entries = sorted(filter(_is_shown, listing), key=lambda entry: entry.name)
        except OSError as error:
            yield folder, WorkbenchError(f"Cannot search {folder}: {reason(error)}.")
            continue
        stems, place, inner = _stems_in(folder), branch / folder.relative_to(root), list[Path]()
        for entry in entries:
            path = folder / entry.name
            if _is_folder(entry):
                (links if entry.is_symlink() else inner).append(path)
            elif entry.name in stems:
                continue
            elif (suffix := path.suffix.lower()) in EXTENSIONS or suffix in UNSUPPORTED_EXTENSIONS:
                yield path, place  # one that cannot be read fails with advice, and is in the totals
            elif suffix not in _NEVER_SOUND and _holds_sound(path):
                advice = "Give it by name, or convert it to WAV, or move it out of the folder."
                problem = f"{path} holds sound, but was passed over for its extension. {advice}"
                yield path, WorkbenchError(problem)
        waiting += reversed(inner)


def _is_new(file: Path, place: Place, places: dict[Path, Place]) -> bool:
    """A file that was given by name is not passed over, whatever its extension."""
    return isinstance(place, Path) or file not in places


def _holds_sound(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():  # opening a pipe would wait for ever
            with path.open("rb") as file:
                return bool(_SOUND_HEADER.match(file.read(12)))
    return False


def _drop_converted(places: dict[Path, Place], named: Collection[Path]) -> None:
    """Remove files that a search cannot use, where it also found a recording of their name."""
    usable = {file for file in places if file.suffix.lower() in EXTENSIONS}
    if others := [file for file in places if file not in usable and file not in named]:
        names = {name.casefold() for file in usable for name in (file.stem, file.name)}
        for file in others:
            if file.stem.casefold() in names and file.is_file():
                del places[file]


def _is_shown(entry: os.DirEntry[str]) -> bool:
    """Windows keeps two folders of its own on every card and drive."""
    return not entry.name.startswith((".", "$RECYCLE.BIN", "System Volume Information"))


def _is_folder(entry: os.DirEntry[str]) -> bool:
    with suppress(OSError):  # a link to itself, or to a place that is locked
        return entry.is_dir()
    return False


def _stems_in(folder: Path) -> set[str]:
    """The files of an earlier separation, which are not recordings."""
    with suppress(WorkbenchError):
        return read_record(folder / RECORD_NAME).files
    return set()
