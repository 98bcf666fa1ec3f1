"""The precision and recall of a folder of results, as tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from workbench.api.arguments import AnyPath, as_progress
from workbench.api.tables import table_of_rows
from workbench.core.arguments import ArgumentError, as_path
from workbench.core.progress import Progress
from workbench.measuring.tables import Table
from workbench.review.deployment import open_results
from workbench.store.index import Index
from workbench.validating import scoring
from workbench.validating.export import tables
from workbench.validating.truth import COVERS, Covers, Truth, truth_from_files, truth_from_review


@dataclass(frozen=True, eq=False)
class Accuracy:
    """Tables with the columns of the CSV files that `workbench validate` writes."""

    summary: Table
    curve: Table
    false: Table
    missed: Table
    stretches: Table
    notices: tuple[str, ...]
    validation: scoring.Validation = field(repr=False)


def validate(
    results: AnyPath,
    truth: AnyPath | Sequence[AnyPath] | None = None,
    *,
    covers: Covers = "named",
    labels: Mapping[str, str] | None = None,
    progress: Progress | None = None,
) -> Accuracy:
    """Compare the detector's calls with the truth, as `workbench validate` does.

    Parameters
    ----------
    results : str or Path
        A folder that `workbench measure` or `workbench.save` wrote, or a folder of such folders.
    truth : str, Path or list of them, optional
        Tables of boxes, files of contours, or folders of them. By default, the verdicts in the
        stretches that were marked as fully checked in the review.
    covers : "named", "all" or "spanned"
        Where the truth marks every call: in the recordings that it names, in all of them, or from
        each recording's first row to its last.
    labels : dict, optional
        What labels mean, such as {"Tt": "whistle", "HB": "humpback"}.
    progress : function, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    The tables `summary`, `curve`, `false`, `missed` and `stretches`, which `workbench.save` writes
    with a plot. The first of the `notices` says what the truth was taken to cover.

    Examples
    --------
    >>> folder = workbench.save(workbench.measure(separation), "site")
    >>> found = workbench.validate(folder, folder / "raven.selections.txt")
    >>> found.summary["kind"].tolist(), found.summary["recall"].tolist()
    (['whistle', 'train'], [1.0, 1.0])
    """
    index = open_results(as_path("results", results, "the path of a folder of results"))
    known = as_truth(index, truth, covers, labels) or truth_from_review(index)
    found = scoring.validate(index, known, as_progress(progress))
    summary, curve, false, missed, spans = (table_of_rows(*one) for one in tables(found).values())
    notices = *found.notices, *index.notices
    return Accuracy(summary, curve, false, missed, spans, notices, found)


def as_truth(
    index: Index, truth: object, covers: Covers, labels: Mapping[str, str] | None
) -> Truth | None:
    if not (isinstance(covers, str) and covers in COVERS):
        raise ArgumentError.of("covers", covers, f"one of {', '.join(map(repr, COVERS))}")
    pairs = labels.items() if isinstance(labels, Mapping) else [] if labels is None else [(0, 0)]
    if not all(isinstance(text, str) for pair in pairs for text in pair):
        raise ArgumentError.of("labels", labels, "a dict of labels and their kinds")
    given = truth if isinstance(truth, list | tuple) else [] if truth is None else [truth]
    paths = [as_path("truth", one, "the path of a table, or a list of them") for one in given]
    return truth_from_files(index, paths, covers, labels) if paths else None
