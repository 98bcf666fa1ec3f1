"""Long excerpts: python -m tests.benchmarks.blocks [growth | joins] [METHOD or SUITE ...]

`growth` runs `workbench separate` on 30 s and 300 s, each in a new process (Linux and macOS).
`joins` repeats scenes of ../shared/scenes.toml for 30 s, and scores them whole and in blocks.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np

from tests.benchmarks.harness import report
from tests.separation.methods.test_contract import scene
from tests.support import ROOT, SHARED, excerpt_of, wav
from workbench.separation.methods.registry import METHODS
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.run import separate
from workbench.separation.running.whole import separate_whole

RATE = 96_000
SCENES = {"whistles-clicks": 3, "crossing-whistles": 3, "voices": 9, "everyday": 3}  # evenly spaced


def cost(path, *options):
    """Processor seconds and peak megabytes."""
    command = [sys.executable, "-c", "from workbench.cli import main; main()", "separate", path]
    with tempfile.TemporaryDirectory() as out:
        with subprocess.Popen(
            [*command, "--out", out, *options], cwd=ROOT, stdout=subprocess.DEVNULL
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return usage.ru_utime + usage.ru_stime, megabytes


def growth(folder, *methods):
    paths = [wav(folder / f"{n}.wav", np.tile(scene(RATE, 1), n), RATE) for n in (30, 300)]
    for method in methods or METHODS:
        short, long = (cost(path, "--method", method) for path in paths)
        report(f"{method}: processor time for 300 s", long[0], "s")
        report(f"{method}: against 30 s", long[0] / short[0], "times", at_most=11)
        report(f"{method}: peak memory for 300 s", long[1], "MB")
        report(f"{method}: against 30 s", long[1] / short[1], "times", at_most=1.25)


def joins(folder, *suites):
    from tests.benchmarks.mixtures import score  # `growth` needs no recordings

    recipes = tomllib.loads((SHARED / "scenes.toml").read_text(encoding="utf-8"))
    for name in suites or SCENES:
        suite = recipes["suite"][name]
        options = dict(zip(suite["arguments"][::2], suite["arguments"][1::2], strict=True))
        sources = int(options.get("--sources", 0)) or None
        recipe = Recipe.named(options["--method"], options.get("--preset", "dolphin"), {}, sources)
        scenes, losses = score.build_scenes(recipes, suite, [SHARED / "data"]), []
        for short in scenes[:: len(scenes) // SCENES[name]][: SCENES[name]]:
            tiled = [np.resize(source, 30 * short.rate) for source in short.sources]
            long = score.Scene(short.name, short.rate, tiled)
            excerpt = excerpt_of(wav(folder / "scene.wav", long.mixture, long.rate))
            whole, in_blocks = (
                score.score_stems(long, stems_of(run(excerpt, recipe)), suite.get("stems"))
                for run in (separate_whole, separate)
            )
            print(f"  {short.name}: {whole:.2f} dB whole, {in_blocks:.2f} dB in blocks")
            losses.append(whole - in_blocks)
        report(f"{name}: lost in blocks", np.mean(losses), "dB", at_most=0.2)


def stems_of(separation):
    return {stem.name: stem.samples.astype(float) for stem in separation.stems}


if __name__ == "__main__":
    for measure in (growth, joins):
        if sys.argv[1:2] in ([], [measure.__name__]):
            with tempfile.TemporaryDirectory() as scratch:
                measure(Path(scratch), *sys.argv[2:])
