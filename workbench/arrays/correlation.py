"""Cross-correlation of the chosen channel with the others, on the cells of one call alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.arrays.hydrophones import Hydrophones
from workbench.core.arrays import Complexes, Floats, Integers
from workbench.transforms.fft import padded_rfft
from workbench.transforms.filters import ramp
from workbench.transforms.stft import Stft, fast_size

WINDOW = 0.0107
"""Seconds: the frames in which a tone is compared between channels that are in step."""

BEST_SQUARED = 0.98
"""No squared correlation is trusted to be better."""

_MOST_LOOKS, _FEWEST_LOOKS = 30.0, 2.0  # that are trusted
_ECHO_HZ = 20.0  # of a tone's rms bandwidth, for each look that is trusted
_USUAL, _FASTEST = 3.0, 10.0  # degrees a second at which a source's direction changes
_DRIFT_STEP, _MOST_DRIFTS = 0.03, 24  # rms cycles between the drifts that are tried; on either side
_LOBE = np.arange(-12, 13)  # bins about a tone, which also show the noise beside it
_CLEAR = 6.0  # times the noise's power, at which a cell has half its full weight
_OVERTONE = 0.4  # the weight of a tone after the first, which may have been tied to it wrongly
_RIVAL_BINS = 3.0  # within which another tone takes a cell's weight
_TONE = 2.0  # times the median magnitude, to which a tone is brought down
_QUIETEST = 0.3  # of a template's energy: what is fainter in another channel matches less well
_TINY = 1e-30

Course = tuple[Floats, Floats]
"""A tone's times in seconds, and its hertz."""


class Correlations(NamedTuple):
    """`values` are correlation coefficients, indexed [call, other channel, lag].

    The lags are `step` seconds apart, and the middle one is 0. `looks` is each call's number of
    independent complex samples, which says how high a coefficient chance can give. Echoes
    err alike in neighbouring cells, so at most `trusted` of them count in choosing between lags.
    """

    values: Floats
    step: float
    looks: Floats
    trusted: float = _MOST_LOOKS


def matched(
    templates: Floats, heard: Floats, rate: int, cutoff: float = 0, before: Floats | None = None
) -> Correlations:
    """A matched filter: each template, which is tapered, against longer cuts of other channels.

    `templates` are indexed [call, sample], and `heard` [call, channel, sample]. These reach equally
    far before and after the template. Both are high-passed at `cutoff` hertz. Tones that
    stand out in the sound `before` each template, which is tapered likewise, are damped in both.
    """
    length, margin = templates.shape[1], (heard.shape[2] - templates.shape[1]) // 2
    size = fast_size(heard.shape[2])
    gain = (2 * np.fft.rfftfreq(size, 1 / rate) / max(cutoff, 1) - 1).clip(0, 1).astype(np.float32)
    gain = np.tile(gain, (len(templates), 1))
    if before is not None:
        tones = abs(padded_rfft(before, size))
        level = _TONE * np.median(tones[:, gain[0] > 0], axis=1, keepdims=True) + _TINY
        gain *= level / np.maximum(tones, level)
    own = padded_rfft(templates / (abs(templates).max() + _TINY), size) * gain
    others = padded_rfft(heard / (abs(heard).max() + _TINY), size) * gain[:, None]
    power = np.square(abs(own))
    energy = 2 * size * power.sum(axis=1, dtype=float)[:, None, None]
    # At twice the rate, so that every cycle has four points.
    products = np.fft.irfft(others * own.conj()[:, None], 2 * size)[..., : 4 * margin + 1]
    squares = np.square(size * np.fft.irfft(others, size), dtype=float).cumsum(axis=2)
    under = squares[..., length - 1 :][..., : 2 * margin + 1].copy()  # the template, at each lag
    under[..., 1:] -= squares[..., : 2 * margin]
    usual = np.median(under.max(axis=2) / (energy[..., 0] + _TINY), axis=0)[:, None]
    scale = 2 * size**2 / np.sqrt(energy * np.maximum(under, _QUIETEST * usual * energy) + _TINY)
    values = products * scale.astype(np.float32).repeat(2, axis=2)[..., :-1]
    bins = np.square(power.sum(axis=1, dtype=float)) / (
        np.square(power, dtype=float).sum(1) + _TINY
    )
    return Correlations(values, 0.5 / rate, np.maximum(bins * length / size, 1))


def margin_for(reach: Floats, rate: int) -> int:
    """The samples that `matched` needs on either side of a template, for delays up to `reach` s."""
    return int(reach.max() * rate) + 2


def tukey(length: int, edge: int) -> Floats:
    rise = ramp(edge)
    return np.concatenate([rise, np.ones(length - 2 * edge), rise[::-1]]).astype(np.float32)


