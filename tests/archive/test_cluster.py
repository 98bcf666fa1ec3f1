import json
import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from tests.archive.deployment import contents, record, results_in, start, wait_for
from tests.support import ROOT
from workbench.archive.running import run_archive
from workbench.archive.tasks import Separating
from workbench.errors import WorkbenchError
from workbench.separation.recipe import Recipe

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("deployment")

FILES = 16


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, and its two workers by name. They run in a folder of their own."""
    (home := tmp_path / "cluster").mkdir()

    def dask(*words):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"],
            cwd=home,
            env=os.environ | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(home)},
            stderr=subprocess.DEVNULL,
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    def address():
        with suppress(OSError, ValueError):
            return json.loads((home / "scheduler.json").read_bytes())["address"]

    shared = "--scheduler-file", "scheduler.json", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:
        dask("scheduler", "--port", "0", *shared)
        worker = "worker", *shared, "--nthreads", "1", "--no-nanny", "--name"
        workers = {name: dask(*worker, name) for name in ("doomed", "spared")}
        yield wait_for(address), workers


def test_a_cluster_that_loses_a_worker_writes_what_a_local_run_does(cluster, tmp_path):
    address, workers = cluster
    for seed in range(2, FILES):
        record(Path(f"in/west/{seed}.wav"), seed, seconds=2)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
        known = client.scheduler_info()["workers"]
        (doomed,) = (place for place, worker in known.items() if worker["name"] == "doomed")
        words = "separate", tmp_path / "in", "--out", tmp_path / "out", "--scheduler", address
        with start(*words) as run:
            wait_for(lambda: results_in("out") and client.processing()[doomed])
            workers["doomed"].kill()
            finished = len(results_in("out"))
            said = run.communicate(timeout=60)[1]
    assert finished < FILES
    assert (run.returncode, said) == (0, f"{FILES} done.\n")
    run_archive([Path("in")], Path("local"), Separating(Recipe.named()))
    assert contents("out") == contents("local")


def test_an_address_that_is_none_is_a_plain_error():
    with pytest.raises(WorkbenchError, match="No Dask scheduler"):
        run_archive([Path("in")], Path("out"), Separating(Recipe.named()), scheduler="oops://")
    assert not contents("out")
