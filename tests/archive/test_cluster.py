import json
import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from tests.archive.deployment import contents, record, results_in, start, wait_for
from tests.platforms import not_under_wine
from tests.support import ROOT
from workbench.archive.running import run_archive
from workbench.archive.tasks import Separating
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.separation.model.recipe import Recipe

distributed = pytest.importorskip("distributed")
pytestmark = [
    pytest.mark.usefixtures("deployment"),
    not_under_wine("Dask waits for ever for the clock to tick as coarsely as on Windows"),
]

FILES = 16


@pytest.fixture
def cluster(tmp_path):
    """A client of a real scheduler, and the processes by name, which run in a folder apart."""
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
        processes = {"scheduler": dask("scheduler", "--port", "0", *shared)}
        worker = "worker", *shared, "--nthreads", "1", "--no-nanny", "--name"
        processes |= {name: dask(*worker, name) for name in ("doomed", "spared")}
        # A run that hangs ends with its scheduler, and so fails its test.
        (watchdog := threading.Timer(150, processes["scheduler"].kill)).start()
        stack.callback(watchdog.cancel)
        with distributed.Client(wait_for(address), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes


def address_of(name, client):
    known = client.scheduler_info()["workers"]
    return next(address for address, worker in known.items() if worker["name"] == name)


def die_when_asked_for_a_result(dask_worker):
    dask_worker.handlers["get_data"] = lambda **request: os._exit(1)


def finish_no_job(dask_worker):
    dask_worker.executor.submit(time.sleep, 150)  # takes its only thread


@contextmanager
def separating_on(client):
    paths = Path("in").absolute(), "--out", Path("out").absolute()
    with start("separate", *paths, "--scheduler", client.scheduler.address) as run:
        try:
            yield run
        finally:
            run.kill()


def test_a_cluster_that_loses_a_worker_writes_what_a_local_run_does(cluster):
    client, processes = cluster
    for seed in range(2, FILES):
        record(Path(f"in/west/{seed}.wav"), seed, seconds=2)
    doomed = address_of("doomed", client)
    with separating_on(client) as run:
        wait_for(lambda: results_in("out") and client.processing()[doomed])
        processes["doomed"].kill()
        finished = len(results_in("out"))
        said = run.communicate(timeout=60)[1]
    assert finished < FILES
    assert (run.returncode, said) == (0, f"{FILES} done.\n")
    run_archive([Path("in")], Path("local"), Separating(Recipe.named()))
    assert contents("out") == contents("local")


def test_a_result_that_is_lost_with_its_worker_is_quietly_made_again(cluster):
    client, processes = cluster
    client.run(die_when_asked_for_a_result, workers=[address_of("doomed", client)])
    with separating_on(client) as run:
        said = run.communicate(timeout=60)[1]
    assert processes["doomed"].wait(timeout=60) == 1
    assert (run.returncode, said) == (0, "2 done.\n")
    assert len(results_in("out")) == 2


def test_a_run_can_be_stopped_while_a_lost_result_waits_for_a_worker(cluster):
    client, processes = cluster
    client.run(die_when_asked_for_a_result)

    def stop_once_all_are_dead(status):
        if all(processes[name].poll() for name in ("doomed", "spared")):
            raise Cancelled

    with pytest.raises(Cancelled):
        run_archive(
            [Path("in")],
            Path("out"),
            Separating(Recipe.named()),
            scheduler=client.scheduler.address,
            watch=stop_once_all_are_dead,
        )
    assert not contents("out")


def test_a_file_that_the_scheduler_gives_up_is_named_and_the_rest_is_done(cluster):
    client, processes = cluster
    client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))
    doomed = address_of("doomed", client)
    client.run(finish_no_job, workers=[doomed])
    with separating_on(client) as run:
        wait_for(lambda: results_in("out") and client.processing()[doomed])
        processes["doomed"].kill()
        said = run.communicate(timeout=60)[1]
    (done,) = results_in("out")
    lost = Path("in", "south" if "north" in done.parts else "north")
    assert str(lost) in said
    assert "Every worker that tried it died" in said
    assert run.returncode == 1


def test_a_scheduler_that_dies_ends_the_run_with_one_plain_line(cluster):
    client, processes = cluster
    client.run(finish_no_job)
    address = client.scheduler.address
    with separating_on(client) as run:
        wait_for(lambda: all(client.processing().values()))
        client.close()
        processes["scheduler"].kill()
        said = run.communicate(timeout=60)[1]
    (line,) = said.splitlines()
    assert f"The scheduler at {address} has stopped" in line
    assert run.returncode != 0
    assert not contents("out")


def test_an_address_that_is_none_is_a_plain_error():
    with pytest.raises(WorkbenchError, match="No Dask scheduler"):
        run_archive([Path("in")], Path("out"), Separating(Recipe.named()), scheduler="oops://")
    assert not contents("out")
