"""Rows as the tables that public functions return."""

from collections.abc import Sequence

import numpy as np

from workbench.measuring.tables import Table


def table_of_rows(header: Sequence[str], rows: Sequence[Sequence[object]]) -> Table:
    """None becomes empty text in a column that holds text, and NaN in any other."""
    table = Table()
    for index, name in enumerate(header):
        cells = [row[index] for row in rows]
        blank = "" if any(isinstance(cell, str) for cell in cells) else np.nan
        table[name] = np.array([blank if cell is None else cell for cell in cells])
    return table
