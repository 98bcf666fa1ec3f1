"""Simulated judges confirm whistle types."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLabel

from tests.gui.listener import go_on, hear, press, sit_down, wait
from tests.gui.test_builder import built, opened
from tests.listening.tones import tone_test
from tests.support import wav
from workbench.gui.listening import pages
from workbench.gui.listening.taking import TakingWindow
from workbench.listening.gathering import gather
from workbench.listening.results import analyse
from workbench.playback.player import Player
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.run import separate

RATE = 48_000


def two_types():
    """Three rising whistles and three falling ones, in turn."""
    time = np.arange(RATE // 4) / RATE
    fade = np.minimum(1, np.minimum(time, time[::-1]) / 0.01)
    parts = []
    for turn in range(6):
        hertz = (7000 + 20_000 * time if turn % 2 else 16_000 - 16_000 * time) + 60 * turn
        parts.append(np.pad(0.1 * fade * np.sin(2 * np.pi * np.cumsum(hertz) / RATE), RATE // 8))
    sound = np.concatenate(parts)
    return sound + np.random.default_rng(0).normal(0, 0.002, len(sound))


@pytest.fixture
def builder(user, tmp_path, output, monkeypatch):
    monkeypatch.setattr(pages, "output_devices", lambda: list(output.devices))
    user.open(wav(tmp_path / "pod.wav", two_types(), RATE))
    recipe = Recipe.named("calls", changes={"calls.least_confidence": 0.05}, sources=3)
    user.document.add_separation(separate(user.document.excerpt, recipe))
    return opened(user)


def seated(qtbot, output, folder, name):
    window = TakingWindow(folder, Player(output))
    qtbot.addWidget(window)
    if window.plan.judge_by == "picture":
        window.show()
        window.page.name.setText(name)
        go_on(window, qtbot)
    else:
        sit_down(window, qtbot, name)
    return window


def test_two_judges_match_whistles_on_two_laptops(user, builder, qtbot, output, tmp_path):
    builder.form.training.setValue(0)
    plan = built(user, builder, tmp_path)
    assert (plan.kind, len(plan.templates), len(plan.items)) == ("matching", 2, 6)
    laptops = builder.folder, shutil.copytree(builder.folder, tmp_path / "other")
    doubtful = next(item for item in plan.items if not item.template)
    for laptop, errs in zip(laptops, (False, True), strict=True):
        window = seated(qtbot, output, laptop, f"judge {errs}")
        go_on(window, qtbot)
        shown = [
            one.text() for kind in (QLabel, QAbstractButton) for one in window.findChildren(kind)
        ]
        assert not any(
            item.name in text or item.type in text for item in plan.items for text in shown
        )
        while trial := window.trial:
            wait(window, qtbot, lambda window=window: 0 in window.trial_player.heard)
            place = trial.sounds.index(trial.against) ^ (errs and trial.item == doubtful.name)
            press(window, "ab"[place])
            wait(window, qtbot, lambda window=window: window.page.may_answer)
            press(window, "4")
            go_on(window, qtbot)
    found = analyse(gather(laptops)).agreement
    assert found.among_judges == pytest.approx(7 / 15)
    assert (found.disputes[0].whistle, found.judges[0].similarity) == (doubtful.name, 4)


def test_free_sorting_resumes_and_an_earlier_whistle_can_be_moved(
    user, builder, qtbot, output, tmp_path
):
    user.choose(builder.form.kind, "Free sorting")
    user.choose(builder.form.judge_by, "Picture")
    built(user, builder, tmp_path)
    window = seated(qtbot, output, builder.folder, "judge")
    go_on(window, qtbot)
    for _ in range(3):  # each in a group of its own
        press(window, "n")
        go_on(window, qtbot)
    window.close()

    window = seated(qtbot, output, builder.folder, "judge")
    go_on(window, qtbot)
    assert window.page.groups == [1, 2, 3, 0]
    types = [trial.against for trial in window.session.trials]
    while window.trial:
        page = window.page
        for index, kind in enumerate(types[: len(page.groups)]):
            first = types.index(kind)
            if index < 3 and first < index and page.groups[index] != page.groups[first]:
                members = page.lists[page.groups[index]]
                user.click(members, members.visualItemRect(members.item(0)).center())
                press(window, str(page.groups[first]))
            elif not page.groups[index]:
                press(window, str(page.groups[first]) if first < index else "n")
        go_on(window, qtbot)
    assert analyse(gather([builder.folder])).agreement.against_catalogue == 1
    assert not output.streams


def test_single_calls_are_the_items_of_any_test(user, builder, tmp_path):
    builder.tabs.setCurrentWidget(builder.calls)
    user.choose(builder.form.kind, "MUSHRA")
    for tick in builder.calls.ticks[2:]:
        tick.setCheckState(Qt.CheckState.Unchecked)
    plan = built(user, builder, tmp_path)
    assert (plan.version, len(plan.items)) == (2, 2)


def test_abx_says_what_is_unheard_and_loops_a_passage(qtbot, tmp_path, output, monkeypatch):
    monkeypatch.setattr(pages, "output_devices", lambda: list(output.devices))
    window = seated(qtbot, output, tone_test(tmp_path, "abx", seconds=2), "listener")
    go_on(window, qtbot)
    page, player = window.page, window.trial_player
    wait(window, qtbot, lambda: output.streams[-1].active)  # awake before the first press
    bar = page.passage.bar
    QTest.mousePress(bar, Qt.MouseButton.LeftButton, pos=QPoint(bar.width() // 2, 5))
    QTest.mouseRelease(bar, Qt.MouseButton.LeftButton, pos=QPoint(bar.width() * 3 // 4, 5))
    assert np.divide(player.passage, player.rate) == pytest.approx([1, 1.5], abs=0.02)
    hear(window, qtbot, "b", 1)
    assert page.status.text() == "Still to be heard: A, X"
    assert player.playing
    assert player.passage[0] <= player.position <= player.passage[1]
    press(window, "o")
    wait(window, qtbot, lambda: not player.playing)
    press(window, "w")
    assert player.passage == (0, player.length)
