"""Reviewing 2,000 files and 200,000 calls: opening, sorting, filtering, stepping, and being killed.

The files' tables are copies, at different clock times, of those of one generated minute at 96 kHz.
"""

import json
import os
import shutil
import tempfile
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import Qt, QTimer

from tests.benchmarks.harness import first_picture, open_window, report, run_until
from tests.playback.fakes import FakeOutput
from tests.review import generated
from workbench.audio.clock.timeline import Timeline
from workbench.audio.demo import demo_path
from workbench.audio.recording import open_recording
from workbench.calls.whistles.judging.features import FEATURE_VERSION
from workbench.measuring.export import save_measurement
from workbench.playback.player import Player
from workbench.review.filtering import CallFilter
from workbench.store.index import open_index

FILES, CALLS, RATE, SECONDS = 2000, 100, 96_000, 60


def one_minute(root, lines=()):
    """With these lines as its calls, if they are given."""
    random = np.random.default_rng(0)
    samples, whistles = random.normal(0, 0.003, SECONDS * RATE), []
    for start in np.linspace(0.5, SECONDS - 2, CALLS):
        line = generated.line(start, start + 0.7, *random.uniform(5000, 20_000, 2), random.random())
        span = np.arange(round(line.start * RATE), round(line.end * RATE))
        phase = 2 * np.pi * np.cumsum(np.interp(span / RATE, line.times, line.hertz)) / RATE
        samples[span] += 0.03 * np.sin(phase)
        whistles.append(line)
    soundfile.write(root / "minute.wav", samples, RATE)
    found = generated.whistles_in(lines or whistles, stop=len(samples))
    found = replace(found, feature_version=FEATURE_VERSION)
    return save_measurement(root / "minute", found, open_recording(root / "minute.wav"))


def season(root, lines=()):
    source, sound = one_minute(root, lines), root / "sound"
    record, status = (
        json.loads((source / "measurement.json").read_bytes()),
        (root / "minute.wav").stat(),
    )
    sound.mkdir()
    for number in range(FILES):
        start = datetime(2024, 5, 1, tzinfo=UTC) + timedelta(minutes=50 * number)
        name = f"{start:%Y%m%dT%H%M%SZ}"
        os.link(root / "minute.wav", sound / f"{name}.wav")
        folder = root / "results" / name
        shutil.copytree(
            source, folder, copy_function=os.link, ignore=lambda *_: ["measurement.json"]
        )
        timeline = Timeline.continuous(start, SECONDS).to_json()
        record["input"] |= {"name": f"{name}.wav", "timeline": timeline}
        record["receipt"] = {
            "input_bytes": status.st_size,
            "input_modified_ns": status.st_mtime_ns,
            "input_path": str(sound / f"{name}.wav"),
        }
        (folder / "measurement.json").write_text(json.dumps(record), encoding="utf-8")
    return root / "results"


def opening(results):
    """From the command to the list and the first call's pictures."""
    first_picture(demo_path())  # which makes the demo
    began = time.perf_counter()
    open_index(results)  # as `measure` does
    indexing = time.perf_counter() - began
    own, opened = np.min([[*map(first_picture, (demo_path(), results))] for _ in range(3)], axis=0)
    report("The window's own start", own, "s")
    report("Opening 200,000 calls", opened / own, "times", at_most=2)
    report("Making the store anew, if it was deleted", indexing / own, "times")


def rest(window):
    """Until all is drawn, and the next call is prepared."""
    viewer, until = window.review.panel.viewer, time.perf_counter() + 0.1
    run_until(lambda: time.perf_counter() > until and viewer.settled and window.views.settled)


def stalls(window):
    """In the window thread's own processor time, which other programs do not lengthen."""
    panel, ticks, timer = window.review.panel, [], QTimer(interval=2)
    wanted, first = panel.session.filter, panel.session.deployment.effort.min()
    timer.timeout.connect(lambda: ticks.append(time.thread_time()))
    timer.start()
    down, sort = Qt.SortOrder.DescendingOrder, panel.table.sortByColumn
    groups = {
        "sorting": [lambda column=column: sort(column, down) for column in (4, 6, 2, 9, 0)],
        "filtering": [
            lambda: wanted.update(limits=(("confidence", 0.2, 1),)),
            lambda: wanted.update(hours=(3, 20)),
            lambda: wanted.update(span=(first, first + 40 * 86400)),
            lambda: wanted.set(CallFilter()),
        ],
        "judging": [panel.session.accept, panel.session.reject],
        "writing the totals": [
            panel.totals.update,
            lambda: run_until(lambda: not panel.totals.running),
        ],
    }
    for name, actions in groups.items():
        ticks[:] = [time.thread_time()]
        for action in actions:
            action()
            rest(window)
        report(f"Longest stall while {name}", 1000 * np.diff(ticks).max(), "ms", at_most=100)


def stepping(window, output):
    session, waits = window.review.panel.session, []
    session.show_only(np.arange(12) * (CALLS + 7), "One call in each file")
    session.choose(session.shown[0], play=False)
    for _ in session.shown[1:]:
        rest(window)
        window.transport.stop()
        run_until(lambda: not (output.blocks and output.blocks[-1].any()))
        output.blocks.clear()
        start, spent = time.perf_counter(), time.process_time()
        session.accept()
        run_until(lambda: window.views.settled and any(block.any() for block in output.blocks))
        waits.append((time.perf_counter() - start, time.process_time() - spent))
    elapsed, processor = 1000 * np.median(waits, axis=0)
    report("From a verdict to the next call, in another file", elapsed, "ms", at_most=300)
    report("The same, in processor time", processor, "ms")


def kills(root):
    results = generated.make(root)
    confirmed = set().union(*(generated.judge_until_killed(results, n, 1 + n) for n in range(20)))
    stored = generated.reviewers(results)
    report(
        f"Verdicts lost in 20 kills, of {len(confirmed)}", len(confirmed - stored), "", at_most=0
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        results, output = season(Path(folder)), FakeOutput()
        opening(results)
        window = open_window(results, Player(output=output))
        window.show()
        rest(window)
        stalls(window)
        stepping(window, output)
        window.review.panel.totals.lagging = False  # adding up is timed in the archive's benchmark
        window.close()
        kills(Path(folder) / "small")
