"""The levels of a folder of results, as tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from workbench.api.arguments import AnyPath, as_progress
from workbench.archive.levels.export import Season, open_season
from workbench.archive.totals.levels import levels_columns, minutes_table
from workbench.archive.totals.tables import zone_of
from workbench.core.arguments import ArgumentError, as_path
from workbench.core.progress import Progress
from workbench.measuring.noise import levels_table, millidecades_table
from workbench.measuring.tables import Table


@dataclass(frozen=True, eq=False)
class SeasonLevels:
    """Tables with a row for each minute. They are read when they are asked for."""

    notices: tuple[str, ...]
    season: Season = field(repr=False)

    @cached_property
    def minutes(self) -> Table:
        """With the columns of `all-levels.csv`."""
        levels, zone = self.season.levels, zone_of(self.season.levels.index)
        tables = (
            minutes_table(series, day, levels_table(day, series.rate), zone)
            for series in levels.series
            for day in levels.all_minutes(series)
        )
        return _stacked(list(tables), levels_columns(levels))

    def millidecades(
        self, first: str | date | None = None, last: str | date | None = None
    ) -> Table:
        """The spectra in dB per hertz, from the day `first` to the day `last` in UTC, or of all.

        A day takes 30 MB of memory at 96 kHz.
        """
        levels, zone = self.season.levels, zone_of(self.season.levels.index)
        earliest, latest = _day("first", first, -np.inf), _day("last", last, np.inf)
        tables = []
        for series, days in levels.series.items():
            for day in (one for one in days if earliest <= one <= latest):
                minutes = levels.millidecades(series, day)
                bands = millidecades_table(minutes, series.rate)
                tables.append(minutes_table(series, minutes, bands, zone))
        widest = sorted(tables, key=len, reverse=True)
        return _stacked(tables, dict.fromkeys(name for table in widest for name in table))


def levels(
    results: AnyPath, *, recordings: AnyPath | None = None, progress: Progress | None = None
) -> SeasonLevels:
    """Read the levels of each minute in a folder of results. Any that it lacks are added first.

    Parameters
    ----------
    results : str or Path
        A folder that `workbench measure` or `workbench.save` wrote, or a folder of such folders.
    recordings : str or Path, optional
        The folder that holds the recordings now, if levels must be added.
    progress : function, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    Levels with the table `minutes`, and the method `millidecades(first, last)`, which gives the
    spectra of those days as a table. `workbench.save` writes their two figures.

    Examples
    --------
    >>> folder = workbench.save(workbench.measure(separation, calibration=170), "noise")
    >>> found = workbench.levels(folder)
    >>> found.minutes["unit"].tolist(), "HMD_63" in found.millidecades()
    (['dB re 1 uPa'], True)
    """
    folder = as_path("results", results, "the path of a folder of results")
    sound = None if recordings is None else as_path("recordings", recordings, "a folder's path")
    season = open_season(folder, sound, as_progress(progress))
    return SeasonLevels(season.notices, season)


def _day(name: str, value: str | date | None, otherwise: float) -> float:
    """Since 1970."""
    if value is None:
        return otherwise
    try:
        day = value if isinstance(value, date) else date.fromisoformat(value)
    except (ValueError, TypeError):
        raise ArgumentError.of(name, value, 'a date, such as "2024-05-01"') from None
    return day.toordinal() - date(1970, 1, 1).toordinal()


def _stacked(tables: Sequence[Table], names: Iterable[str]) -> Table:
    """A column that a table lacks is NaN in its rows."""

    def column(table: Table, name: str) -> np.ndarray:
        return table[name] if name in table else np.full(table.row_count, np.nan)

    return Table(
        **{n: np.concatenate([column(t, n) for t in tables] or [np.zeros(0)]) for n in names}
    )
