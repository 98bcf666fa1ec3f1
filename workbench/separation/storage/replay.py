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
            cause = _cause(entry, fresh, record.workbench_version)
            if not fresh.recipe.method.fixed_stems:
                return _grouped_afresh(entry, fresh, cause)
            fresh = _noting(fresh, f"{cause} The stems are not quite the same.")
        separation = fresh.regrouped(entry.grouping)
        for id, inner in entry.nested.items():
            parts = run.separate_stem(separation, (id,), inner.recipe(), next(steps)).nested[id]
            separation = separation.with_level((id,), restore(inner, parts))
        return separation

    return restore(record, run.separate(excerpt, record.recipe(), next(steps)))


def _cause(entry: SeparationEntry, fresh: Separation, release: str) -> str:
    """Why the components of `fresh` differ from the saved ones. Raises if nothing explains it."""
    same_energy = Fingerprint.of(fresh.sounds).matches_in_total(entry.components)
    if release != VERSION:
        return (
            f"This separation was made by Dolphin Workbench {release}, and cannot be repeated "
            f"exactly: in {VERSION}, the {entry.method} method finds other components."
        )
    if same_energy and not fresh.decomposition.converged:
        return (
            f"The {entry.method} method does not converge on this sound, and with the rounding of "
            "this computer it finds other components than those that were saved."
        )
    raise WorkbenchError(
        f"The {entry.method} method now finds other components than those that were grouped, so "
        "the stems would be wrong. Use the settings that were saved, or separate and group afresh."
    )


def _grouped_afresh(entry: SeparationEntry, fresh: Separation, cause: str) -> Separation:
    """In the method's own grouping. Raises if the saved components were grouped by hand."""
    if entry.edited or entry.nested:
        raise WorkbenchError(
            f"{cause} The changes made by hand do not fit them. Repeat it as and where it was "
            "made, open its project, which holds the components, or separate and group afresh."
        )
    colours = {group.name: group.colour for group in entry.grouping.groups}
    groups = tuple(
        group.model_copy(update={"colour": colours.get(group.name, group.colour)})
        for group in fresh.grouping.groups
    )
    grouping = fresh.grouping.model_copy(update={"groups": groups})
    notice = f"{cause} They were grouped afresh, so the stems are not quite the same."
    return _noting(replace(fresh, grouping=grouping), notice)


def _noting(separation: Separation, notice: str) -> Separation:
    found = separation.decomposition
    return replace(separation, decomposition=replace(found, notices=(*found.notices, notice)))
