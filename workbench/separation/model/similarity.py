"""The similarity of components, as a dendrogram and as a multidimensional scaling (MDS) map."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from workbench.audio.sound import Clip, Sound
from workbench.calls.directions import sorting
from workbench.core.arrays import Floats, Integers
from workbench.core.exemplars import exemplars, nearest_exemplar
from workbench.separation.model.grouping import BACKGROUND, CLICKS, WHISTLES, Grouping, type_name
from workbench.separation.model.method import Suggestion
from workbench.separation.model.result import Separation
from workbench.separation.model.tree import Branch, constrained_dendrogram
from workbench.transforms.blocks import Block

_STRETCH_COUNT, _STRETCH_SAMPLES, _FADE = (
    128,
    1 << 14,
    1 << 10,
)  # a count, and two lengths in samples
_LANDMARKS = 200
_MDS_STEPS = 40
_BATCH = 500  # points that are placed at once, so that their distances stay in the cache
_AUTOMATIC_NAME = re.compile(rf"{WHISTLES}|(type|source) \d+|{sorting.NAME_PATTERN}")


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
        """Aligned with the `earlier` map. The pieces of a cut component lie side by side.

        Of very many components, the tree is that of a sample, and each of the others hangs beside
        the one that it is most like.
        """
        suggestion, pieces = separation.suggestion, separation.pieces
        origins = np.array([piece.origin for piece in pieces])
        energies = np.array([_energy(piece.sound) for piece in pieces])
        labels = np.array(suggestion.labels)[origins]
        if separation.calls:  # A leftover is of no type, so it stays out of the whistles' branch.
            labels[[not piece.call for piece in pieces]] = BACKGROUND
        columns = exemplars(labels)
        asked, places = np.unique(origins[columns], return_inverse=True)
        distances = distances_of(suggestion, asked)
        points, stress = mds(
            distances, earlier.points[: len(distances)] if earlier else None, asked
        )
        counters = defaultdict[int, Iterator[int]](itertools.count)
        nudges = np.array([next(counters[origin]) for origin in origins.tolist()])
        points = points[origins] + np.outer(nudges, (0.06, 0))

        between = distances[np.ix_(origins, places)]
        tips: list[list[Branch]] = [[] for _ in columns]
        for leaf, column in enumerate(nearest_exemplar(between, columns, labels).tolist()):
            tips[column].append(Branch((leaf,)))
        square = between[columns].astype(float)
        if not separation.calls:
            square += 0.02 * (1 - np.eye(len(columns)))
        bunches = [Branch.joining(leaves, 0) for leaves in tips]
        tree = constrained_dendrogram(
            square / (square.max() or 1), labels[columns], suggestion.linkage, bunches
        )
        return cls(tree, points, stress, energies / (energies.sum() or 1))

    def __post_init__(self) -> None:
        self.tree.table  # noqa: B018 - cached here, off the window's thread


def cut_tree(
    separation: Separation, clusters: Sequence[int], taken: Collection[str] = ()
) -> Grouping:
    """The grouping with a stem for each cluster, in colours that are not `taken`.

    Of calls, only whistles are parted, into types. The rest stay where they are, except that a
    leftover belongs to no one type. Stems that the user has named keep their names.
    """
    grouping, pieces = separation.grouping, separation.pieces
    whistles = [n for n, piece in enumerate(pieces) if piece.whistle]
    if separation.calls is None:
        return grouping.clustered(clusters, taken)
    if angles := sorted_directions(separation):
        return _cut_by_direction(grouping, angles, clusters, taken)
    order = list(dict.fromkeys(clusters[n] for n in whistles))
    numbers = [-1 - label for label in grouping.labels]
    for n, piece in enumerate(pieces):
        kinds = separation.decomposition.components[piece.origin].kinds
        if piece.call is None and "whistles" in (kinds or ()):
            numbers[n] = order[0] if len(order) == 1 else -1 - BACKGROUND
    for n in whistles:
        numbers[n] = clusters[n]
    held = {grouping.labels[n] for n in whistles}
    fixed = {number: -1 - number for number in numbers if number < 0}
    fixed |= {
        -1 - one.id: one.id for one in grouping.groups if one.name == CLICKS and one.id not in held
    }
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


def sorted_directions(separation: Separation) -> dict[int, float]:
    """The direction of each piece that has one, if the calls are sorted by direction."""
    if not separation.calls or separation.recipe.settings.values().get("sort_by") != "direction":
        return {}
    calls = {n: one.call for n, one in enumerate(separation.pieces) if one.call and one.call.counts}
    return {n: call.direction for n, call in calls.items() if call.direction is not None}


def _cut_by_direction(
    grouping: Grouping, angles: dict[int, float], clusters: Sequence[int], taken: Collection[str]
) -> Grouping:
    """What has no direction stays where it is."""
    numbers = [clusters[n] if n in angles else -1 - id for n, id in enumerate(grouping.labels)]
    grouping = grouping.clustered(numbers, taken, {n: -1 - n for n in numbers if n < 0})
    for group in grouping.groups:
        own = [angles[n] for n in grouping.members(group.id) if n in angles]
        if own and _AUTOMATIC_NAME.fullmatch(group.name):
            others = [one.name for one in grouping.groups if one.id != group.id]
            grouping = grouping.renamed(group.id, sorting.direction_name(np.array(own), others))
    return grouping


def subsample(sound: Sound, separation: Separation) -> Sound:
    """The sound itself, or evenly spaced stretches of it if it is too long to read whole."""
    excerpt = separation.excerpt
    if sound.stop - sound.start <= _STRETCH_COUNT * _STRETCH_SAMPLES:
        return sound
    if not separation.in_blocks:
        return _even_stretches(sound, sound.start, sound.stop) if separation.calls else sound
    return _even_stretches(sound, excerpt.start, excerpt.stop)


def _energy(sound: Sound) -> float:
    """The sound's energy, estimated from evenly spaced stretches if it is long."""
    share = _STRETCH_COUNT * _STRETCH_SAMPLES / max(sound.stop - sound.start, 1)
    if share > 0.5:
        return sound.energy()
    return _even_stretches(sound, sound.start, sound.stop).energy() / share


