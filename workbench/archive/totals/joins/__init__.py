"""Calls that run on from one file of a deployment into the next, and count once in the totals."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from workbench.archive.totals.joins.chains import Amendments, chains_of
from workbench.archive.totals.joins.trains import join_trains
from workbench.archive.totals.joins.whistles import join_whistles


def joined_calls(folders: Iterable[tuple[str, Path]]) -> Amendments:
    """How the rows of these results change in the totals. `folders` has each one's name."""
    amendments = Amendments()
    for chain in chains_of(folders):
        for join in (join_whistles, join_trains):
            with suppress(ValueError):  # a cell was changed by hand into text; the parts stay apart
                join(chain, amendments)
    return amendments
