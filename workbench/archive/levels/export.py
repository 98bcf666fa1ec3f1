"""A folder of figures, and of millidecades for PAMscapes."""

import json
from dataclasses import dataclass
from datetime import date, timedelta, timezone
from pathlib import Path

import numpy as np

from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_folder, safe_names, write_text
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.result_folders import ResultFolder, matching
from workbench.core.version import VERSION
from workbench.measuring.noise import millidecades_table, write_tables
from workbench.measuring.tables import Table
from workbench.pictures.style import figure_style
from workbench.review.deployment import Deployment, open_deployment
from workbench.review.levels.adding import add_lacking_levels
from workbench.review.levels.calling import calling_by_noise, clock_shift
from workbench.review.levels.days import Levels
from workbench.review.levels.series import Series, titles_of

FORMAT_VERSION = 1
RECORD_NAME = "levels.json"

_SPECTRUM, _CALLING, _MILLIDECADES = "long-term-spectrum", "calling-and-noise", "millidecades"
_OWN_FILES = matching(
    RECORD_NAME,
    *(f"{name}*.{kind}" for name in (_SPECTRUM, _CALLING) for kind in ("png", "pdf", "csv")),
    f"{_MILLIDECADES}*/????-??-??.csv",
)


class LevelsExist(WorkbenchError):
    """The folder holds an earlier export of levels, and overwriting was not asked for."""


LEVELS_FOLDER = ResultFolder(
    RECORD_NAME, "exported levels", LevelsExist, _OWN_FILES, FORMAT_VERSION
)


@dataclass(frozen=True, eq=False)
class Season:
    """A folder of results with its levels up to date."""

    deployment: Deployment
    levels: Levels
    notices: tuple[str, ...] = ()


def open_season(
    results: Path, recordings: Path | None = None, progress: Progress = no_progress
) -> Season:
    """Levels that the results lack are added, if the recordings are found or in that folder."""
    from workbench.archive.totals.update import follow_verdicts
    from workbench.store.exports import FILES_TABLE

    deployment = open_deployment(results, portion(progress, 0, 0.1))
    levels, notices = Levels(deployment.index), list[str]()
    levels.update(portion(progress, 0.1, 0.3))
    if lacking := len(levels.lacking):
        if recordings:
            deployment.recordings.look_in(recordings)
        notices = add_lacking_levels(levels, deployment.recordings, portion(progress, 0.3, 0.8))
        levels = Levels((deployment := open_deployment(results)).index)
        levels.update(portion(progress, 0.8, 0.9))
        if added := lacking - len(levels.lacking):
            notices.insert(0, f"Recordings whose levels were added: {added:,}.")
        if added and (deployment.folder / FILES_TABLE).exists():
            follow_verdicts(deployment.folder, portion(progress, 0.9, 1))
        if levels.lacking:
            notices.append(f"Recordings that still have no levels: {len(levels.lacking):,}.")
    return Season(deployment, levels, tuple(notices))


def export_levels(
    season: Season,
    folder: Path,
    *,
    millidecades: bool = False,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> list[str]:
    """Write both figures of each series that has a clock, all or none. Returns notices."""
    levels, outdated = season.levels, LEVELS_FOLDER.files_to_replace(folder, overwrite=overwrite)
    if not (titles := titles_of(levels.dated)):
        raise WorkbenchError(
            f"No recording in {season.deployment.folder} has both levels and a start time."
        )
    endings = [f", {name}" * (len(titles) > 1) for name in safe_names(titles.values())]
    entries, lacking = [], len(levels.lacking)
    with atomic_folder(folder, outdated) as draft:
        for done, ((series, title), ending) in enumerate(zip(titles.items(), endings, strict=True)):
            step = portion(progress, done / len(titles), (done + 1) / len(titles))
            step(0)
            _write_figures(season, series, title, draft, ending)
            if millidecades:
                name = _MILLIDECADES + ending + " (uncalibrated)" * (not series.calibrated)
                _write_millidecades(levels, series, draft / name, step)
            about = {"site": series.site_name, "recorder": series.recorder, "unit": series.unit}
            about["clock"] = "UTC" if series.zoned else "the recorder's, zone unknown"
            entries.append({"name": title, "channel": series.channel, **about})
        record = {"format_version": FORMAT_VERSION, "workbench_version": VERSION, "series": entries}
        write_text(draft / RECORD_NAME, json.dumps(record, indent=2) + "\n")
    notices = ["Recordings with no start time are left out."] * any(
        not series.dated for series in levels.series
    )
    if len(levels.lacking) > lacking:  # the store had the levels of a file that is now damaged
        notices += levels.notices
    if millidecades and not all(series.zoned for series in titles):
        notices.append(
            "Some start times have no time zone, so their column UTC holds the recorder's clock."
        )
    return notices


def _write_figures(season: Season, series: Series, title: str, folder: Path, ending: str) -> None:
    from workbench.archive.levels.figures import calling_figure, spectrum_figure  # slow to import

    deployment, levels = season.deployment, season.levels
    bins, shift = calling_by_noise(deployment, levels, series), clock_shift(deployment, series)
    write_tables(folder / f"{_CALLING}{ending}.csv", list(bins), [bins])
    zone = str(timezone(timedelta(seconds=shift))) if series.zoned else "recorder's clock"
    with figure_style():
        for name, figure in (
            (_SPECTRUM, spectrum_figure(levels, series, title, shift, zone)),
            (_CALLING, calling_figure(bins, series, title)),
        ):
            for kind in ("png", "pdf"):
                figure.savefig(folder / f"{name}{ending}.{kind}", dpi=300)


def _write_millidecades(levels: Levels, series: Series, folder: Path, progress: Progress) -> None:
    """A file for each day, since a year would be too large for one."""
    folder.mkdir()
    for done, day in enumerate(levels.series[series]):
        progress(done / len(levels.series[series]))
        if len((minutes := levels.millidecades(series, day)).times):
            times = np.datetime_as_string(minutes.times.astype("datetime64[s]"), timezone="UTC")
            table = Table(UTC=times, **millidecades_table(minutes, series.rate))
            write_tables(folder / f"{date(1970, 1, 1) + timedelta(day)}.csv", list(table), [table])
