"""Separating, regrouping and repeating."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real

from workbench.api.arguments import (
    AnyPath,
    Band,
    Positions,
    as_excerpt,
    as_geometry,
    as_named,
    as_progress,
    as_recipe,
    as_recording,
    as_separation,
)
from workbench.audio.recording import Recording
from workbench.core.arguments import ArgumentError, as_path
from workbench.core.errors import SettingError
from workbench.core.progress import Progress
from workbench.separation.methods.registry import ARRAY_METHOD, DEFAULT_METHOD
from workbench.separation.model.grouping import BACKGROUND, BACKGROUND_NAME
from workbench.separation.model.result import Separation
from workbench.separation.running import run
from workbench.separation.storage.record import RECORD_NAME, read_record
from workbench.separation.storage.replay import replay


def separate(
    recording: Recording | AnyPath,
    *,
    method: str | None = None,
    preset: str | None = None,
    settings: Mapping[str, object] | None = None,
    sources: int | None = None,
    channel: int | None = None,
    start: float | None = None,
    end: float | None = None,
    band: Band | None = None,
    array: AnyPath | Positions | None = None,
    sound_speed: float | None = None,
    progress: Progress | None = None,
) -> Separation:
    """Pull a recording apart into stems that add up to it.

    Parameters
    ----------
    recording : recording, str or Path
    method : str, optional
        The name of a built-in method or a plug-in, as `workbench separate --help` lists them.
        By default "consistent", or with an `array`, "calls".
    preset : str, optional
        The settings to start from: by default "dolphin", or the first if the method lacks that.
    settings : dict, optional
        Changes to the preset, in seconds, hertz and decibels, such as {"model": "nmf"}.
    sources : int, optional
        The number of stems besides the background, from 1 to 9. By default the method chooses.
    channel : int, optional
        Counted from 1. By default, the first that is not dead.
    start, end : float, optional
        In seconds. By default, the whole recording.
    band : (float, float), optional
        Low and high edge in hertz. What lies outside goes to the background.
    array : str, Path or array, optional
        The hydrophones' positions, for bearings and to part calls by direction: a table
        `channel,x_m,y_m,z_m`, PAMGuard's CSV file, or a row of x, y and z for each channel.
    sound_speed : float, optional
        In m/s. By default the table's, or 1500.
    progress : function, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    A separation. `separation.stems` lists its stems, and `separation[name]` gives one.

    Examples
    --------
    >>> separation = workbench.separate("recording.wav", end=0.5)
    >>> [stem.name for stem in separation.stems]
    ['whistles', 'clicks', 'background']
    >>> separation["whistles"].samples.shape
    (24000,)
    """
    geometry = as_geometry(array, sound_speed)
    if method is None:
        method = ARRAY_METHOD if geometry else DEFAULT_METHOD
    recipe = replace(as_recipe(method, preset, settings, sources), array=geometry)
    excerpt = as_excerpt(as_recording(recording), channel, start, end, band)
    return run.separate(excerpt, recipe, as_progress(progress))


def separate_stem(
    separation: Separation,
    stem: str,
    *,
    method: str = DEFAULT_METHOD,
    preset: str | None = None,
    settings: Mapping[str, object] | None = None,
    sources: int | None = None,
    progress: Progress | None = None,
) -> Separation:
    """Return a new separation, in which one stem is replaced by its parts.

    Parameters
    ----------
    separation : separation
    stem : str
        The name of one of `separation.stems`.
    method, preset, settings, sources, progress
        As for `workbench.separate`.

    Examples
    --------
    >>> deeper = workbench.separate_stem(separation, "clicks")
    >>> [stem.name for stem in deeper.stems]
    ['whistles', 'clicks - whistles', 'clicks - clicks', 'clicks - rest', 'background']
    """
    path = as_separation(separation)[stem].path
    recipe = as_recipe(method, preset, settings, sources)
    return run.separate_stem(separation, path, recipe, as_progress(progress))


def regroup(separation: Separation, stems: Mapping[str, Collection[int]]) -> Separation:
    """Return a new separation, with components moved into the named stems.

    Parameters
    ----------
    separation : separation
    stems : dict
        For each stem's name, the numbers of the components to move there, counted from 1 in
        `separation.decomposition.components`. A new name makes a new stem. A stem that loses all
        its components is removed, unless it was painted.

    Examples
    --------
    >>> grouped = workbench.regroup(separation, {"dolphin A": [1]})
    >>> [stem.name for stem in grouped.stems]
    ['clicks', 'dolphin A', 'background']
    """
    before = grouping = as_separation(separation).grouping
    moves = _component_indices(stems, len(before.labels))
    colours = [stem.colour for stem in separation.stems]
    new_names = set()
    for name, indices in moves.items():
        ids = {BACKGROUND_NAME: BACKGROUND} | {group.name: group.id for group in grouping.groups}
        if name not in ids:
            grouping = grouping.extended(colours)
            ids[name] = grouping.groups[-1].id
            grouping = grouping.renamed(ids[name], name)
            new_names.add(name)
        grouping = grouping.moved(indices, ids[name])
    painted = {id for stroke in grouping.strokes for id in (*stroke.sources, stroke.target)}
    for emptied in set(before.labels) - set(grouping.labels) - painted:
        grouping = grouping.merged(emptied, BACKGROUND)
    grouped = separation.regrouped(grouping)
    for stem in separation.stems:
        if stem.name in new_names and stem.path in grouped.paths:
            raise SettingError(
                f"There is already a stem named “{stem.name}”, which is a part of another stem "
                "and cannot take components. Choose another name."
            )
    return grouped


def repeat(
    recording: Recording | AnyPath, record: AnyPath, *, progress: Progress | None = None
) -> Separation:
    """Separate and group a recording again, as a saved `separation.json` records.

    Parameters
    ----------
    recording : recording, str or Path
        The file that was separated, or `workbench.from_array` of the same samples and rate.
    record : str or Path
        The `separation.json`, or the folder that holds it.
    progress : function, optional
        Called with the share done, from 0 to 1.

    Examples
    --------
    >>> folder = workbench.save(separation, "first")
    >>> again = workbench.repeat("recording.wav", folder / "separation.json")
    >>> numpy.array_equal(again["clicks"].samples, separation["clicks"].samples)
    True
    """
    recording, progress = as_recording(recording), as_progress(progress)
    path = as_path("record", record, f"the path of a {RECORD_NAME}")
    saved = read_record(path / RECORD_NAME if os.path.isdir(path) else path)  # noqa: PTH112
    return replay(saved, saved.excerpt_of(recording), progress)


def _component_indices(stems: object, count: int) -> dict[str, set[int]]:
    """Each stem's components, counted from 0. Raises unless each exists and is listed once."""
    moves: dict[str, set[int]] = {}
    listed = set()
    for name, numbers in as_named("stems", stems, '{"dolphin A": [1, 2]}').items():
        if not isinstance(numbers, Collection) or getattr(numbers, "ndim", 1) == 0:
            raise ArgumentError.of(f"stems[{name!r}]", numbers, "a list of component numbers")
        for number in numbers:
            if not isinstance(number, Real) or number not in range(1, count + 1):
                raise SettingError(
                    f"There is no component {number!r}: there are {count}, counted from 1."
                )
            if number in listed:
                raise SettingError(
                    f"Component {number} is listed twice, but can be in only one stem."
                )
            listed.add(number)
        moves[name] = {int(number) - 1 for number in numbers}
    return moves