def _even_stretches(sound: Sound, start: int, stop: int) -> Sound:
    starts = np.linspace(start, stop - _STRETCH_SAMPLES, _STRETCH_COUNT).astype(int).tolist()
    stretches = np.array([sound.read(first, first + _STRETCH_SAMPLES) for first in starts])
    Block(0, _STRETCH_SAMPLES, _FADE, _FADE).fade(stretches)  # or each join would be a click
    return Clip(stretches.ravel(), sound.rate)


def distances_of(suggestion: Suggestion, columns: Integers | None = None) -> Floats:
    """From each component to those of `columns`, by default to all, scaled to at most 1.

    Where the method gives none, all components are equally far apart.
    """
    every, given = np.arange(len(suggestion.labels)), suggestion.distances
    columns = every if columns is None else columns
    if given is not None:
        given = given(columns) if callable(given) else given[:, columns]
    if given is None or not given.any() or not np.isfinite(given).all():
        return np.asarray(every[:, None] != columns, np.float32)
    return np.asarray(given / given.max())


def mds(
    distances: Floats, like: Floats | None = None, columns: Integers | None = None
) -> tuple[Floats, float]:
    """Points in a plane, by metric multidimensional scaling, and Kruskal's stress.

    `distances` are square, or else to the points of `columns`. The map is turned and mirrored to
    lie as near as it can to an earlier one, `like`. Many points are placed by their distances
    from some of them (landmark MDS).
    """
    count, known = distances.shape
    if count < 2:
        return np.zeros((count, 2)), 0.0
    used = np.linspace(0, known - 1, min(known, _LANDMARKS)).round().astype(int)
    chosen, distances = used if columns is None else columns[used], distances[:, used]
    points = _smacof(distances[chosen].astype(float))
    if count > len(chosen):
        batches = np.array_split(distances, -(-count // _BATCH))
        points = np.vstack([_placed_among(points, batch) for batch in batches])
    if like is not None and like.shape == points.shape:
        left, _, right = np.linalg.svd(points.T @ like)
        points = points @ left @ right
    errors = scipy.spatial.distance.cdist(points, points[chosen])
    errors -= distances
    return points, float(np.linalg.norm(errors) / (np.linalg.norm(distances) or 1))


def _smacof(distances: Floats) -> Floats:
    """Points of least stress, by SMACOF from classical scaling, which needs no random start."""
    from sklearn.manifold import smacof

    distances = (distances + distances.T) / 2  # It refuses the least asymmetry.
    centring = np.eye(len(distances)) - 1 / len(distances)
    values, vectors = np.linalg.eigh(-0.5 * centring @ distances**2 @ centring)
    points: Floats = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    if points.any():
        points, _ = smacof(distances, init=points, n_init=1, max_iter=_MDS_STEPS, eps=1e-6)
    return points


def _placed_among(landmarks: Floats, distances: Floats) -> Floats:
    """A point for each row of distances to fixed landmarks, by Guttman's transform.

    scikit-learn can only move all points at once, at a cost that grows with their number squared.
    """
    points: Floats = landmarks[distances.argmin(axis=1)]
    for _ in range(_MDS_STEPS):
        spacing = scipy.spatial.distance.cdist(points, landmarks)
        ratios = distances / np.maximum(spacing, 1e-9) * (spacing > 1e-9)
        points = (ratios.sum(axis=1)[:, None] * points - ratios @ landmarks) / len(landmarks)
    return points
