"""The similarity of components, as a dendrogram and as a multidimensional scaling (MDS) map."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from workbench.audio.sound import Clip, Sound
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats
from workbench.separation.model.grouping import BACKGROUND, WHISTLES, Grouping, type_name
from workbench.separation.model.method import Suggestion
from workbench.separation.model.result import Separation
from workbench.transforms.blocks import Block

_SNATCHES, _SNATCH, _FADE = 128, 1 << 14, 1 << 10  # a count, and two lengths in samples
_AUTOMATIC_NAME = re.compile(rf"{WHISTLES}|(type|source) \d+")


@dataclass(frozen=True, eq=False)
class Branch:
    """A component, or two branches that join at `height`. `leaves` are in drawing order."""

    leaves: tuple[int, ...]
    height: float = 0.0
    children: tuple["Branch", ...] = ()

    def cut(self, height: float) -> list["Branch"]:
        """The clusters of the dendrogram cut at `height`."""
        if self.height <= height or not self.children:
            return [self]
        return [branch for child in self.children for branch in child.cut(height)]

    def clusters(self, height: float) -> list[int]:
        """For each component, the number of its cluster when cut at `height`."""
        found = {leaf: n for n, branch in enumerate(self.cut(height)) for leaf in branch.leaves}
        return [found[leaf] for leaf in sorted(found)]

    def branches(self) -> list["Branch"]:
        """This branch and all below it, in post-order."""
        found, waiting = [], [self]
        while waiting:
            found.append(waiting.pop())
            waiting += found[-1].children
        return found[::-1]


@dataclass(frozen=True, eq=False)
class Similarity:
    """The dendrogram, the MDS points and their stress, and each component's share of energy."""

    tree: Branch
    points: Floats
    stress: float
    shares: Floats

    @property
    def on_a_line(self) -> bool:
        """Whether the points are nearly collinear, as with a one-dimensional measure."""
        across, up = np.ptp(self.points, axis=0)
        return len(self.points) > 2 and bool(up < 0.03 * across)

    @classmethod
    def of(cls, separation: Separation, earlier: "Similarity | None" = None) -> "Similarity":
        """Aligned with the `earlier` map. The pieces of a cut component lie side by side."""
        suggestion, origins = separation.suggestion, [piece.origin for piece in separation.pieces]
        energies = np.array([digest(p.sound, separation).energy() for p in separation.pieces])
        distances = distances_of(suggestion)
        points, stress = mds(distances, earlier.points[: len(distances)] if earlier else None)
        nudges = np.array([origins[:n].count(origin) for n, origin in enumerate(origins)])
        tree = constrained_dendrogram(
            replace(
                suggestion,
                labels=tuple(suggestion.labels[origin] for origin in origins),
                distances=distances[np.ix_(origins, origins)] + 0.02 * (1 - np.eye(len(origins))),
            )
        )
        points = points[origins] + np.outer(nudges, (0.06, 0))
        return cls(tree, points, stress, energies / (energies.sum() or 1))


def cut_tree(
    separation: Separation, clusters: Sequence[int], taken: Collection[str] = ()
) -> Grouping:
    """The grouping with a stem for each cluster, in colours that are not `taken`.

    Of calls, only whistles are parted, into types. The rest stay where they are, except that a
    leftover belongs to no one type. Stems that the user has named keep their names.
    """
    grouping, pieces = separation.grouping, separation.pieces
    whistles = [n for n, piece in enumerate(pieces) if isinstance(piece.call, Whistle)]
    if separation.calls is None:
        return grouping.clustered(clusters, taken)
    order = list(dict.fromkeys(clusters[n] for n in whistles))
    numbers = [-1 - label for label in grouping.labels]
    for n, piece in enumerate(pieces):
        kinds = separation.decomposition.components[piece.origin].kinds
        if piece.call is None and kinds == {"whistles"}:
            numbers[n] = order[0] if len(order) == 1 else -1 - BACKGROUND
    for n in whistles:
        numbers[n] = clusters[n]
    fixed = {number: -1 - number for number in numbers if number < 0}
    grouping = grouping.clustered(numbers, taken, fixed)
    ids = dict.fromkeys(grouping.labels[n] for n in whistles)
    unnamed = [id for id in ids if _AUTOMATIC_NAME.fullmatch(grouping.group(id).name)]
    used = {group.name for group in grouping.groups if group.id not in unnamed}
    types = map(type_name, itertools.count(1))
    free = (
        name for name in itertools.chain([WHISTLES] * (len(ids) == 1), types) if name not in used
    )
    names = dict(zip(unnamed, free, strict=False))
    groups = [g.model_copy(update={"name": names.get(g.id, g.name)}) for g in grouping.groups]
    places = {id: place for place, id in enumerate(ids)}
    groups.sort(key=lambda group: places.get(group.id, len(places)))
    return grouping.model_copy(update={"groups": tuple(groups)})


