import os
import signal
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.archive.deployment import contents, is_whole, record, results_in, start, wait_for
from tests.platforms import not_on_windows
from workbench.archive import processes
from workbench.archive.running import run_archive
from workbench.archive.tasks import Job, Separating
from workbench.separation.model.recipe import Recipe

pytestmark = pytest.mark.usefixtures("deployment")


class _FatalJob(Job):
    """Ends the worker that receives it."""

    def __reduce__(self):
        return os._exit, (9,)


def _jobs(task, whole):
    return [_FatalJob(whole.file, whole.folder) if whole.file.name == "bad.wav" else whole]


def test_a_death_is_pinned_on_its_file_and_the_rest_equals_a_run_without_workers(monkeypatch):
    task = Separating(Recipe.named())
    run_archive([Path("in")], Path("here"), task)
    record(Path("in/bad.wav"), seed=5)
    monkeypatch.setattr(Separating, "jobs", _jobs)
    report = run_archive([Path("in")], Path("out"), task, jobs=2)
    (failure,) = report.failed
    assert failure.messages[0].startswith("bad.wav: The worker died")
    assert contents("out") == contents("here")


@pytest.mark.parametrize(
    ("cores", "jobs", "workers", "allowed", "threads"),
    [
        (8, 8, 2, "", 4),
        (8, 8, 3, "", 2),
        (8, 3, 1, "", 3),
        (8, 1, 1, "", 1),
        (2, 8, 8, "", 1),
        (2, 8, 1, "", 2),
        (8, 8, 1, "1", 1),
        (4, 4, 4, "4", 1),
    ],
)
def test_workers_share_the_cores_that_are_allowed(
    monkeypatch, cores, jobs, workers, allowed, threads
):
    monkeypatch.setattr(processes, "cores", lambda: cores)
    monkeypatch.setenv("OMP_NUM_THREADS", allowed)
    assert processes.threads_each(workers, jobs) == threads


def _is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@not_on_windows("there are no process groups to send a signal to")
@pytest.mark.parametrize("ctrl_c", [True, False])
def test_a_stopped_run_leaves_whole_results_and_no_workers(tmp_path, ctrl_c):
    for seed in range(2):
        record(Path(f"in/west/{seed}.wav"), seed, seconds=60)
    words = "separate", tmp_path / "in", "--out", tmp_path / "out", "--jobs", 2
    with start(*words, start_new_session=True) as run:
        wait_for(lambda: len(results_in("out")) == 2)
        workers = psutil.Process(run.pid).children()
        os.killpg(run.pid, signal.SIGINT) if ctrl_c else run.kill()
        said = run.communicate(timeout=30)[1]
    assert len(workers) >= 2 and wait_for(lambda: all(map(_is_gone, workers)))
    assert all(map(is_whole, results_in("out")))
    if ctrl_c:
        assert (run.returncode, said) == (130, "Stopped.\n")
    else:
        run_archive([Path("in/north")], Path("out"), Separating(Recipe.named()))
    assert not list(Path("out").glob(".*"))
