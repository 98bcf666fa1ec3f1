"""Direction as evidence on whether one piece of a ridge continues another."""

from collections.abc import Iterator, Sequence

import numpy as np

from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.sound import Sound
from workbench.calls.ridges.inputs import BIN, FRAME
from workbench.calls.ridges.maps import SOURCES
from workbench.calls.whistles.tracer.joins import Joins
from workbench.calls.whistles.tracer.points import PHASORS, Points
from workbench.calls.whistles.tracer.tracks import Tracks, probabilities
from workbench.core.arrays import Floats, Integers, neighbourhoods, ragged
from workbench.transforms.fft import hann
from workbench.transforms.stft import fast_size

_FARTHEST = 0.002  # seconds. With a longer delay a sweep has left its cell in the other channel
_LOBE = np.arange(-2, 3)[:, None]  # bins about a point
_HEIGHTS = 4.0, 14.0  # dB above the noise, between which a point comes to count in full
_END, _MEMORY = 60, 30.0  # points of an end that count, and over which their weight decays
_SHARPNESS = 12.0  # the greatest concentration of an end's phases, since echoes bend them all
_DOUBT = 4.0  # points: an end with so many has half that concentration
_CROWD = 32  # the longest pieces, which show from where the animals are calling
_APART = 0.2, 0.6  # the share of overlaps from two ways, over which agreement comes to count
_FEW_FRAMES = 10.0  # of overlap, which say little about that
_ODDS = -7.0, 5.0  # the least and the greatest log odds of a join
_CUT = -3.0  # the log odds under which a track is cut. Linking may still join it again
_ARM, _STRIDE = 6, 3  # points on either side of a cut, and between the places that are tried


