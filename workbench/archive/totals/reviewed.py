"""What a review adds to the totals: amended tables to add up, and two tables of its own."""

from contextlib import suppress
from pathlib import Path

from workbench.core.errors import WorkbenchError, reason
from workbench.core.progress import Progress
from workbench.measuring.reading import Unreadable
from workbench.review.deployment import Deployment
from workbench.review.verdicts import precision
from workbench.review.verdicts.amending import reviewed_files, write_amended
from workbench.tables.writing import write_csv

PRECISION_NAME, UNMATCHED_NAME = "precision.csv", "unmatched-verdicts.csv"

_UNMATCHED_COLUMNS = (
    *("file", "start_s", "end_s", "min_hz", "max_hz"),
    *("verdict", "kind", "reviewer", "given_at"),
)


def amended_folders(deployment: Deployment, scratch: Path, progress: Progress) -> dict[Path, Path]:
    """For each result folder with verdicts, one in `scratch` whose tables follow them."""
    files, amended = reviewed_files(deployment), {}
    for done, file in enumerate(files):
        progress(done / len(files))
        amended[deployment.folder / deployment.files[file].folder] = out = scratch / str(file)
        try:
            with suppress(Unreadable, WorkbenchError):  # the totals name the table that is lacking
                write_amended(deployment, file, out)
        except OSError as error:
            raise WorkbenchError(f"Cannot write {out}: {reason(error)}.") from error
    return amended


def write_review_tables(deployment: Deployment, out: Path) -> None:
    """The samples' precision, and the verdicts that match no call, if there are any."""
    if samples := precision.stored_samples(deployment.store):
        counted = (one.counted(deployment, one.rows(deployment)) for one in samples)
        write_csv(out / PRECISION_NAME, precision.COLUMNS, [one.cells() for one in counted])
    if deployment.unmatched:
        verdicts = deployment.store.verdicts()
        lost = (verdicts[id] for id in sorted(deployment.unmatched) if id in verdicts)
        rows = (
            (one.place.file, *one.place[3:], one.verdict, one.kind, one.reviewer, one.given_at)
            for one in lost
        )
        write_csv(out / UNMATCHED_NAME, _UNMATCHED_COLUMNS, rows)
