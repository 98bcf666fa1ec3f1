"""Making a separation again from its record, with the grouping that the user gave it."""

from dataclasses import replace

from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.version import VERSION
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.result import Separation
from workbench.separation.running import run
from workbench.separation.running.editing import with_edits
from workbench.separation.storage.record import Fingerprint, Record, SeparationEntry


def replay(record: Record, excerpt: Excerpt, progress: Progress = no_progress) -> Separation:
    """Run every method again, and put the recorded groupings in place of their suggestions."""
    # Every recipe is read first, so that a bad one is refused before the work.
    count = len([level.recipe() for level in record.levels()])
    steps = (portion(progress, index / count, (index + 1) / count) for index in range(count))

    def restore(entry: SeparationEntry, fresh: Separation) -> Separation:
        fresh = with_edits(fresh, entry.edits)
        if not Fingerprint.of(fresh.sounds).matches(entry.components):
            return _with_other_components(entry, fresh, record.workbench_version)
        separation = fresh.regrouped(entry.grouping)
        for id, inner in entry.nested.items():
            parts = run.separate_stem(separation, (id,), inner.recipe(), next(steps)).nested[id]
            separation = separation.with_level((id,), restore(inner, parts))
        return separation

    return restore(record, run.separate(excerpt, record.recipe(), next(steps)))


def _with_other_components(entry: SeparationEntry, fresh: Separation, release: str) -> Separation:
    """`fresh` in the method's own grouping, with a notice of why its components differ.

    Raises if nothing explains the difference, or if the saved components were grouped by hand.
    """
    same_energy = Fingerprint.of(fresh.sounds).matches_in_total(entry.components)
    if release != VERSION:
        cause = (
            f"This separation was made by Dolphin Workbench {release}, and cannot be repeated "
            f"exactly: in {VERSION}, the {entry.method} method finds other components."
        )
    elif same_energy and not fresh.decomposition.converged:
        cause = (
            f"The {entry.method} method does not converge on this sound, and with the rounding of "
            "this computer it finds other components than those that were saved."
        )
    else:
        raise WorkbenchError(
            f"The {entry.method} method now finds other components than those that were grouped, "
            "so the stems would be wrong. Use the settings that were saved, or separate and group "
            "afresh."
        )
    if entry.edited or entry.nested:
        raise WorkbenchError(
            f"{cause} The changes made by hand do not fit them. Repeat it as and where it was "
            "made, open its project, which holds the components, or separate and group afresh."
        )
    notice = f"{cause} They were grouped afresh, so the stems are not quite the same."
    found = replace(fresh.decomposition, notices=(*fresh.decomposition.notices, notice))
    colours = {group.name: group.colour for group in entry.grouping.groups}
    groups = tuple(
        group.model_copy(update={"colour": colours.get(group.name, group.colour)})
        for group in fresh.grouping.groups
    )
    grouping = fresh.grouping.model_copy(update={"groups": groups})
    return replace(fresh, decomposition=found, grouping=grouping)
