"""Deciding which stretches belong to the same source."""

import numpy as np

from workbench.core.arrays import Floats, Integers
from workbench.separation.methods.velocity.affinity import overlaps
from workbench.separation.methods.velocity.settings import VelocitySettings
from workbench.separation.model.method import Component, Decomposition, Suggestion

_ONLY_TWO = "This method follows at most two sources at once, and keeps the two strongest."


def suggest(found: Decomposition, settings: VelocitySettings, sources: int | None) -> Suggestion:
    wanted = sources or 2
    names = tuple(f"{settings.tracker.source} {number}" for number in (1, 2)[:wanted])
    notices = (_ONLY_TWO,) if wanted > 2 else ()
    if not found.components:
        return Suggestion(names, (), notices)
    affinity = found.arrays["affinities"]
    sides = bipartition(affinity)
    if np.bincount(sides, found.arrays["energies"]).argmax():  # the stronger comes first
        sides = 1 - sides
    labels = _one_source(found.components, sides) if wanted == 1 else sides + 1
    distances = (sides[:, None] != sides) + 0.5 * (1 - np.tanh(2 * affinity))
    np.fill_diagonal(distances, 0)
    return Suggestion(names, tuple(labels.tolist()), notices, distances)


def bipartition(affinity: Floats) -> Integers:
    """0 or 1 for each stretch, by greedy agglomeration of the signed affinities `affinity`."""
    affinity = affinity.copy()
    groups, signs = np.arange(len(affinity)), np.ones(len(affinity))
    strengths = np.abs(affinity)
    for _ in range(len(affinity) - 1):
        kept, merged = divmod(int(strengths.argmax()), len(affinity))
        if kept == merged:  # nothing relates the groups that are left
            break
        sign = np.sign(affinity[kept, merged])
        signs[groups == merged] *= sign
        groups[groups == merged] = kept
        joined = affinity[kept] + sign * affinity[merged]
        joined[[kept, merged]] = 0
        affinity[kept] = affinity[:, kept] = joined
        strengths[kept] = strengths[:, kept] = np.abs(joined)
        affinity[merged] = affinity[:, merged] = strengths[merged] = strengths[:, merged] = 0
    return (signs < 0).astype(int)


def _one_source(components: tuple[Component, ...], sides: Integers) -> Integers:
    """1 for the stronger side, and 0 for the other, unless the two hardly ever sound at once.

    In that case they are one source, which was split only because two were sought.
    """
    starts, ends = np.array([(c.start, c.start + len(c.samples)) for c in components], float).T
    covered = overlaps(starts, ends)[:, sides == 0].clip(0).sum(axis=1) / (ends - starts)
    weaker = sides == 1
    if weaker.any() and np.average(covered[weaker], weights=(ends - starts)[weaker]) < 0.3:
        weaker &= covered > 0.5
    return np.asarray(~weaker, int)
