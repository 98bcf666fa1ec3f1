"""Teaching: how long it takes for 200,000 calls, and what 40 simulated verdicts achieve.

With no argument it times the window. Given a folder of results and a table of all their whistles,
it judges the calls that Teach asks for by that table, on a copy, and validates the result.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QTimer

from tests.benchmarks import review
from tests.benchmarks.harness import open_window, report, run_until
from tests.playback.fakes import FakeOutput
from tests.teaching import site
from workbench.playback.player import Player
from workbench.review.deployment import open_deployment
from workbench.review.steps import Step
from workbench.teaching.lesson import Teacher
from workbench.validating.pairing import pair
from workbench.validating.scoring import validate
from workbench.validating.truth import truth_from_files

ROUNDS, EACH = 2, 20


def speed(root):
    """In processor time, which other programs do not lengthen."""
    calls = site.lines(np.random.default_rng(0), review.CALLS // len(site.SOURCES))
    results = review.season(root, [call.contour for call in calls])
    deployment = open_deployment(results)
    step = Step(deployment, "Ana")
    for source in site.SOURCES:
        rows = site.rows_of(deployment, source, range(4))
        step.judge(rows, "accepted" if "dolphin" in source else "rejected")
    step.do()
    window = open_window(results, Player(output=FakeOutput()))
    window.show()
    review.rest(window)
    panel, ticks, timer = window.review.panel, [time.thread_time()], QTimer(interval=2)
    timer.timeout.connect(lambda: ticks.append(time.thread_time()))
    timer.start()
    began = time.process_time()
    panel.teaching.teach()
    run_until(lambda: panel.session.deployment.index.detector)
    report("Teaching, and judging 200,000 calls again", time.process_time() - began, "s", at_most=5)
    review.rest(window)
    report("Longest stall meanwhile", 1000 * np.diff(ticks).max(), "ms", at_most=100)
    panel.totals.lagging = False  # adding up is timed in the archive's benchmark
    window.close()


def simulated_verdicts(results, table):
    """The figures are of the calls that got no verdict."""
    deployment = open_deployment(results)
    truth, calls = truth_from_files(deployment.index, [table], "all"), deployment.calls

    def is_true(row):
        boxes = [one.geometry for one in truth.calls.get(calls.file[row], ())]
        return bool(pair([deployment.contour(row)], boxes)[0])

    before, found = calls.whistles(), validate(deployment.index, truth).scores[0].recall.value
    teacher = Teacher(deployment)
    judged = teacher.judgement(None)
    for _ in range(ROUNDS):
        step = Step(deployment, "Simulated")
        for row in teacher.to_check(judged)[:EACH]:
            step.judge([row], "accepted" if is_true(row) else "rejected")
        step.do()
        deployment.use(judged := teacher.judgement(teacher.teach().detector))
    unchecked = calls.verdict.among([""])
    false = [
        sum(not is_true(r) for r in rows[unchecked[rows]]) for rows in (before, calls.whistles())
    ]
    gone = 100 * (1 - false[1] / max(false[0], 1))
    report(f"False whistles gone, of {false[0]} with no verdict", gone, "%", at_least=80)
    lost = found - validate(deployment.index, truth).scores[0].recall.value
    report(f"Recall lost, from {found:.0%}", 100 * lost, "points", at_most=4)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        if sys.argv[1:]:
            copy = shutil.copytree(sys.argv[1], Path(folder, "results"))
            simulated_verdicts(copy, Path(sys.argv[2]))
        else:
            speed(Path(folder))
