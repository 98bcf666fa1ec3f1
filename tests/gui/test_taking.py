import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from PySide6.QtWidgets import QApplication, QWidget

from tests.gui.driving import pixels
from tests.gui.listener import ENTER, SPACE, go_on, hear, press, respond, sit_down, take, wait
from tests.listening.tones import RATE, TONES, spoil, tone_test
from tests.playback.fakes import pitch
from workbench.cli import workbench
from workbench.gui.listening import pages
from workbench.gui.listening.taking import TakingWindow
from workbench.listening.store import read_ratings
from workbench.playback.player import Player

POINTS = {"reference": 5, "wiener": 4, "median": 2}
PERCENT = {"reference": 100, "wiener": 73, "median": 41, "anchor70": 20, "anchor35": 0}


def points(item, condition):
    return POINTS[condition]


@pytest.fixture
def opened(qtbot, tmp_path, output, monkeypatch):
    monkeypatch.setattr(pages, "output_devices", lambda: list(output.devices))

    def open_test(kind, **settings):
        window = TakingWindow(tone_test(tmp_path, kind, **settings), Player(output))
        qtbot.addWidget(window)
        return window

    return open_test


@pytest.fixture
def at_trial(opened, qtbot):
    def reach(kind, **settings):
        window = opened(kind, **settings)
        sit_down(window, qtbot, "Ann")
        go_on(window, qtbot)
        return window

    return reach


@pytest.mark.parametrize(
    ("kind", "answers", "expected"),
    [
        ("dcr5", POINTS, {"wiener": 4, "median": 2}),
        ("dcr6", {"wiener": 6, "median": 1}, {"wiener": 6, "median": 1}),
        ("ccr", POINTS, {"wiener": -1, "median": -3}),
        ("abx", {"wiener": True, "median": False}, {"wiener": 1, "median": 0}),
        ("mushra", PERCENT, PERCENT),
    ],
)
def test_each_kind_is_taken_by_keyboard(opened, qtbot, kind, answers, expected):
    window = opened(kind, training=1)
    take(window, qtbot, "Ann", lambda item, condition: answers[condition])
    rows = read_ratings([window.folder]).rows
    assert sorted((row.condition, row.score) for row in rows) == sorted(expected.items())
    assert all(row.seconds > 0.06 for row in rows)
    assert window.page.heading.text() == "Thank you"


def test_a_pair_is_heard_in_order_after_its_pause_before_it_can_be_rated(at_trial, qtbot, output):
    window = at_trial("dcr5", pause_s=[0.4, 0.4], seconds=0.2)
    respond(window, qtbot, points)
    go_on(window, qtbot)
    press(window, "5", ENTER)
    assert not window.page.response
    wait(window, qtbot, lambda: window.trial_player.heard)
    sound = output.heard()
    loud = np.flatnonzero(np.abs(sound) > 1e-4)
    last_gap = np.flatnonzero(np.diff(loud) > 0.35 * RATE)[-1]
    pair = sound[loud[last_gap + 1] : loud[-1]]
    heard = [pitch(half, RATE) for half in np.array_split(pair, 2)]
    assert heard == pytest.approx([TONES["reference"], TONES[window.trial.condition]], abs=10)


def test_the_pause_holds_back_sounds_that_the_listener_starts(at_trial):
    window = at_trial("abx", pause_s=[30, 30])
    press(window, "a")
    assert not window.trial_player.playing


def test_a_pair_cut_short_cannot_be_rated(at_trial, qtbot):
    window = at_trial("ccr", seconds=0.6)
    wait(window, qtbot, lambda: window.trial_player.in_second_half)
    press(window, SPACE, "4")
    assert not window.page.response