class Phases:
    """The phase of each ridge point at a few near hydrophones, against the chosen one."""

    def __init__(self, hydrophones: Hydrophones) -> None:
        reach = hydrophones.reach
        near = [n for n in np.argsort(-reach).tolist() if reach[n] <= _FARTHEST][:PHASORS]
        self._hydrophones = hydrophones.only([0, *(place + 1 for place in near)])

    def beside(self, sound: Sound) -> Sequence[Sound]:
        """The near hydrophones, if the sound is the chosen one and not a stem of it."""
        chosen, *others = self._hydrophones.channels
        return others if sound.key == chosen.key else ()

    def noted(self, points: Points, origin: int) -> Points:
        """The points with their `phasors` filled in. Frame 0 is at the sample `origin`."""
        hydrophones, rate = self._hydrophones, self._hydrophones.rate
        if len(hydrophones) < 2 or not len(points):
            return points
        frames, rows = np.unique(points["frame"], return_inverse=True)
        size = fast_size(0.94 * rate / BIN)
        starts = origin + np.rint(frames * FRAME * rate).astype(int) - size // 2
        bins = (np.rint(points["hertz"] * size / rate).astype(int) + _LOBE).clip(0, size // 2)
        cells = []
        for channel in hydrophones.channels:
            samples = channel.read(starts[0], starts[-1] + size)
            cuts = np.lib.stride_tricks.sliding_window_view(samples, size)[starts - starts[0]]
            cells.append(np.fft.rfft(cuts * hann(size), norm="forward")[rows, bins])
        lobes = np.array(cells, complex)
        lobes /= np.linalg.norm(lobes, axis=1, keepdims=True) + 1e-300
        points["phasors"][:, : len(lobes) - 1] = (lobes[1:] * lobes[0].conj()).sum(axis=1).T
        return points

    def log_odds(self, pieces: Tracks, joins: Joins) -> Floats:
        """For each join, the log Bayes factor for its two ends having the same delays.

        Agreement counts only as far as whistles that sound together come from different ways.
        Where all the animals lie one way, sharing that direction says nothing.
        """
        if not len(joins.earlier):
            return np.zeros(0)
        every, (crowd, together) = np.arange(len(pieces)), _simultaneous(pieces)
        tails, heads = (
            _Ends(pieces, pieces.lasts, every, -1),
            _Ends(pieces, pieces.firsts, every, 1),
        )
        total, alike = np.zeros(len(joins.earlier)), np.ones(together.shape)
        for place, steering in enumerate(self._steering(pieces)):
            before, after = tails.posteriors(place, steering), heads.posteriors(place, steering)
            total += _agreement(before[joins.earlier], after[joins.later])
            either = (before[crowd] + after[crowd]) / 2
            alike *= either.shape[1] * either @ either.T
        apart = (together / (1 + alike)).sum() / (together.sum() + _FEW_FRAMES)
        return np.where(total < 0, total, np.interp(apart, _APART, (0, 1)) * total).clip(*_ODDS)

    def parted(self, tracks: Tracks) -> Tracks:
        """The tracks, cut where their delays change: there one has run on into another whistle."""
        since, until = tracks.since, tracks.until + 1
        rows = np.flatnonzero((since >= _ARM) & (until >= _ARM) & (since % _STRIDE == 0))
        if not len(rows):
            return tracks
        owners, total = tracks.labels[rows], np.zeros(len(rows))
        tails, heads = _Ends(tracks, rows - 1, owners, -1), _Ends(tracks, rows, owners, 1)
        for place, steering in enumerate(self._steering(tracks)):
            before, after = tails.posteriors(place, steering), heads.posteriors(place, steering)
            total += _agreement(before, after)
        around = neighbourhoods(len(rows), _END // 2 // _STRIDE)
        worst = np.where(owners[around] == owners, total[around], 0).min(axis=0)
        begins = since == 0
        begins[rows[(total == worst) & (total < _CUT)]] = True
        return Tracks(tracks.points, np.cumsum(begins) - 1)

    def _steering(self, tracks: Tracks) -> Iterator[Floats]:
        """For each hydrophone, the matrix from a phasor's bin and part to its fit at each lag."""
        top = float(tracks.points["hertz"].max())
        for reach in self._hydrophones.reach.tolist():
            lags = np.linspace(-reach, reach, int(12 * reach * top) + 8, dtype=np.float32)
            turns = (
                np.arange(round(top / BIN) + 1, dtype=np.float32)[:, None] * BIN * 2 * np.pi * lags
            )
            yield np.stack([np.cos(turns), -np.sin(turns)], axis=1).reshape(-1, len(lags))


class _Ends:
    """The points of a track from each of the rows `tips` on (`inwards` is 1) or back (-1)."""

    def __init__(self, tracks: Tracks, tips: Integers, owners: Integers, inwards: int) -> None:
        room = abs((tracks.lasts if inwards > 0 else tracks.firsts)[owners] - tips) + 1
        end, step = ragged(np.minimum(room, _END))
        rows, points = tips[end] + inwards * step, tracks.points
        weights = np.interp(points["height"], _HEIGHTS, (0.1, 1)) * probabilities(points)
        weights = weights[rows] * np.exp(-step / _MEMORY)
        weights *= _SHARPNESS / (np.bincount(end, weights)[end] + _DOUBT)
        self._phasors = points["phasors"][rows] * weights[:, None].astype(np.float32)
        self._cells = end, np.rint(points["hertz"][rows] / BIN).astype(int).clip(min=0)
        self._count = len(tips)

    def posteriors(self, place: int, steering: Floats) -> Floats:
        """Indexed [end, lag], for the hydrophone at that place."""
        spectra = np.zeros((self._count, len(steering) // 2), np.complex64)
        cells = np.ravel_multi_index(self._cells, spectra.shape, "clip")
        np.add.at(spectra.ravel(), cells, self._phasors[:, place])
        likelihood = np.exp(spectra.view(np.float32) @ steering)
        return np.asarray(likelihood / likelihood.sum(axis=1, keepdims=True))


def _simultaneous(pieces: Tracks) -> tuple[Integers, Floats]:
    """The longest pieces, and for each two of them the frames in which both are fundamentals."""
    points = pieces.points
    support = pieces.totals(probabilities(points) * points["sources"][:, SOURCES.index("whistle")])
    crowd = np.argsort(-support, kind="stable")[:_CROWD]
    first, last = points["frame"][pieces.firsts[crowd]], points["frame"][pieces.lasts[crowd]]
    shared = np.minimum.outer(last, last) - np.maximum.outer(first, first)
    density = support[crowd] / (last - first + 1)
    return crowd, np.triu(shared.clip(min=0) * np.outer(density, density), 1)


def _agreement(one: Floats, other: Floats) -> Floats:
    """The log Bayes factor for each two rows of posteriors, against independent uniform lags."""
    return np.asarray(np.log(one.shape[1] * np.einsum("jl,jl->j", one, other) + 1e-30))
