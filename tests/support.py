"""What many tests need: real recordings, small files, and scores."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from workbench.audio.recording import open_recording
from workbench.comparing.metrics import si_sdr as si_sdr
from workbench.separation.model.excerpt import Excerpt

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def shared_file(name):
    """A real recording under the data folder. Their licences keep them out of the repository."""
    path = SHARED / "data" / name
    if not path.exists():
        pytest.skip(f"needs the recording {name} in ../shared/data")
    return path


def wav(path, samples, rate):
    soundfile.write(path, samples, rate, subtype="FLOAT")
    return path


def excerpt_of(path, **bounds):
    return Excerpt.of(open_recording(path).channel(1), **bounds)


def tone(hertz, seconds, rate, amplitude=0.5):
    time = np.arange(round(seconds * rate)) / rate
    return (amplitude * np.sin(2 * np.pi * hertz * time)).astype(np.float32)


def level(samples, reference):
    """Energy against that of `reference`, in dB."""
    energies = [np.sum(np.square(x, dtype=float)) + 1e-300 for x in (samples, reference)]
    return 10 * np.log10(energies[0] / energies[1])
