"""Burst pulses: clicks too fast to count, found by the period that they give to the sound.

A frame is pulsed if its cepstrum and the autocorrelation of its envelope peak at the same lag.
Either alone is fooled: the cepstrum by a click with an echo, and the envelope by the beat of two
whistles. Frames whose lags follow on from each other make a burst pulse.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.calls.clicks.filtering import analytic
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import LEAST_CONFIDENCE, Clicks
from workbench.calls.clicks.train import Train
from workbench.core.arrays import Complexes, Floats, at_least
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, no_progress
from workbench.transforms.fft import padded_rfft, zero_padded
from workbench.transforms.stft import fast_size

BATCH = 128
"""Frames that are analysed at once. It bounds memory, and changes no result."""

_FRAME = 0.032  # seconds. It holds four of the longest periods
_BAND, _MOST_BANDS = 768, 7  # bins in each band that is searched by itself, about 24 kHz
_LOWEST = 48  # bins left out, below about 1.5 kHz, where ships and fish pulse
_SMOOTHING = 97  # bins, over which a spectrum is flattened
_LAGS = 1024  # in a frame
_SHORTEST_LAG, _LONGEST_LAG = 7, 256
_FASTEST = 1600.0  # pulses a second. A faster call is traced as a whistle with overtones
_LOG_LIMIT = 1.2  # nepers, so that a few loud tones cannot pass for a comb of many
_FEWEST_BINS = 8  # that share the power, as its participation ratio. Two tones fill about four
_ROUNDING = 1e-4  # What lies so far under a frame's strongest bin may be rounding error.

_CEPSTRAL_PEAK = 2.0  # times the cepstrum's rms
_CORRELATION = 0.15
_FADING = 1.3  # how much less the envelope may correlate after two periods than after one
_GLIDE = 0.08  # the greatest change of log period from one frame to the next
_SKIP = 4  # frames from one pulsed frame to the next, at most
_FEWEST_FRAMES = 3
_EVEN_ODDS = 4.0  # the summed strength of frames at which the confidence is one half
_STEADY, _LONG = 0.03, 3.0  # A machine keeps its rate within this share for so many seconds.
_SAME_RATE = 0.2  # as a share
_SAME_LEVEL = 6.0  # dB
_TINY = 1e-20


class _Frame(NamedTuple):
    """A pulsed frame. `period` is in seconds, and `low` and `high` are in hertz."""

    number: int
    period: float
    strength: float
    low: float
    high: float


def burst_pulses(
    sound: Sound, start: int, stop: int, settings: ClickSettings, progress: Progress = no_progress
) -> list[Train]:
    """The burst pulses in samples `start` to `stop`.

    Pass the mixture, since a separation takes the sidebands of a burst pulse for whistles.
    """
    hop = fast_size(_FRAME * sound.rate / 2)
    runs = _runs(_pulsed_frames(sound, start, stop, hop, progress))
    calls: list[list[_Frame]] = []
    for run in sorted(run for run in runs if len(run) >= _FEWEST_FRAMES):
        if calls and run[0].number - calls[-1][-1].number <= _SKIP:  # a step in the rate
            calls[-1] = sorted(calls[-1] + run)
        else:
            calls.append(run)
    return _mark_machinery([_burst(call, sound, hop, settings) for call in calls])


def with_bursts(clicks: Clicks, bursts: list[Train], settings: ClickSettings) -> Clicks:
    """The table with each burst pulse that is not a buzz whose clicks are counted already.

    Near the shortest interval the detector finds only some of the pulses, so there a burst pulse
    replaces the fast chains within it. It also takes the loose impulses that are about as loud.
    """
    chains = clicks.sequences
    begins, ends = np.reshape([(one.begin, one.end) for one in chains], (-1, 2)).T
    free, kept, added = np.ones(len(clicks), bool), np.ones(len(chains), bool), []
    for chain in chains:
        free[clicks.rows_of(chain)] = False
    for burst in bursts:
        plain = burst.confidence >= LEAST_CONFIDENCE or burst.other_kind == "machinery"
        uncountable = plain and burst.median_interval < 2 * settings.shortest_interval
        counted, parts = np.zeros(len(burst.rates), bool), []
        for place in np.flatnonzero(kept & (begins < burst.end) & (burst.begin < ends)):
            chain = chains[place]
            within = burst.begin - _FRAME < chain.begin and chain.end < burst.end + _FRAME
            if uncountable and within and chain.median_interval < settings.buzz_interval:
                parts.append(place)
            elif chain.number:
                rates = np.interp(burst.rate_times, chain.rate_times, chain.rates, np.inf, np.inf)
                counted |= abs(rates / burst.rates - 1) < _SAME_RATE
        if counted.mean() >= 0.5:
            continue
        kept[parts] = False
        near = np.arange(*np.searchsorted(clicks.time, (burst.begin, burst.end)))
        near = near[free[near] & (abs(clicks.level[near] - burst.level) < _SAME_LEVEL)]
        rows = np.sort(np.concatenate([near, *(clicks.rows_of(chains[part]) for part in parts)]))
        stem = chains[parts[0]].stem if parts else burst.stem
        rows = rows[clicks.stem[rows] == stem]
        free[rows], times = False, clicks.time[rows]
        begin, end = float(times.min(initial=burst.begin)), float(times.max(initial=burst.end))
        added.append(
            replace(burst, begin=begin, end=end, times=times, echoes=clicks.echo[rows], stem=stem)
        )
    return replace(clicks, sequences=(*compress(chains, kept), *added))


def _pulsed_frames(
    sound: Sound, start: int, stop: int, hop: int, progress: Progress
) -> Iterator[_Frame]:
    """Frame n is centred on sample n·hop of the recording, and lies wholly within the span."""
    size, first, last = 2 * hop, -(-start // hop) + 1, stop // hop
    window, bin_width = np.hanning(size).astype(np.float32), sound.rate / size
    bands = int(np.clip(round(hop / _BAND), 1, _MOST_BANDS))

    def batch(number: int) -> Iterator[_Frame]:
        samples = sound.read((number - 1) * hop, (min(number + BATCH, last)) * hop)
        spectra = np.fft.rfft(sliding_window_view(samples, size)[::hop] * window, norm="forward")
        floor = _ROUNDING * abs(spectra).max(axis=1, keepdims=True) + _TINY
        strengths = np.stack(
            [
                _strengths(spectra[:, max(band * _BAND, _LOWEST) : (band + 1) * _BAND], floor)
                for band in range(bands)
            ]
        )
        best = strengths.max(axis=0)
        for frame in np.flatnonzero(best.any(axis=1)).tolist():
            lag, peak = _fundamental_lag(best[frame])
            period = lag / _LAGS / bin_width
            heard = np.flatnonzero(strengths[:, frame, peak]) * _BAND
            low, high = max(heard[0], _LOWEST), min(heard[-1] + _BAND, hop)
            if period * _FASTEST > 1:
                strength = float(best[frame].max())
                yield _Frame(number + frame, period, strength, low * bin_width, high * bin_width)

    numbers = range(first, last, BATCH)
    for done, frames in enumerate(parallel_map(lambda number: list(batch(number)), numbers)):
        progress(done / len(numbers))
        yield from frames


def _strengths(spectra: Complexes, floor: Floats) -> Floats:
    """Indexed [frame, lag]: cepstrum times envelope correlation where both are high, else 0."""
    sizes = abs(spectra)
    logs = np.log(sizes + floor)
    trend = _running_mean(logs, _SMOOTHING)
    gains = np.exp(-trend)
    envelopes = abs(np.fft.ifft(zero_padded(spectra * gains, _LAGS)))
    envelopes -= _running_mean(envelopes, _LONGEST_LAG)
    energies = np.square(_LAGS * abs(np.fft.rfft(envelopes, norm="forward")))
    products = np.fft.irfft(energies.astype(np.complex64))[:, : 2 * _LONGEST_LAG]
    correlations: Floats = products / (products[:, :1] + _TINY)
    # In noise no lag correlates, and the rest of the work is saved.
    rows = np.flatnonzero(correlations[:, _SHORTEST_LAG:_LONGEST_LAG].max(axis=1) > _CORRELATION)
    correlations = _periodic_part(correlations[rows])
    cepstra, power = _cepstra(logs[rows] - trend[rows]), np.square(sizes[rows] * gains[rows])
    is_broad = power.sum(axis=1) ** 2 > _FEWEST_BINS * np.square(power).sum(axis=1)
    pulsed = (cepstra > _CEPSTRAL_PEAK) & (correlations > _CORRELATION) & is_broad[:, None]
    pulsed[:, :_SHORTEST_LAG] = False
    strengths = np.zeros((len(spectra), _LONGEST_LAG), np.float32)
    strengths[rows] = np.where(pulsed, cepstra * correlations, 0)
    return strengths


def _cepstra(ripple: Floats) -> Floats:
    """The cepstra of flattened log spectra, each in units of its own rms."""
    ripple = ripple.clip(-_LOG_LIMIT, _LOG_LIMIT)
    ripple -= ripple.mean(axis=1, keepdims=True)
    rms = at_least(np.linalg.norm(ripple, axis=1, keepdims=True), 0.4 * ripple.shape[1] ** 0.5)
    return np.asarray(_LAGS * abs(padded_rfft(ripple, _LAGS)[:, :_LONGEST_LAG]) / rms)


def _periodic_part(correlations: Floats) -> Floats:
    """The part of each lag's autocorrelation that a period explains. Half the lags are kept."""
    # A period has a trough before it, which the ringing of one click has not.
    correlations = correlations - at_least(np.minimum.accumulate(correlations, axis=1), 0)
    # An echo comes once, and a period comes again.
    again = np.maximum(correlations[:, ::2], correlations[:, 1::2])
    np.maximum(again[:, 1:], correlations[:, 1:-1:2], out=again[:, 1:])
    return np.asarray(np.minimum(correlations[:, :_LONGEST_LAG], _FADING * again))


