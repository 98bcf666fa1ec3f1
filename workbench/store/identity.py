"""Which results are of one recording, and which recording an annotation is about."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from workbench.measuring.record import MeasuredFile
from workbench.store.database import Source


def source_of(file: MeasuredFile) -> Source:
    return Source(file.name, file.sha256, file.channel)


def duplicates(files: Iterable[MeasuredFile]) -> dict[str, MeasuredFile]:
    """By their folder, the results of a recording that was moved or copied, and those that count.

    Identical files with different start times are different recordings, unless one was renamed.
    """
    groups = defaultdict[object, list[MeasuredFile]](list)
    for file in files:
        groups[file.sha256, file.channel].append(file)
    found = {}
    for group in (group for group in groups.values() if len(group) > 1):
        present = {file.folder for file in group if os.path.isfile(file.path)}  # noqa: PTH113
        group.sort(
            key=lambda f: (f.folder not in present, not f.timeline, f.begin - f.end, len(f.name))
        )
        first, by_start = group[0], defaultdict[object, list[MeasuredFile]](list)
        for file in group:
            gone = first.folder in present and file.folder not in present
            renamed = gone and file.modified_ns == first.modified_ns
            dated = first if renamed or not file.timeline else file
            counted = by_start[dated.timeline and dated.timeline.start]
            if same := [one for one in counted if one.begin < file.end and file.begin < one.end]:
                found[file.folder] = same[0]
            else:
                counted.append(file)
    return found


class Owners:
    """Finds the counted `files` that a source stands for, wherever its recording has gone since.

    `copies` gives the file that counts in place of each one that does not.
    """

    def __init__(
        self, files: Sequence[MeasuredFile], copies: Mapping[MeasuredFile, MeasuredFile]
    ) -> None:
        places = {file.folder: place for place, file in enumerate(files)}
        self._by_name = defaultdict[object, list[int]](list)
        self._by_sum: dict[object, list[int]] = {}
        for file, counted in (*zip(files, files, strict=True), *copies.items()):
            named = self._by_name[file.recording, file.sha256, file.channel]
            named += [places[counted.folder]] * (places[counted.folder] not in named)
            self._by_sum.setdefault((file.sha256, file.channel), named)

    def of(self, source: Source) -> list[int]:
        """Their places in `files`. There are several if spans of it were measured apart."""
        named = self._by_name.get((source.file.rpartition("/")[2], *source[1:]))
        return named or self._by_sum.get(source[1:], [])
