"""Writing a validation: its tables, its plot, and a record of how it was made."""

import json
from collections.abc import Sequence
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_folder, write_text
from workbench.core.result_folders import ResultFolder, matching
from workbench.core.version import VERSION
from workbench.tables.writing import write_csv
from workbench.validating.pairing import RULE
from workbench.validating.scoring import INTERVALS, THRESHOLDS, Validation

FORMAT_VERSION = 1
RECORD_NAME, PLOT_NAME = "validation.json", "precision-recall.png"

Rows = tuple[Sequence[str], Sequence[Sequence[object]]]
"""A header, and the rows under it."""

_TABLES = "summary", "precision-recall", "false", "missed", "stretches"
_BOX = "file", "kind", "start_s", "end_s", "min_hz", "max_hz"


class ValidationExists(WorkbenchError):
    """The folder holds an earlier validation, and overwriting was not asked for."""


VALIDATION_FOLDER = ResultFolder(
    RECORD_NAME,
    "a validation",
    ValidationExists,
    matching(RECORD_NAME, PLOT_NAME, *(f"{name}.csv" for name in _TABLES)),
    FORMAT_VERSION,
)


def tables(found: Validation) -> dict[str, Rows]:
    """By the name of their file, less its extension."""
    names, summaries = [file.name for file in found.index.files], []
    curve, false, missed = list[Sequence[object]](), [], []
    for score in found.scores:
        summaries.append(score.summary())
        columns = (column.round(4).tolist() for column in (THRESHOLDS, *score.curve()))
        curve += [(score.kind, *row) for row in zip(*columns, strict=True)]
        for file, call in score.false:
            box = call.start, call.end, round(call.low), round(call.high)
            false.append((names[file], call.kind, *box, round(call.confidence, 3)))
        for file, (kind, one), other in score.missed:
            traced = (other.kind, round(other.confidence, 3)) if other else (None, None)
            missed.append((names[file], kind, one.start, one.end, one.low, one.high, *traced))
    spans = [(names[file], *span) for file, own in found.truth.stretches.items() for span in own]
    contents: tuple[Rows, ...] = (
        (list(summaries[0]), [list(row.values()) for row in summaries]),
        (("kind", "least_confidence", "precision", "recall", "false_per_hour"), curve),
        ((*_BOX, "confidence"), false),
        ((*_BOX, "taken_for", "confidence"), missed),
        (("file", "start_s", "end_s"), spans),
    )
    return dict(zip(_TABLES, contents, strict=True))


def export_validation(found: Validation, folder: Path, *, overwrite: bool = False) -> None:
    """All of its files, or none."""
    from workbench.validating.plot import save_plot  # slow to import

    outdated = VALIDATION_FOLDER.files_to_replace(folder, overwrite=overwrite)
    record = {
        "format_version": FORMAT_VERSION,
        "workbench_version": VERSION,
        "detectors": found.detectors,
        "truth": found.scope,
        "matching": RULE,
        "intervals": INTERVALS,
        "notices": found.notices[1:],
    }
    with atomic_folder(folder, outdated) as draft:
        for name, (header, rows) in tables(found).items():
            write_csv(draft / f"{name}.csv", header, rows)
        save_plot(draft / PLOT_NAME, found.scores)
        write_text(draft / RECORD_NAME, json.dumps(record, indent=2, ensure_ascii=False) + "\n")