def _running_mean(rows: Floats, width: int) -> Floats:
    """The running mean along each row, mirrored at the ends. This avoids importing SciPy."""
    mean = rows.mean(axis=1, keepdims=True)  # taken off, to keep the sums small and precise
    padded = np.pad(rows - mean, [(0, 0), (width // 2 + 1, (width - 1) // 2)], "symmetric")
    sums = padded.cumsum(axis=1)
    return np.asarray((sums[:, width:] - sums[:, :-width]) / width + mean)


def _fundamental_lag(strengths: Floats) -> tuple[float, int]:
    """The centroid and peak index of the shortest lag with at least half the top strength."""
    first = int((strengths >= 0.5 * strengths.max()).argmax())
    peak = first + int(strengths[first : first + 3].argmax())
    around = strengths[peak - 1 : peak + 2]
    return float(peak - 1 + around @ np.arange(len(around)) / around.sum()), peak


def _runs(frames: Iterator[_Frame]) -> Iterator[list[_Frame]]:
    """Link frames of like period into runs, across gaps and doublings of the period."""
    runs: list[list[_Frame]] = []
    for frame in frames:
        yield from (run for run in runs if frame.number - run[-1].number > _SKIP)
        runs = [run for run in runs if frame.number - run[-1].number <= _SKIP]
        for run in runs:
            change = abs(np.log(frame.period / run[-1].period))
            doubled = len(run) >= _FEWEST_FRAMES and abs(change - np.log(2)) < _GLIDE
            if doubled or change < _GLIDE * np.sqrt(frame.number - run[-1].number):
                run.append(frame)
                break
        else:
            runs.append([frame])
    yield from runs


def _burst(run: list[_Frame], sound: Sound, hop: int, settings: ClickSettings) -> Train:
    numbers, periods, strengths, lows, highs = np.array(run).T
    times, rates, step = numbers * hop / sound.rate, 1 / periods, hop / sound.rate
    odds = float(strengths.sum() / _EVEN_ODDS) ** 3

    # Level and peak frequency are those of the frame where the pulsing is plainest.
    centre = int(numbers[strengths.argmax()]) * hop
    plainest = analytic(sound, centre - hop, centre + hop, settings.cutoff(sound.rate)).real
    spectrum = abs(np.fft.rfft(plainest * np.hanning(2 * hop)))
    return Train(
        kind="burst pulse",
        begin=float(times[0] - step / 2),
        end=float(times[-1] + step / 2),
        low=float(np.quantile(lows, 0.25)),
        high=float(np.quantile(highs, 0.75)),
        confidence=odds / (1 + odds),
        level=float(20 * np.log10(np.ptp(plainest) + _TINY)),
        peak_frequency=float(spectrum.argmax() / (2 * step)),
        rate_times=times,
        rates=rates,
        other_kind="noise",
        reason=f"Too faint or brief a pulsing, at {np.median(rates):.0f} a second.",
    )


def _mark_machinery(bursts: list[Train]) -> list[Train]:
    """The bursts, with those whose rate stays constant for `_LONG` seconds marked as machinery."""
    if not bursts:
        return []
    frames = np.hstack([(burst.rate_times, burst.rates) for burst in bursts])
    times, rates = frames[:, frames[0].argsort()]
    marked = []
    for burst in bursts:
        rate = burst.median_rate
        near = slice(*np.searchsorted(times, (burst.begin - _LONG, burst.end + _LONG)))
        same = times[near][abs(rates[near] / rate - 1) < _STEADY]
        pauses = np.flatnonzero(np.diff(same) > _LONG / 3) + 1
        stretches = [part for part in np.split(same, pauses) if len(part) and np.ptp(part) > _LONG]
        if any(part[0] < burst.end and burst.begin < part[-1] for part in stretches):
            reason = f"It pulses {rate:.0f} times a second for over {_LONG:g} s without change."
            doubt = min(burst.confidence, 0.2)
            marked.append(replace(burst, confidence=doubt, other_kind="machinery", reason=reason))
        else:
            marked.append(burst)
    return marked
