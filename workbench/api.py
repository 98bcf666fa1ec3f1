"""Separating from Python, in the command line's terms: seconds, hertz and names."""

from collections.abc import Collection, Mapping
from pathlib import Path

from workbench.audio.recording import Recording
from workbench.core.errors import SettingError
from workbench.core.progress import Progress, no_progress
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import BACKGROUND, BACKGROUND_NAME, Grouping
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running import run
from workbench.separation.storage.record import read_record
from workbench.separation.storage.replay import replay


def separate(
    recording: Recording,
    *,
    method: str = "consistent",
    preset: str = "dolphin",
    settings: Mapping[str, object] | None = None,
    sources: int | None = None,
    channel: int = 1,
    start: float | None = None,
    end: float | None = None,
    band: tuple[float, float] | None = None,
    progress: Progress = no_progress,
) -> Separation:
    """Pull a recording apart into stems that add up to it.

    `settings` changes some of the preset's values. `sources` is the number of stems besides the
    background. `channel` counts from 1, `start` and `end` are in seconds, and `band` is in hertz.
    `progress` is called with the share done, from 0 to 1.
    """
    recipe = Recipe.named(method, preset, settings, sources)
    excerpt = Excerpt.of(recording.channel(channel), start, end, band)
    return run.separate(excerpt, recipe, progress)


def separate_stem(
    separation: Separation,
    stem: str,
    *,
    method: str = "consistent",
    preset: str = "dolphin",
    settings: Mapping[str, object] | None = None,
    sources: int | None = None,
    progress: Progress = no_progress,
) -> Separation:
    """A new separation, in which the stem of that name has given way to its parts."""
    paths = {one.name: one.path for one in separation.stems}
    if stem not in paths:
        raise SettingError(f"There is no stem '{stem}'. Choose from: {', '.join(paths)}.")
    recipe = Recipe.named(method, preset, settings, sources)
    return run.separate_stem(separation, paths[stem], recipe, progress)


def regroup(separation: Separation, stems: Mapping[str, Collection[int]]) -> Separation:
    """A new separation, with components (counted from 1) moved into the stems of these names.

    A new name makes a new stem, and a stem that loses all its components goes, unless painted.
    """
    before = grouping = separation.grouping
    _check_components([number for numbers in stems.values() for number in numbers], before)
    colours = [stem.colour for stem in separation.stems]
    for name, numbers in stems.items():
        ids = {BACKGROUND_NAME: BACKGROUND} | {group.name: group.id for group in grouping.groups}
        if name not in ids:
            grouping = grouping.extended(colours)
            ids[name] = grouping.groups[-1].id
            grouping = grouping.renamed(ids[name], name)
        grouping = grouping.moved({number - 1 for number in numbers}, ids[name])
    painted = {id for stroke in grouping.strokes for id in (*stroke.sources, stroke.target)}
    for emptied in set(before.labels) - set(grouping.labels) - painted:
        grouping = grouping.merged(emptied, BACKGROUND)
    return separation.regrouped(grouping)


def repeat(
    recording: Recording, record: str | Path, *, progress: Progress = no_progress
) -> Separation:
    """Separate and group a recording again, just as its `separation.json` records."""
    saved = read_record(Path(record))
    return replay(saved, saved.excerpt_of(recording), progress)


def _check_components(numbers: list[int], grouping: Grouping) -> None:
    count = len(grouping.labels)
    for number in numbers:
        if number not in range(1, count + 1):
            raise SettingError(
                f"There is no component {number!r}: there are {count}, counted from 1."
            )
        if numbers.count(number) > 1:
            raise SettingError(f"Component {number} is listed twice, but can be in only one stem.")
