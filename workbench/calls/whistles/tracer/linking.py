"""From fragments to whole tracks. All the joins of a round are decided together, as a matching."""

from collections.abc import Callable

import numpy as np

from workbench.calls.ridges.evidence import Evidence
from workbench.calls.whistles.tracer.joins import Joins, possible_joins
from workbench.calls.whistles.tracer.tracks import Tracks, probabilities
from workbench.core.arrays import Flags, Floats, Integers, ragged

Judge = Callable[[Tracks, Joins], Floats]
"""Gives the log odds of each join between the pieces, against leaving both of its ends loose."""

ROUNDS = ((False, 0.7), (True, 0.6), (True, 0.55), (False, 0.5))
"""Whether crossings are cut open first, and the probability that a join needs.

Sure joins come first, because they give the rest better directions. Once tracks are long, each
crossing is decided afresh from the arms that lead into it. An unlikely join leaves a gap, since
such joins change with every nudge of the sound.
"""

_SLIGHT = 2.0  # expected true points in a track that is given up if the first round leaves it alone
_ITERATIONS = 12
_STURDY = 8  # points in a track that may be another whistle
_NEAR, _TIP_NEAR = 280.0, 380.0  # Hz within which two ridges disturb each other, or one may end
_TIP = 2  # frames on either side of a track's end
_LONGEST, _END = 15, 3  # frames; of a longer crossing only the two ends are cut out
_DOUBTFUL = 0.1  # a join that is this likely to be wrong is decided again


def linked(tracks: Tracks, evidence: Evidence, judge: Judge) -> Tracks:
    """The tracks, joined where they continue each other."""
    for reopen, least in ROUNDS:
        if reopen:
            tracks = tracks.only(tracks.totals(probabilities(tracks.points)) >= _SLIGHT)
        if len(tracks) < 2:
            break
        tracks = (_relinked if reopen else _extended)(tracks, evidence, judge, least)
    return tracks


def marginals(earlier: Integers, later: Integers, log_odds: Floats) -> Floats:
    """The probability of each join, given that an end takes at most one.

    By belief propagation, as in Williams and Lau, "Approximate evaluation of marginal association
    probabilities with belief propagation".
    """
    odds = np.exp(np.clip(log_odds, -25, 25), dtype=float)
    free = np.ones(len(odds))  # how free the later end is, leaving this join aside
    for _ in range(_ITERATIONS):
        claims = odds * free
        offers = odds / (1 + np.bincount(earlier, claims)[earlier] - claims)
        free = 1 / (1 + np.bincount(later, offers)[later] - offers)
    return np.asarray(offers * free / (1 + offers * free))


def _chosen(
    pieces: Tracks, joins: Joins, judge: Judge, least: float
) -> tuple[Integers, Integers, Floats]:
    """The earlier and later pieces of the joins that are made, and the doubt of each."""
    chances = marginals(joins.earlier, joins.later, judge(pieces, joins))
    made = np.flatnonzero(chances > least)
    made = made[np.argsort(-chances[made], kind="stable")]
    for ends in (joins.earlier, joins.later):
        made = made[np.sort(np.unique(ends[made], return_index=True)[1])]
    return joins.earlier[made], joins.later[made], 1 - chances[made]


def _extended(tracks: Tracks, evidence: Evidence, judge: Judge, least: float) -> Tracks:
    joins = possible_joins(tracks, tracks.labels, evidence)
    return tracks.joined(*_chosen(tracks, joins, judge, least))


def _relinked(tracks: Tracks, evidence: Evidence, judge: Judge, least: float) -> Tracks:
    """Cut the crossings out, and join the pieces again."""
    tangled = _in_crossings(tracks)
    labels = np.cumsum(
        np.roll(tangled, 1) | (tracks.points["doubt"] > _DOUBTFUL) | (tracks.since == 0)
    )
    clear = ~tangled & (np.bincount(labels, ~tangled)[labels] >= 2)
    if not clear.any():
        return tracks
    pieces = Tracks.numbered(tracks.points.compress(clear), labels[clear])
    joins = possible_joins(pieces, tracks.labels[clear], evidence)
    earlier, later, doubts = _chosen(pieces, joins, judge, least)
    return _restored(tracks, clear, pieces, earlier, later).joined(earlier, later, doubts)


def _in_crossings(tracks: Tracks) -> Flags:
    """For each point, whether it is so near another track that it may belong to either."""
    frames = tracks.points["frame"]
    lengths = frames[tracks.lasts] - frames[tracks.firsts] + 1 + 2 * _TIP
    owner, step = ragged(lengths)  # every frame of each track, and a few beyond its ends
    frame = frames[tracks.firsts][owner] + step - _TIP
    places = (np.cumsum(lengths) - lengths - frames[tracks.firsts] + _TIP)[tracks.labels] + frames
    inside = np.arange(len(step)).clip(places[tracks.firsts][owner], places[tracks.lasts][owner])
    hertz = np.interp(inside, places, tracks.points["hertz"])
    slopes = np.diff(hertz, append=0) * (step < lengths[owner] - 1)
    reach = np.where((step < 2 * _TIP) | (step >= lengths[owner] - 2 * _TIP), _TIP_NEAR, _NEAR)
    order = np.flatnonzero(tracks.sizes[owner] >= _STURDY)
    order = order[np.argsort(frame[order] * 1e6 + hertz[order])]
    a, b = order[:-1], order[1:]
    near = hertz[b] - hertz[a] < np.maximum(np.maximum(reach[a], reach[b]), slopes[a] - slopes[b])
    tangled = np.zeros(len(step), bool)
    tangled[np.append(a, b)[np.tile(near & (frame[a] == frame[b]), 2)]] = True
    runs = np.flatnonzero(np.diff(tangled, prepend=False, append=False)).reshape(-1, 2)
    for first, stop in runs[runs[:, 1] - runs[:, 0] > _LONGEST]:
        tangled[first + _END : stop - _END] = False
    # A crossing within a gap takes the next point, so that the track is cut there.
    passed = tangled.cumsum()[places + _TIP * (tracks.until == 0)]
    return np.asarray(np.diff(passed, prepend=0) > 0)


def _restored(
    tracks: Tracks, clear: Flags, pieces: Tracks, earlier: Integers, later: Integers
) -> Tracks:
    """The pieces, with the points that were cut out wherever the new joins leave room for them.

    Those are at loose ends, and between pieces that are joined as they were before.
    """
    parents = np.append(tracks.labels[clear][pieces.firsts], -1)
    onward, back = np.full(len(parents), -1), np.full(len(parents), -1)
    onward[earlier], back[later] = later, earlier
    cut = np.flatnonzero(~clear)
    passed = np.cumsum(clear)[cut]
    before, after = np.append(-1, pieces.labels)[passed], np.append(pieces.labels, -1)[passed]
    follows, leads = parents[before] == tracks.labels[cut], parents[after] == tracks.labels[cut]
    trails = follows & ((onward[before] < 0) | (leads & (onward[before] == after)))
    kept = trails | (leads & (back[after] < 0))
    labels = np.append(pieces.labels, np.where(trails, before, after)[kept])
    points = np.concatenate([pieces.points, tracks.points.take(cut[kept])])
    points["doubt"][len(pieces.points) :] = 0
    return Tracks.labelled(points, labels)
