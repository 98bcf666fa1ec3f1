"""How likely it is that a call pulses at each rate in each frame, by a small network."""

from typing import NamedTuple

import numpy as np
import soxr

from workbench.audio.sound import Sound
from workbench.calls.network import forward
from workbench.calls.pulsed.inputs import HOP, Spectrogram, network_input
from workbench.calls.ridges.inputs import RATE
from workbench.core.arrays import Floats
from workbench.core.files import resource

WEIGHTS = resource("networks/pulsed.onnx")

_GRID = 8  # frames to a cell of the network's coarsest layer


class Salience(NamedTuple):
    """`log_odds` and `slopes` are indexed [frame, rate]. A slope is in rates a frame.

    `excess` is the mean square above the noise [frame, bin], with the bins at `hertz`.
    """

    times: Floats
    log_odds: Floats
    slopes: Floats
    excess: Floats
    hertz: Floats


def salience(sound: Sound, start: float, end: float) -> Salience:
    """Of the sound from `start` to `end` seconds."""
    first = int(start / HOP)
    count = _GRID * int(np.ceil((end / HOP - first) / _GRID))
    samples = sound.read(*(round(at * HOP * sound.rate) for at in (first, first + count + 1)))
    peak = float(abs(samples).max()) or 1.0
    samples = soxr.resample(samples / peak, sound.rate, RATE)[: round(count * HOP * RATE)]
    inputs, spectrogram = network_input(samples)
    log_odds, slopes = forward(WEIGHTS, inputs, "outputs")[0].transpose(0, 2, 1)
    times, excess = (first + np.arange(count)) * HOP, _excess(spectrogram) * peak**2
    return Salience(times, log_odds, np.sinh(slopes.clip(-4, 4)), excess, spectrogram.hertz)


def _excess(spectrogram: Spectrogram) -> Floats:
    power, noise = spectrogram
    return np.asarray(((power - noise) * (power > 4 * noise)).T, float)
