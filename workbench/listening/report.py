"""Results as files: JSON, CSV, plots, and one HTML page that needs no other file."""

import json
from base64 import b64encode
from collections.abc import Collection
from dataclasses import asdict, fields
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_folder, resource, write_text
from workbench.core.version import VERSION
from workbench.listening.agreement import Dispute, Judge
from workbench.listening.plots import PLOTS, draw, plots_of
from workbench.listening.results import Results
from workbench.listening.statistics import Summary
from workbench.listening.tidy import write_tidy
from workbench.listening.webmushra import write_webmushra
from workbench.listening.wording import ResultTable, headline, method, result_tables
from workbench.tables.writing import write_csv

REPORT = "report.html"

_SUMMARY = (*(field.name for field in fields(Summary)), "ci95_low", "ci95_high")
COLUMNS = {
    "conditions": ("name", "against", *_SUMMARY),
    "items": ("item", "name", "against", *_SUMMARY),
    "comparisons": ("first", "second", *_SUMMARY, "t", "p", "p_holm"),
    "abx": ("name", "against", "listener", "right", "trials", "p", "p_holm"),
    "listeners": ("id", "name", "ratings", "dropped"),
    "agreement": ("statistic", "among_judges", "against_catalogue"),
    "judges": Judge._fields,
    "confusion": ("type", "other_type", "value"),
    "whistles": Dispute._fields,
}
_OF_SORTING = ("agreement", "judges", "confusion", "whistles")
_FILES = (
    REPORT,
    "results.json",
    "ratings.csv",
    "mushra.csv",
    *(f"{name}.csv" for name in COLUMNS),
    *(f"{name}.{kind}" for name in PLOTS for kind in ("png", "svg")),
)


def as_json(results: Results) -> str:
    content = {
        "format_version": 1,
        "title": results.ratings.title,
        "kind": results.ratings.kind,
        "ratings": len(results.ratings.rows),
        "screened": results.screened,
        **{
            name: [dict(zip(COLUMNS[name], row, strict=True)) for row in rows]
            for name, rows in table_rows(results).items()
        },
        "notices": results.notices,
        "method": method(results),
    }
    return json.dumps(content, allow_nan=False)


def earlier_export(folder: Path) -> list[Path]:
    """The files that an export into `folder` would replace."""
    return [folder / name for name in _FILES if (folder / name).is_file()]


def export(
    results: Results, folder: Path, sources: Collection[Path] = (), overwrite: bool = False
) -> Path:
    """Write everything or nothing, never over the `sources`. Returns the report."""
    with atomic_folder(folder, _replaceable(folder, sources, overwrite)) as draft:
        ratings = results.ratings
        write_text(draft / "results.json", as_json(results))
        dropped = {listener.id for listener in results.listeners if listener.dropped}
        write_tidy(draft / "ratings.csv", ratings, dropped)
        if ratings.kind == "mushra":
            write_webmushra(draft / "mushra.csv", ratings)
        tests = "abx" if ratings.kind == "abx" else "comparisons"
        wanted = (
            "listeners",
            *(_OF_SORTING if results.agreement else ("conditions", "items", tests)),
        )
        tables = table_rows(results)
        for name in wanted:
            write_csv(draft / f"{name}.csv", COLUMNS[name], tables[name])
        pictures = {name: draw(plot, results) for name, plot in plots_of(results).items()}
        for name, picture in pictures.items():
            (draft / f"{name}.png").write_bytes(picture)
            (draft / f"{name}.svg").write_bytes(draw(PLOTS[name], results, "svg"))
        write_text(draft / REPORT, _page(results, pictures))
    return folder / REPORT


def _replaceable(folder: Path, sources: Collection[Path], overwrite: bool) -> list[Path]:
    earlier = earlier_export(folder)
    for file in earlier:
        if file.resolve() in [source.resolve() for source in sources]:
            raise WorkbenchError(f"{file} is where these ratings come from. Choose another folder.")
    if earlier and not overwrite:
        raise WorkbenchError(f"{earlier[0]} exists. Choose another folder, or ask to overwrite.")
    return earlier


def table_rows(results: Results) -> dict[str, list[tuple[Any, ...]]]:
    """The CSV rows in full precision, under the headings of `COLUMNS`."""

    def spread(summary: Summary) -> tuple[float | None, ...]:
        return (*asdict(summary).values(), *summary.interval)

    sorting: dict[str, list[tuple[Any, ...]]] = {}
    if found := results.agreement:
        sorting = {
            "agreement": [(found.statistic, found.among_judges, found.against_catalogue)],
            "judges": list(found.judges),
            "confusion": [(*pair, value) for pair, value in found.confusion.items()],
            "whistles": list(found.disputes),
        }
    return sorting | {
        "conditions": [(*name, *spread(cell)) for name, cell in results.conditions.items()],
        "items": [(item, *name, *spread(cell)) for (item, name), cell in results.items.items()],
        "comparisons": [
            (pair.first, pair.second, *spread(pair.difference), pair.t, pair.p, pair.p_holm)
            for pair in results.comparisons
        ],
        "abx": [
            (*tally.condition, tally.listener, tally.right, tally.trials, tally.p, tally.p_holm)
            for tally in results.tallies
        ],
        "listeners": [(one.id, one.name, one.ratings, one.dropped) for one in results.listeners],
    }


def _page(results: Results, pictures: dict[str, bytes]) -> str:
    sections = [_table(table, pictures.get(table.plot)) for table in result_tables(results)]
    return Template(resource("report.html").read_text(encoding="utf-8")).substitute(
        title=escape(results.ratings.title),
        headline=escape(headline(results)),
        notices="".join(f'<p class="notice">{escape(notice)}</p>' for notice in results.notices),
        sections="\n".join(sections),
        method=escape(method(results)),
        version=VERSION,
    )


def _table(table: ResultTable, picture: bytes | None) -> str:
    def row(tag: str, cells: tuple[str, ...]) -> str:
        kinds = ("number" if place in table.numeric else "text" for place in range(len(cells)))
        marked = (f'<{tag} class="{next(kinds)}">{escape(cell)}</{tag}>' for cell in cells)
        return f"<tr>{''.join(marked)}</tr>"

    lines = [f"<h2>{table.title}</h2>"]
    if picture:
        source = f"data:image/png;base64,{b64encode(picture).decode()}"
        lines.append(f'<img alt="A plot of the table below" src="{source}">')
    lines += ["<table>", f"<thead>{row('th', table.header)}</thead>"]
    lines += [*(row("td", cells) for cells in table.rows), "</table>"]
    return "\n".join(lines)