def digest(sound: Sound, separation: Separation) -> Sound:
    """The sound itself, or evenly spaced snatches of it if the separation is too long to read."""
    excerpt = separation.excerpt
    if not separation.in_blocks or excerpt.frames <= _SNATCHES * _SNATCH:
        return sound
    starts = np.linspace(excerpt.start, excerpt.stop - _SNATCH, _SNATCHES).astype(int).tolist()
    snatches = np.array([sound.read(start, start + _SNATCH) for start in starts])
    Block(0, _SNATCH, _FADE, _FADE).fade(snatches)  # or each join would be a click
    return Clip(snatches.ravel(), sound.rate)


def distances_of(suggestion: Suggestion) -> Floats:
    """Scaled to at most 1. Where the method gives none, all components are equally far apart."""
    given = suggestion.distances() if callable(suggestion.distances) else suggestion.distances
    if given is None or not given.any() or not np.isfinite(given).all():
        return 1 - np.eye(len(suggestion.labels))
    return np.asarray(given / given.max(), float)


def constrained_dendrogram(suggestion: Suggestion) -> Branch:
    """A dendrogram with a height at which it falls into the suggested groups.

    Each group is completed before any two are joined, whatever way the groups were found.
    """
    distances, labels = distances_of(suggestion), np.array(suggestion.labels)
    branches = [Branch((index,)) for index in range(len(labels))]
    if len(branches) < 2:
        return branches[0] if branches else Branch(())
    apart = distances + 100 * len(labels) * (labels[:, None] != labels)
    merges = scipy.cluster.hierarchy.linkage(
        apart[np.triu_indices(len(labels), 1)], suggestion.linkage
    )
    highest = 0.0
    for left, right, height, _ in merges:
        pair = sorted((branches[int(left)], branches[int(right)]), key=lambda one: min(one.leaves))
        leaves = pair[0].leaves + pair[1].leaves
        if len(set(labels[list(leaves)])) > 1:
            between = distances[np.ix_(pair[0].leaves, pair[1].leaves)].mean()
            height = max(between, 1.15 * highest + 0.01)
        highest = max(highest, float(height))
        branches.append(Branch(leaves, highest, tuple(pair)))
    return branches[-1]


def mds(distances: Floats, like: Floats | None = None) -> tuple[Floats, float]:
    """Points in a plane, by metric multidimensional scaling, and Kruskal's stress.

    The map is turned and mirrored to lie as near as it can to an earlier one, `like`.
    """
    count = len(distances)
    if count < 2:
        return np.zeros((count, 2)), 0.0
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-0.5 * centring @ distances**2 @ centring)
    points = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    for _ in range(40):  # SMACOF: Guttman's transform, each step of which lowers the stress
        spacing = scipy.spatial.distance.cdist(points, points)
        ratios = distances / np.maximum(spacing, 1e-9) * (spacing > 1e-9)
        points = (ratios.sum(axis=1)[:, None] * points - ratios @ points) / count
    if like is not None and like.shape == points.shape:
        left, _, right = np.linalg.svd(points.T @ like)
        points = points @ left @ right
    errors = scipy.spatial.distance.cdist(points, points) - distances
    return points, float(np.linalg.norm(errors) / np.linalg.norm(distances))
