"""The contours and clicks of one recording's results, which are read only when needed."""

from pathlib import Path

import numpy as np

from workbench.core.arrays import Floats
from workbench.measuring.reading import Unreadable
from workbench.review.results.parsing import CsvTable

CLICK_COLUMNS = (
    *("time_s", "level_db", "peak_hz", "centroid_hz", "bandwidth_3db_hz", "bandwidth_10db_hz"),
    "train",
)


def read_contours(path: Path, key: str) -> dict[int, Floats]:
    """By the number in the column `key`: seconds and hertz, as two rows. Raises `Unreadable`."""
    points = CsvTable(path, (key, "time_s", "frequency_hz"), required=3).numbers
    points = points[np.lexsort((points[:, 1], points[:, 0]))]
    same = np.diff(points[:, 0]) == 0
    if (points[:, 2] <= 0).any() or (np.diff(points[:, 1])[same] == 0).any():
        raise Unreadable(f"{path.name} is damaged, or was changed")
    parts = np.split(points, np.flatnonzero(~same) + 1)
    return {int(part[0, 0]): part[:, 1:].T.copy() for part in parts if len(part) > 1}


def read_clicks(folder: Path) -> Floats:
    """Indexed [click, place in `CLICK_COLUMNS`], in order of time. Raises `Unreadable`."""
    clicks = CsvTable(folder / "clicks.csv", CLICK_COLUMNS, required=1).numbers
    return clicks[clicks[:, 0].argsort(kind="stable")]
