"""The columns of the selections table: their text, editing and sort keys."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from operator import attrgetter
from typing import Any

from workbench.core.errors import WorkbenchError
from workbench.gui.selections.editing import with_box, with_cell
from workbench.gui.widgets.tables import Column
from workbench.tables.selections.cells import decimal
from workbench.tables.selections.table import Selection, Selections

_OWN = (  # heading, field, format, width
    ("No.", "number", "d", 56),
    ("Label", "label", "", 170),
    ("Begin (s)", "begin", ".4f", 90),
    ("End (s)", "end", ".4f", 90),
    ("Length (s)", "length", ".4f", 90),
    ("Low (Hz)", "low", ".0f", 84),
    ("High (Hz)", "high", ".0f", 84),
    ("Channel", "channel", "d", 72),
)


def columns(
    table: Selections, rows: list[Selection], edit: Callable[[int, int, str], object]
) -> list[Column]:
    """Our own columns, then those that `table` carries. `edit` takes a column, a row and text."""
    carried = [(heading, "", "", 130) for heading in table.columns]
    return [
        Column(
            heading,
            rows,
            to_text=partial(_text, column, style),
            to_edit_text=partial(_text, column, None),
            edit=partial(edit, column) if column else None,
            align_right=bool(style and column),
            least_width=width,
        )
        for column, (heading, _, style, width) in enumerate([*_OWN, *carried])
    ]


def sort_key(column: int) -> Callable[[Selection], Any]:
    plain = column < len(_OWN) and _OWN[column][1] not in ("label", "high")
    return attrgetter(_OWN[column][1]) if plain else partial(_rank, column)


def edited(table: Selections, row: Selection, column: int, text: str) -> Selections:
    """The table after `text` is typed into one cell."""
    if column >= len(_OWN):
        return with_cell(table, row, column - len(_OWN), text)
    field = _OWN[column][1]
    if field == "label":
        return table.revised(row.changed(label=text))
    number = _number(text)
    if number is None and (text or field != "high"):
        raise WorkbenchError(f"“{text}” is not a number.")
    if field == "length":
        return with_box(table, row, end=row.begin + (number or 0))
    return with_box(table, row, **{field: number})


def _text(column: int, style: str | None, row: Selection) -> str:
    """A cell in the format `style`, or in full precision if that is None."""
    value = _value(column, row)
    if style is None and isinstance(value, float):
        return decimal(value)
    return "" if value is None else format(value, style or "")


def _value(column: int, row: Selection) -> Any:
    return getattr(row, _OWN[column][1]) if column < len(_OWN) else row.cell(column - len(_OWN))


def _rank(column: int, row: Selection) -> tuple[float, str]:
    """Numbers by size, even in a column of text, and then the words."""
    value = _value(column, row)
    if not isinstance(value, str):
        return math.inf if value is None else value, ""
    number = _number(value)
    return (math.inf, value.casefold()) if number is None else (number, "")


@lru_cache(4096)  # a column repeats a few labels, and each failure to read one is slow
def _number(text: str) -> float | None:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None
