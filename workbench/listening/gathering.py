"""The ratings of one test, gathered from its copies and from CSV files."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.listening import tidy, webmushra
from workbench.listening.plan import PLAN_FILE
from workbench.listening.ratings import Rating, Ratings
from workbench.listening.scores import SCORING
from workbench.listening.store import read_ratings
from workbench.tables.reading import read_table


def gather(paths: Sequence[Path]) -> Ratings:
    """Each path is a test's folder, its plan, or a table. No answer is counted twice."""
    folders, parts = [], []
    for path in paths:
        if path.name == PLAN_FILE:
            folders.append(path.parent)
        elif os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where access is denied
            folders.append(path)
        else:
            parts.append(_read_csv(path))
    if folders:
        parts.insert(0, read_ratings(folders))
    return _merge(parts)


def _read_csv(path: Path) -> Ratings:
    table = read_table(path, webmushra.REQUIRED, tidy.REQUIRED)
    if all(map(table.has, tidy.REQUIRED)):
        return tidy.from_tidy(table)
    return webmushra.from_webmushra(table)


def _merge(parts: Sequence[Ratings]) -> Ratings:
    """Merge ratings. Equal answers count as repeats within a part, and as copies across parts."""
    kinds = sorted({SCORING[part.kind].test for part in parts})
    if len(kinds) > 1:
        raise WorkbenchError(f"Different kinds of test cannot be merged: {', '.join(kinds)}.")
    rows: dict[tuple[object, int], Rating] = {}
    for part in parts:
        repeats: Counter[object] = Counter()
        for row in part.rows:
            answer = _answer(row)
            repeats[answer] += 1
            rows.setdefault((answer, repeats[answer]), row)
    notices = list(dict.fromkeys(notice for part in parts for notice in part.notices))
    if copies := sum(len(part.rows) for part in parts) - len(rows):
        notices.append(f"Ratings found in more than one file are counted once ({copies} copies).")
    if len(titles := sorted({part.title for part in parts})) > 1:
        notices.append(f"Ratings of differently named tests are pooled: {', '.join(titles)}.")
    return replace(parts[0], rows=tuple(rows.values()), notices=tuple(notices))


def _answer(row: Rating) -> object:
    """The key for finding copies: only the fields that `mushra.csv` preserves."""
    when = None if row.seconds is None else round(row.seconds * 1000)
    return row.listener, row.item, row.condition, row.against, row.score, when