def test_switching_keeps_the_place_and_dips_alike_for_every_sound(at_trial, qtbot, output):
    window = at_trial("abx", seconds=8)
    hear(window, qtbot, "a", 0)
    start = len(output.heard())
    for count, (key, index) in enumerate((("x", 2), ("b", 1)), 1):  # X is one of its neighbours
        hear(window, qtbot, key, index)
        assert window.trial_player.player.position > (count + 0.9) * RATE / 2
    sound = output.heard()[start:]
    peak = np.abs(sound).max()
    assert np.abs(np.diff(sound)).max() < 1.05 * peak * 2 * np.pi * max(TONES.values()) / RATE
    envelope = np.abs(sound[: len(sound) // 48 * 48]).reshape(-1, 48).max(axis=1)
    assert np.count_nonzero(np.diff((envelope < 0.2 * peak).astype(int)) == 1) >= 2


def test_only_the_slider_of_the_sound_played_moves(at_trial, qtbot):
    window = at_trial("mushra")
    assert not any(slider.isEnabled() for slider in window.page.sliders)
    hear(window, qtbot, "a", 1)
    hear(window, qtbot, "b", 2)
    assert [s.isEnabled() for s in window.page.sliders] == [False, True, False, False, False]
    assert not window.page.onward.isEnabled()


@pytest.mark.parametrize("kind", ["dcr6", "ccr", "abx", "mushra"])
def test_nothing_shown_depends_on_the_conditions(at_trial, qtbot, kind):
    window = at_trial(kind)
    pictures = []
    for _ in range(1 if kind == "mushra" else 2):
        wait(window, qtbot, lambda: kind in ("abx", "mushra") or window.trial_player.heard)
        words = " ".join(
            str(widget.property(name))
            for widget in (window, *window.findChildren(QWidget))
            for name in ("text", "toolTip", "accessibleName", "objectName", "windowTitle")
        )
        assert not [w for w in ("wiener", "median", "anchor", "whistle", ".wav") if w in words]
        for _ in range(3):  # Qt shows a new page's comment box, and lays it out, by posted events.
            QApplication.sendPostedEvents()
        pictures.append(pixels(window.page))
        respond(window, qtbot, lambda *_: 3)
        go_on(window, qtbot)
    assert np.array_equal(pictures[0], pictures[-1])


def test_a_lost_device_stops_the_rating_until_another_is_chosen(at_trial, qtbot, output):
    window = at_trial("dcr5", seconds=0.3)
    trial = window.trial
    wait(window, qtbot, lambda: window.trial_player.playing)
    output.devices.clear()
    output.unplug()
    qtbot.waitUntil(lambda: "is gone" in window.banner.text)
    press(window, "5")
    assert not window.page.response

    window.level_action.trigger()
    qtbot.waitUntil(lambda: not window.busy)
    press(window, SPACE)
    assert "no sound" in window.banner.text
    assert not window.page.onward.isEnabled()
    output.devices += ["Speakers", "Headphones"]
    window.page.rescan.click()
    window.page.device.activated.emit(window.page.device.findText("Headphones"))
    hear(window, qtbot, SPACE, 0)
    go_on(window, qtbot)
    go_on(window, qtbot)
    assert (window.trial, output.streams[-1].name) == (trial, "Headphones")


def test_a_sound_that_changes_during_the_test_is_not_played(opened, qtbot):
    window = opened("dcr5", items=("one", "two"))
    sit_down(window, qtbot, "Ann")
    spoil(window.folder / "median.wav")
    with pytest.raises(AssertionError, match="A sound has changed"):
        go_on(window, qtbot)
        while True:
            respond(window, qtbot, points)
            go_on(window, qtbot)
    answered = len(window.session.answers)
    press(window, ENTER)
    qtbot.waitUntil(lambda: not window.busy)
    assert len(window.session.answers) == answered


def test_the_command_refuses_a_sound_that_changed_since_the_test_was_built(tmp_path):
    tone_test(tmp_path, "abx", checksums=f'{{ "median.wav" = "{"0" * 64}" }}')
    result = CliRunner().invoke(workbench, ["listen", str(tmp_path)])
    assert result.exit_code == 1
    assert "median.wav has changed" in result.output


DOOMED = """
import sys
from pathlib import Path
from pytestqt.qt_compat import qt_api
from pytestqt.qtbot import QtBot
from tests.gui.listener import take
from tests.playback.fakes import FakeOutput
from workbench.gui.app import application
from workbench.gui.listening import pages, taking
from workbench.playback.player import Player

qt_api.set_qt_api("pyside6")
pages.output_devices = list
app = application()
window = taking.TakingWindow(Path(sys.argv[1]), Player(FakeOutput()))
take(window, QtBot(None), "Ann", lambda *_: 1, trials=3)
print(window.place.text(), window.trial, flush=True)
app.exec()
"""


def test_after_a_kill_the_listener_resumes_at_the_same_trial(opened, qtbot):
    window = opened("dcr5", items=("one", "two", "three"))
    with subprocess.Popen(
        [sys.executable, "-c", DOOMED, window.folder],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            reached = process.stdout.readline().strip()
            assert process.poll() is None
        finally:
            process.kill()
    sit_down(window, qtbot, "Ann")
    go_on(window, qtbot)
    assert reached == f"Trial 4 of 6 {window.trial}" == f"{window.place.text()} {window.trial}"
    for _ in range(3):
        respond(window, qtbot, lambda *_: 5)
        go_on(window, qtbot)
    rows = read_ratings([window.folder]).rows
    assert [row.score for row in rows] == [1, 1, 1, 5, 5, 5]
    assert len({(row.item, row.condition) for row in rows}) == 6
