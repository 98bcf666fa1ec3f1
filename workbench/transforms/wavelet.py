"""An analytic wavelet transform: Gaussian filters, evenly spaced on a logarithmic axis."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from workbench.core.arrays import Complexes, Floats

SIGMA = 0.6
"""Of each filter, in bandwidths. This puts its half-power points one bandwidth apart."""

_REACH = 3.6 * SIGMA  # a filter is cut off here, 56 dB down


@dataclass(frozen=True)
class Wavelets:
    """Filters from `low` to `high` hertz, `density` to each bandwidth.

    The bandwidth at f is f/q + `least_width`. With no least width, Q is constant and the filters
    are dilations of one wavelet. Coefficients are indexed [band, time], and a sine of amplitude A
    peaks at A/2, as it does in the STFT.
    """

    rate: int
    low: float
    high: float
    q: float = 32.0
    least_width: float = 0.0
    density: float = 1.5

    def bandwidth(self, hertz: Floats | float) -> Floats:
        return np.asarray(hertz / self.q + self.least_width)

    def position(self, hertz: Floats | float) -> Floats:
        """Distance from `low`, on the axis whose unit is one bandwidth."""
        return np.asarray(self.q * np.log(self.bandwidth(hertz) / self.bandwidth(self.low)))

    def hertz(self, position: Floats | float) -> Floats:
        width = self.bandwidth(self.low) * np.exp(np.asarray(position) / self.q)
        return np.asarray((width - self.least_width) * self.q)

    @cached_property
    def centres(self) -> Floats:
        count = int(self.position(self.high) * self.density) + 1
        return self.hertz(np.arange(count) / self.density)

    @cached_property
    def longest_hops(self) -> Floats:
        """For each band, the most samples between coefficients at which none is lost."""
        positions = self.position(self.centres)
        return self.rate / (self.hertz(positions + _REACH) - self.hertz(positions - _REACH))

    @property
    def margin(self) -> int:
        """Samples over which the longest wavelet dies away."""
        return int(4.5 * self.rate / (2 * np.pi * SIGMA * self.bandwidth(self.low)))

    def subbands(self, spectrum: Complexes, bands: range, hop: int) -> Complexes:
        """Coefficients every `hop` samples, from `rfft(samples, norm="forward")`.

        The samples' length must be a multiple of `hop`. The transform wraps around their ends.
        """
        size = 2 * (len(spectrum) - 1)
        count = size // hop
        folded = np.zeros((len(bands), count), spectrum.dtype)
        for row, (first, gains) in zip(folded, filters(self, size)[bands.start :], strict=False):
            # Sampling a band folds its spectrum: bin k lands on k modulo the count.
            passed = (spectrum[first : first + len(gains)] * gains)[:count]
            place = first % count
            fits = min(len(passed), count - place)
            row[place : place + fits] = passed[:fits]
            row[: len(passed) - fits] = passed[fits:]
        coefficients = np.fft.ifft(folded)
        coefficients *= count
        return coefficients

    def forward(self, samples: Floats, hop: int) -> Complexes:
        """Every band's coefficients. The samples' length must be even, and a multiple of `hop`."""
        return self.subbands(np.fft.rfft(samples, norm="forward"), range(len(self.centres)), hop)

    def inverse(self, coefficients: Complexes, hop: int) -> Floats:
        """The sound of every band's coefficients.

        It undoes `forward` exactly from `low` to `high`, if `hop` exceeds none of `longest_hops`,
        and fades out beyond them.
        """
        size = coefficients.shape[1] * hop
        bank = filters(self, size)
        sounding = np.flatnonzero(coefficients.any(axis=1))
        folded = np.fft.fft(coefficients[sounding], norm="forward")
        spectrum = np.zeros(size // 2 + 1, folded.dtype)
        for band, row in zip(sounding, folded, strict=True):
            first, gains = bank[band]
            bins = np.arange(first, first + len(gains))
            spectrum[first : first + len(gains)] += row[bins % len(row)] * gains
        return np.fft.irfft(spectrum / _coverage(self, size), size, norm="forward")


@lru_cache(maxsize=12)
def filters(wavelets: Wavelets, size: int) -> list[tuple[int, Floats]]:
    """Each filter's first bin and its gains, for an FFT of `size` samples."""
    spacing = wavelets.rate / size
    positions = wavelets.position(np.maximum(np.arange(size // 2 + 1), 1e-3) * spacing)
    centres = wavelets.position(wavelets.centres)
    firsts = np.searchsorted(positions, centres - _REACH)
    lasts = np.searchsorted(positions, centres + _REACH)
    return [
        (int(first), np.exp(-0.5 * ((positions[first:last] - centre) / SIGMA) ** 2).astype("f4"))
        for centre, first, last in zip(centres, firsts, lasts, strict=True)
    ]


@lru_cache(maxsize=12)
def _coverage(wavelets: Wavelets, size: int) -> Floats:
    """The filters' summed power in each bin, with a floor so that their skirts are not boosted."""
    total = np.zeros(size // 2 + 1, np.float32)
    for first, gains in filters(wavelets, size):
        total[first : first + len(gains)] += gains**2
    one_step_out = np.exp(-((1 / wavelets.density / SIGMA) ** 2))
    return np.maximum(total, np.float32(one_step_out))
