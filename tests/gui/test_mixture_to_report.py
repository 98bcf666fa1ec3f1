"""The whole path through the real windows, with simulated listeners whose answers are known."""

import csv
import json

import numpy as np
import pytest
from click.testing import CliRunner
from PySide6.QtWidgets import QFileDialog

from tests.gui.listener import take
from tests.listening.tones import tone_test
from tests.support import wav
from workbench.cli import workbench
from workbench.gui.comparing.mix_dialog import MixDialog
from workbench.gui.listening.builder import Builder
from workbench.listening import building

RATE = 48_000
FIRST, SECOND = "consistent dolphin", "ica general"
ANSWERS = {
    "dcr5": {"Ann": {FIRST: 5, SECOND: 2}, "Bo": {FIRST: 4, SECOND: 3}},
    "mushra": {
        "Ann": {FIRST: 80, SECOND: 40, "reference": 100, "anchor35": 10, "anchor70": 30},
        "Bo": {FIRST: 70, SECOND: 52, "reference": 100, "anchor35": 20, "anchor70": 30},
    },
}


def mix(user, monkeypatch, folder):
    time = np.arange(RATE // 4) / RATE
    whistle = 0.3 * np.sin(2 * np.pi * (6000 * time + 8000 * time**2))
    clicks = 0.9 * (np.arange(len(time)) % 1500 == 700)
    clips = [wav(folder / "whistle.wav", whistle, RATE), wav(folder / "clicks.wav", clicks, RATE)]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (list(map(str, clips)), ""))
    user.will_choose(folder)
    user.menu("Mix sounds")
    dialog = user.window.findChild(MixDialog)
    user.click(dialog.add)
    user.click(dialog.mix)
    user.wait(lambda: user.document.channel)
    user.wait()


def build(user, monkeypatch, kind):
    name, ready = next(pair for pair in building.READY_MADE.items() if pair[1]["kind"] == kind)
    monkeypatch.setitem(ready, "pause_s", (0, 0))

    def fill_in(builder):
        builder.show()
        user.wait(lambda: not builder.jobs.title)
        builder.form.title.setText(kind)
        user.choose(builder.form.kind, name)
        builder.form.training.setValue(0)
        builder.form.sets.setValue(1)
        user.click(builder.build_button)
        user.wait(lambda: builder.folder)

    monkeypatch.setattr(Builder, "exec", fill_in)
    monkeypatch.setattr(user.window.shell, "confirm", lambda *_: False)
    user.menu("Build a listening test")


@pytest.mark.parametrize("kind", ANSWERS)
def test_from_mixture_to_report(user, qtbot, monkeypatch, tmp_path, kind):
    mix(user, monkeypatch, tmp_path)
    user.separate()
    user.separate("ica", "general")
    assert [named.name for named in user.document.work.value.separations] == [FIRST, SECOND]
    build(user, monkeypatch, kind)

    user.will_choose(tmp_path / kind)
    for name, scores in ANSWERS[kind].items():
        user.menu("Take a listening test")
        window = user.window.listening.opened
        assert window.isMaximized(), "the scores would show behind it"
        take(window, qtbot, name, lambda _, condition, scores=scores: scores[condition])
        window.close()

    user.menu("Results of a listening test")
    results = user.window.listening.opened
    user.wait(lambda: results.results)
    user.will_choose(tmp_path)
    results.commands["export"].trigger()
    user.wait(lambda: list(tmp_path.rglob("report.html")))
    results.close()

    ann, bo = ANSWERS[kind].values()
    expected = {name: (ann[name] + bo[name]) / 2 for name in ann}
    printed = CliRunner().invoke(workbench, ["results", str(tmp_path / kind), "--json"]).stdout
    assert {row["name"]: row["mean"] for row in json.loads(printed)["conditions"]} == expected
    (report,) = tmp_path.rglob("report.html")
    with report.with_name("conditions.csv").open(encoding="utf-8-sig") as table:
        assert {row["name"]: float(row["mean"]) for row in csv.DictReader(table)} == expected
    assert f"{expected[SECOND]:.1f}" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize("action", ["Take a listening test", "Results of a listening test"])
def test_the_folder_above_a_test_opens_no_window_and_names_the_test(user, tmp_path, action):
    tone_test(tmp_path / "Pod", "dcr6")
    user.will_choose(tmp_path)
    user.menu(action)
    assert "“Pod”" in user.message
    assert user.window.listening.opened is None
