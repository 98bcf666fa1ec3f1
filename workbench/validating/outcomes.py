"""A validation's false and missed calls as rows of a deployment, so that they can be listed."""

from functools import cache

from workbench.calls.call import geometry_id
from workbench.calls.matching import Box
from workbench.review.deployment import Deployment
from workbench.review.filtering import FALSE, MISSED
from workbench.review.table import UNTRACED
from workbench.validating.scoring import Validation


def mark_outcomes(deployment: Deployment, found: Validation) -> None:
    """A miss is the row that was drawn or traced there, or else gets a mark of its own."""
    table, false, missed, untraced = deployment.calls, [], [], []
    rows = cache(table.rows_by_id)
    for score in found.scores:
        false += [rows(file)[call.id] for file, call in score.false]
        for file, (_, one), other in score.missed:
            if not isinstance(one, Box) and geometry_id(one) in rows(file):
                missed.append(rows(file)[geometry_id(one)])
            elif other:
                missed.append(rows(file)[other.id])
            else:
                top = deployment.files[file].rate / 2
                untraced.append((file, Box(one.start, one.end, one.low, min(one.high, top))))
    missed += table.marks_for(UNTRACED, untraced)
    table.outcome.codes[:] = 0
    table.outcome[false], table.outcome[missed] = FALSE, MISSED
    deployment.changed.emit()