def along(
    hydrophones: Hydrophones,
    courses: Sequence[Course],
    rivals: Sequence[Course] = (),
    shifts: Floats | None = None,
    window: float = WINDOW,
) -> Correlations:
    """GCC-PHAT on the cells of one call's tones, weighted by their height above the noise.

    Cells near `rivals` are left out. `shifts` are rough delays in seconds, by which the other
    channels are brought into step first. The `window` must be well longer than what they leave.
    """
    rate, stft = hydrophones.rate, Stft.lasting(window, hydrophones.rate, overlap=2)
    start = round(rate * min(times[0] for times, _ in courses))
    stop = round(rate * max(times[-1] for times, _ in courses))
    moved = np.zeros(len(hydrophones), int)
    moved[1:] = 0 if shifts is None else np.rint(np.nan_to_num(shifts) * rate)
    cells = [
        stft.unpadded(one.read(start + shift - stft.hop, stop + shift + stft.hop))
        for one, shift in zip(hydrophones.channels, moved.tolist(), strict=True)
    ]
    times, spacing = (start + stft.hop * np.arange(len(cells[0]))) / rate, rate / stft.size
    picked = [_cells_of(one, rivals, cells[0], times, spacing) for one in courses]
    places, hertz, weights = map(np.concatenate, zip(*picked, strict=True))
    weights[len(picked[0][0]) :] *= _OVERTONE
    phasors = phase_differences(np.array([one.take(places) for one in cells]))
    phasors = phasors * np.exp(-2j * np.pi * hertz * moved[1:, None] / rate)
    looks = weights.sum() ** 2 / (weights @ weights + _TINY) / 2  # cells side by side are alike
    weights /= weights.sum() + _TINY
    since = times[places // cells[0].shape[1]]
    since -= since @ weights
    width = np.sqrt(np.square(hertz - hertz @ weights) @ weights)
    trusted = float(np.clip(min(width / _ECHO_HZ, looks), _FEWEST_LOOKS, _MOST_LOOKS))
    values, step = _best_over_drifts(phasors * weights, hertz, since, hydrophones, trusted)
    return Correlations(values[None], step, np.array([looks]), trusted)


def phase_differences(cells: Complexes) -> Complexes:
    """Unit phasors of each row of cells but the first, against the first."""
    units = cells / (abs(cells) + _TINY)
    return np.asarray(units[1:] * units[0].conj())


def _cells_of(
    course: Course, rivals: Sequence[Course], cells: Complexes, times: Floats, spacing: float
) -> tuple[Integers, Floats, Floats]:
    """The places in the flattened cells that hold the tone, its hertz there, and their weights."""
    frames = np.flatnonzero((course[0][0] <= times) & (times <= course[0][-1]))
    around = times[frames] + np.array([[-0.3], [0], [0.3]]) / spacing
    pitch = np.interp(around, *course)[..., None] / spacing
    low, high = pitch.min(axis=0), pitch.max(axis=0)
    bins = (np.rint(pitch[1]).astype(int) + _LOBE).clip(0, cells.shape[1] - 1)
    places = frames[:, None] * cells.shape[1] + bins
    power = np.square(abs(cells.take(places)), dtype=float)
    noise = np.sort(power, axis=1)[:, len(_LOBE) // 3, None] / np.log(1.5)
    # A tone turns all the bins of its main lobe by the phase of its own frequency.
    own = bins.clip(low, high)
    weights = (
        np.exp(-0.5 * np.square((bins - own) / 1.2)) * power / (power + _CLEAR * noise + _TINY)
    )
    weights *= power / (power.max(axis=1, keepdims=True, where=weights > 0.05, initial=0) + _TINY)
    for rival in rivals:
        apart = abs(bins - np.interp(times[frames], *rival, -1e9, -1e9)[:, None] / spacing)
        weights *= (apart / _RIVAL_BINS).clip(0, 1) ** 4
    kept = (weights > 0.01) & (weights <= 1)
    return places[kept], own[kept] * spacing, weights[kept]


def _best_over_drifts(
    phasors: Complexes, hertz: Floats, since: Floats, hydrophones: Hydrophones, looks: float
) -> tuple[Floats, float]:
    """The real sum of the phasors, turned back by each lag; and the seconds between the lags.

    A moving source's delay drifts, which on a sweep looks like another delay. So each lag takes the
    drift that suits it best, less a price for its size. `since` is seconds from the middle.
    """
    reach, top = hydrophones.reach, hertz.max(initial=1000)
    step, swing = 1 / (5 * top), np.sqrt(abs(phasors[0]) @ np.square(hertz * since))
    half = int(reach.max() / step) + 2
    # Fine enough that rounding a frequency turns no phasor by more than a sixteenth of a cycle.
    size = fast_size(max(8 * half, 2048))
    bins = np.rint(hertz * step * size).astype(int)
    fastest = np.radians(_FASTEST) * reach * bool(hydrophones.geometry)
    best = np.zeros((len(phasors), 2 * half + 1))
    for channel, drift in enumerate(fastest.tolist()):
        count = min(round(drift * swing / _DRIFT_STEP), _MOST_DRIFTS)
        shares = np.arange(-count, count + 1)[:, None] / max(count, 1)
        turns = (2 * np.pi * drift * shares * hertz * since).astype(np.float32)
        spectra = np.zeros((len(shares), size // 2 + 1), np.complex64)
        turned = (np.cos(turns) + 1j * np.sin(turns)) * phasors[channel].astype(np.complex64)
        np.add.at(
            spectra.ravel(),
            (np.arange(len(shares))[:, None] * len(spectra.T) + bins).ravel(),
            turned.ravel(),
        )
        values = size / 2 * np.fft.irfft(spectra, size)[:, np.arange(-half, half + 1)]
        # The coefficient that would be as likely without a drift.
        price = np.exp(abs(shares) * _FASTEST / _USUAL / looks)
        peaks = np.square(values.max(axis=1, keepdims=True))
        paid = (1 - (1 - BEST_SQUARED * peaks) * price).clip(0) / (BEST_SQUARED * peaks + _TINY)
        values *= np.sqrt(paid)
        best[channel] = values.max(axis=0)
    return best, step
