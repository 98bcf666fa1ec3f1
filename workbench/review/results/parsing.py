"""Our own CSV tables as arrays, by NumPy's parser, which is several times quicker than `csv`."""

import csv
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from workbench.core.arrays import Floats
from workbench.measuring.reading import reading
from workbench.tables.writing import uncell


class CsvTable:
    """Raises `Unreadable` if the file is damaged, or one of the `required` cells is blank.

    `numbers` is indexed [row, place in `columns`], with NaN for a blank or a missing column.
    """

    def __init__(self, path: Path, columns: Sequence[str], required: int) -> None:
        """The first `required` of the `columns` must hold a number in every row."""
        with reading(path) as file:
            self._header = next(csv.reader([file.readline()]), [])
            self._body = file.read()
            if not set(columns[:required]) <= set(self._header):
                raise ValueError
            self.numbers = self._parse(columns)
            if not (abs(self.numbers[:, :required]) < 1e9).all():
                raise ValueError

    def text(self, column: str) -> list[str]:
        place = self._header.index(column) if column in self._header else len(self._header)
        return [uncell(row[place]) if place < len(row) else "" for row in self._rows]

    @cached_property
    def _rows(self) -> list[list[str]]:
        return list(csv.reader(_lines(self._body)))

    def _parse(self, columns: Sequence[str]) -> Floats:
        if not (lines := _lines(self._body)):
            return np.zeros((0, len(columns)))
        places = {name: place for place, name in enumerate(self._header)}
        present = [place for place, name in enumerate(columns) if name in places]
        numbers = np.full((len(lines), len(columns)), np.nan)
        used = [places[columns[place]] for place in present]
        numbers[:, present] = np.loadtxt(
            _blanks_as_nan(lines),
            delimiter=",",
            quotechar='"',
            comments=None,
            usecols=used,
            ndmin=2,
        )
        return numbers


def _lines(text: str) -> list[str]:
    """A spreadsheet may leave rows of bare commas."""
    return [line for line in text.splitlines() if line.strip(", ")]


def _blanks_as_nan(lines: list[str]) -> list[str]:
    return [
        f"{line},".replace(",,", ",nan,").replace(",,", ",nan,")
        if line[-1] == "," or ",," in line
        else line
        for line in lines
    ]
