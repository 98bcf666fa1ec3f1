"""Teaching the detector a site."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from workbench.api.arguments import AnyPath, as_progress
from workbench.api.tables import table_of_rows
from workbench.api.validating import as_truth
from workbench.calls.taught import refuse_to_replace, write_detector
from workbench.core.arguments import as_path, as_switch
from workbench.core.progress import Progress
from workbench.measuring.tables import Table
from workbench.review.deployment import open_deployment
from workbench.teaching.lesson import Teacher
from workbench.validating.truth import Covers

_COLUMNS = "detector", "true", "false", "missed", "precision", "recall"


@dataclass(frozen=True, eq=False)
class Taught:
    """`scores` has a row for the shipped detector, and one for the taught, cross-validated."""

    path: Path
    scores: Table
    notices: tuple[str, ...]

    def __fspath__(self) -> str:
        return str(self.path)


def teach(
    results: AnyPath,
    truth: AnyPath | Sequence[AnyPath] | None = None,
    *,
    out: AnyPath,
    covers: Covers = "named",
    labels: Mapping[str, str] | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Taught:
    """Teach the detector from a site's verdicts or a table, as `workbench teach` does.

    Parameters
    ----------
    results : str or Path
        A folder that `workbench measure` or `workbench.save` wrote, or a folder of such folders.
    truth : str, Path or list of them, optional
        Tables or contours of the true whistles. By default, the verdicts of the review.
    out : str or Path
        The file to write, such as "site.detector".
    covers, labels
        As in `workbench.validate`.
    overwrite : bool
        Replace `out`, if it is a detector.
    progress : function, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    The `path`, the table `scores`, and `notices`, which say if the detector is not to be trusted.
    Give it to `workbench.measure` as `detector`.

    Examples
    --------
    >>> six = workbench.measure(workbench.from_array(numpy.tile(samples, 6), rate))
    >>> numpy.savetxt("labels.txt", [(n + 0.25, n + 0.75) for n in range(6)], "%.2f", "\\t")
    >>> taught = workbench.teach(workbench.save(six, "six"), "labels.txt", out="site.detector")
    >>> workbench.measure("recording.wav", detector=taught).whistles.row_count
    1
    """
    path = as_path("out", out, "the path of the file to write")
    refuse_to_replace(path, as_switch("overwrite", overwrite), "overwrite=True")
    deployment = open_deployment(as_path("results", results, "the path of a folder of results"))
    known = as_truth(deployment.index, truth, covers, labels)
    lesson = Teacher(deployment).teach(known, as_progress(progress))
    write_detector(path, lesson.detector)
    tested = {"shipped": lesson.shipped, "taught": lesson.taught}
    rows = [(name, *one, one.precision, one.recall) for name, one in tested.items()]
    return Taught(
        path, table_of_rows(_COLUMNS, rows), (str(lesson), *lesson.notices, *deployment.notices)
    )
