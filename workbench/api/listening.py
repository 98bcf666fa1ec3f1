"""The results of a listening test, as tables."""

from dataclasses import dataclass, field
from pathlib import Path

from workbench.api.arguments import AnyPath
from workbench.api.tables import table_of_rows
from workbench.core.arguments import as_path, as_switch
from workbench.listening import report
from workbench.listening.gathering import gather
from workbench.listening.results import Results, analyse
from workbench.measuring.tables import Table


@dataclass(frozen=True, eq=False)
class ListeningResults:
    """Tables with the columns of the CSV files that `workbench results --out` writes."""

    title: str
    kind: str
    conditions: Table
    items: Table
    comparisons: Table
    abx: Table
    listeners: Table
    agreement: Table
    judges: Table
    confusion: Table
    whistles: Table
    notices: tuple[str, ...]
    analysis: Results = field(repr=False)
    paths: tuple[Path, ...] = field(repr=False)


def results(path: AnyPath, *more: AnyPath, screening: bool = True) -> ListeningResults:
    """Return the statistics of a listening test, as `workbench results` does.

    Parameters
    ----------
    path, *more : str or Path
        The test's folder, webMUSHRA's `mushra.csv`, or a saved `ratings.csv`. Several copies of
        one test are merged, and no answer is counted twice.
    screening : bool
        Leave out the listeners who fail MUSHRA's checks on the hidden reference and anchor.

    Returns
    -------
    Results with the tables `conditions`, `items`, `comparisons` (paired t tests, with Holm's
    correction), `abx` (binomial tests) and `listeners`. Scores are on the test's own scale.
    A sorting test fills `agreement`, `judges`, `confusion` and `whistles` instead.

    Examples
    --------
    >>> rated = workbench.results("test", screening=False)
    >>> list(rated.conditions)[:5]
    ['name', 'against', 'n', 'mean', 'sd']
    """
    wanted = "the path of a test's folder or of a CSV file"
    paths = tuple(as_path("path", one, wanted).absolute() for one in (path, *more))
    screened = as_switch("screening", screening)
    analysis = analyse(gather(paths), screened)
    rows = report.table_rows(analysis)
    tables = {
        name: table_of_rows(head, rows.get(name, [])) for name, head in report.COLUMNS.items()
    }
    return ListeningResults(
        title=analysis.ratings.title,
        kind=analysis.ratings.kind,
        notices=tuple(analysis.notices),
        analysis=analysis,
        paths=paths,
        **tables,
    )
