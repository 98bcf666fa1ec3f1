"""Kills a process twenty times while it saves a project, and counts the saves that are lost."""

import itertools
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests.benchmarks.harness import report
from tests.project.works import example_work, two_whistles
from tests.support import ROOT, excerpt_of
from workbench.core.errors import WorkbenchError
from workbench.document.snapshot import Snapshot
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.project.finding import fingerprint
from workbench.project.storing import open_project, save_project
from workbench.separation.model.recipe import Recipe

KILLS = 20


def keep_saving(path):
    """Each save writes a new data file and removes the last one. Prints those that finished."""
    project = open_project(path)
    work = project.snapshot.work
    for number in itertools.count(int(work.separations[1].name) + 1):
        rekeyed = replace(work.separation.decomposition, key=f"{number:032x}")
        work = work.revised(replace(work.separation, decomposition=rekeyed)).renamed(1, str(number))
        save_project(path, replace(project.snapshot, work=work), project.fingerprint)
        print(number, flush=True)


def samples(work):
    return np.array([stem.samples for kept in work.separations for stem in kept.separation.stems])


def main(folder):
    excerpt = excerpt_of(recording := two_whistles(folder / "pod.wav"))
    work, path = example_work(excerpt).renamed(1, "0"), folder / "pod.workbench"
    shown = Region(0, 100, 0.0, 100.0), DisplaySettings(), None, 0, None
    snapshot = Snapshot(excerpt.channel, *shown, Recipe.named(), work)
    save_project(path, snapshot, fingerprint(recording))
    command, delays, lost = [sys.executable, "-m", __spec__.name, path], random.Random(0), 0
    for _ in range(KILLS):
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as saver:
            first = saver.stdout.readline()
            time.sleep(delays.uniform(0, 0.2))
            saver.kill()
            finished = int((first + saver.stdout.read()).split()[-1])
        try:
            back = open_project(path).snapshot.work
            whole = np.array_equal(samples(back), samples(work))
            lost += not whole or int(back.separations[1].name) < finished
        except WorkbenchError:
            lost += 1
    report("Kills that left a file half written", len(list(folder.rglob("*.partial"))), "")
    report(f"Saves lost in {KILLS} kills", lost, "", at_most=0)


if __name__ == "__main__":
    if sys.argv[1:]:
        keep_saving(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(Path(temporary))
