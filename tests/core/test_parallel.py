import subprocess
import sys
import threading
import time

import pytest

from tests.support import ROOT
from workbench.core import parallel
from workbench.core.errors import Cancelled
from workbench.core.parallel import concurrently, parallel_map
from workbench.core.progress import no_progress


@pytest.fixture
def threads(monkeypatch):
    return lambda count: monkeypatch.setattr(parallel._pool, "threads", count)


@pytest.mark.parametrize("count", [1, 2, 4])
def test_nested_work_keeps_its_order_and_its_limit(threads, count):
    threads(count)
    seen = set()

    def inner(number):
        seen.add(threading.get_ident())
        time.sleep(0.001 * (number % 3))
        return number

    rows = parallel_map(lambda n: list(parallel_map(inner, range(n, n + 5))), range(0, 40, 5))
    assert [number for row in rows for number in row] == list(range(40))
    assert len(seen) <= count


def test_items_run_at_once(threads):
    threads(3)
    meeting = threading.Barrier(3, timeout=30)
    assert sorted(parallel_map(lambda _: meeting.wait(), range(3))) == [0, 1, 2]


def test_a_failure_is_raised_in_its_turn_and_ends_the_work(threads):
    threads(2)
    begun = []

    def work(number):
        begun.append(number)
        return 1 / (number - 2)

    results = parallel_map(work, range(100))
    assert [next(results), next(results)] == [-0.5, -1]
    with pytest.raises(ZeroDivisionError):
        next(results)
    assert max(begun) < 6


def test_the_second_task_stops_when_the_first_fails(threads):
    threads(2)
    begun, ended = threading.Event(), []

    def first(_):
        begun.wait(30)
        raise ValueError

    def second(progress):
        begun.set()
        try:
            while True:
                progress(0)
                time.sleep(0.001)
        except Cancelled:
            ended.append(True)
            raise

    with pytest.raises(ValueError):
        concurrently(first, second, no_progress)
    assert ended


def test_a_thread_that_holds_a_lock_takes_on_no_outer_work(threads):
    """As when the tracer's blocks read a live stem, which is separated under a lock."""
    threads(3)
    lock = threading.Lock()

    def inner(_):
        time.sleep(0.002)

    def outer(number):
        if not lock.acquire(blocking=False):
            return holder == [threading.get_ident()]
        holder[:] = [threading.get_ident()]
        list(parallel_map(inner, range(8)))
        holder.clear()
        lock.release()
        return False

    holder = []
    for _ in range(10):
        assert not any(parallel_map(outer, range(20)))


def test_python_exits_while_a_map_is_left_unfinished():
    script = """
import time
from workbench.core import parallel

def delays():
    yield from (0, 1000)
    while parallel._pool._queue:  # until the workers have both
        time.sleep(0.01)

parallel._pool.threads = 3
results = parallel.parallel_map(time.sleep, delays())
next(results)
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, timeout=30, check=True)
