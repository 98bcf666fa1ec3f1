"""A simulated listener, who takes a test by keyboard.

`answer(item, condition)` gives the score that a condition deserves. In DCR and MUSHRA that is the
rating. In CCR the rating is the difference between the two scores, within ±3, and the reference is
asked about too. In ABX a true value makes the listener right.
"""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from workbench.gui.listening.pages import LevelCheck, WelcomePage

ENTER, SPACE = Qt.Key.Key_Return, Qt.Key.Key_Space


def take(window, qtbot, name, answer, trials=None):
    """From the welcome page to the thanks, or through so many `trials`, training included."""
    sit_down(window, qtbot, name)
    stop = None if trials is None else len(window.session.answers) + trials
    while window.session.trial and len(window.session.answers) != stop:
        if not window.trial:
            go_on(window, qtbot)
        respond(window, qtbot, answer)
        go_on(window, qtbot)


def sit_down(window, qtbot, name):
    """Give a name, pass the level check, and stop before the first trial."""
    window.trial_player.gap_s = 0.01
    window.show()
    if not isinstance(window.page, WelcomePage):
        go_on(window, qtbot)
    window.page.name.setText(name)
    go_on(window, qtbot)
    assert isinstance(window.page, LevelCheck)
    hear(window, qtbot, SPACE, 0)
    go_on(window, qtbot)


def respond(window, qtbot, answer):
    """Hear the trial and choose, without going on."""
    trial, kind = window.trial, window.plan.kind
    if kind == "mushra":
        hear(window, qtbot, "r", 0)
        for index, condition in enumerate(trial.sounds):
            hear(window, qtbot, chr(ord("a") + index), index + 1)
            tens, ones = divmod(round(answer(trial.item, condition)), 10)
            press(window, Qt.Key.Key_Home, *[Qt.Key.Key_PageUp] * tens, *[Qt.Key.Key_Up] * ones)
    elif kind == "abx":
        for index, key in enumerate("abx"):
            hear(window, qtbot, key, index)
        says_a = (trial.sounds[0] == trial.sounds[2]) == bool(answer(trial.item, trial.condition))
        press(window, "1" if says_a else "2")
    else:
        wait(window, qtbot, lambda: window.trial_player.heard)
        score = answer(trial.item, trial.sounds[1])
        if kind == "ccr":
            score = 4 + max(-3, min(3, score - answer(trial.item, trial.sounds[0])))
        press(window, str(round(score)))


def hear(window, qtbot, key, index):
    if window.trial:
        wait(window, qtbot, window.page.players[index].isEnabled)
    press(window, key)
    wait(window, qtbot, lambda: index in window.trial_player.heard)


def go_on(window, qtbot):
    assert window.page.onward.isEnabled()
    press(window, ENTER)
    wait(window, qtbot, lambda: not window.busy)


def press(window, *keys):
    for key in keys:
        QTest.keyClick(window.focusWidget() or window.page, key)


def wait(window, qtbot, until):
    qtbot.waitUntil(lambda: bool(until() or window.banner.text), timeout=30_000)
    assert not window.banner.text, window.banner.text
