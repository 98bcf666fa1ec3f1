"""librosa's gains, and consistent separation's speed beside it. Needs the `benchmarks` extra."""

import os
import statistics
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import librosa
import numpy as np

from tests.benchmarks import mixtures, scores
from tests.benchmarks.harness import python, report, seconds
from tests.support import excerpt_of, wav
from workbench.core.memory import reuse_freed_memory
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.blocks import separate_block
from workbench.transforms.blocks import Block

RATE = 96_000


def hpss(samples):
    """With the settings that score best on the suites."""
    parts = librosa.decompose.hpss(librosa.stft(samples, n_fft=128), kernel_size=31, margin=2)
    return [librosa.istft(part, length=len(samples)) for part in parts]


def quality():
    """librosa's gain, on the sets on which `scores` gives that of consistent separation."""
    for name, group in scores.SETS.items():
        if group.method == "consistent" and group.preset == "dolphin":
            gains = []
            for scene in group.scenes():
                whistles, clicks = hpss(scene.mixture)
                rest = scene.mixture - whistles - clicks
                stems = {"whistles": whistles, "clicks": clicks, "background": rest}
                gains.append(group.gain(scene, stems))
            report(f"{name}: mean gain by librosa", np.mean(gains), "dB")


def speed(folder):
    scenes = mixtures.suite("whistles-clicks-noise")
    samples = np.resize(np.concatenate([scene.mixture for scene in scenes]), 60 * RATE)
    samples = samples.astype(np.float32)
    path = wav(folder / "minute.wav", samples, RATE)

    def command():
        out = tempfile.mkdtemp(dir=folder)  # a new one, since finished results are skipped
        python("-m", "workbench", "separate", path, "--out", out)

    # Each side is compiled first: an installed program has its bytecode.
    with patch.dict(os.environ, PYTHONDONTWRITEBYTECODE="", PYTHONPYCACHEPREFIX=str(folder)):
        command()
        ours = statistics.median(seconds(command) for _ in range(3))
    hpss(samples[:RATE])
    theirs = seconds(lambda: hpss(samples))
    report("workbench separate, 60 s at 96 kHz", ours, "s")
    report("  the librosa call alone", theirs, "s")
    report("  speed against librosa", theirs / ours, "times", at_least=2)

    excerpt, recipe = excerpt_of(path, end=2), Recipe.named()
    began = time.process_time()
    for _ in range(10):
        separate_block(excerpt, Block(0, excerpt.stop), recipe)
    report("A block of 2 s at 96 kHz, processor time", (time.process_time() - began) * 100, "ms")


def main():
    reuse_freed_memory()
    with tempfile.TemporaryDirectory() as folder:
        quality()
        speed(Path(folder))


if __name__ == "__main__":
    main()
