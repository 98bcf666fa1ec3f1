from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox

from tests.gui.driving import pixels
from workbench.audio.demo import demo_path
from workbench.gui.main_window.menus import _GROUPS
from workbench.gui.theme import apply_theme
from workbench.gui.window import Window
from workbench.playback.player import Player


@pytest.fixture
def clip(tmp_path):
    path = tmp_path / "clip.wav"
    soundfile.write(path, *soundfile.read(demo_path(), 48_000, start=96_000))
    return path


@pytest.fixture
def separated(user, clip):
    user.open(clip)
    user.separate()
    return user


@pytest.fixture
def second_window(user, output):
    window = Window(Player(output=output))
    window.shell.choose = lambda *_: "Discard"
    yield window
    window.close()
    window.deleteLater()


def test_a_new_window_leaves_room_on_the_screen_for_its_title_bar(second_window):
    assert second_window.height() <= second_window.screen().availableSize().height() - 30


def test_work_with_measurements_can_be_the_first_thing_a_window_shows(separated, second_window):
    separated.menu("Measure")
    separated.wait(lambda: separated.document.work.value.measurements)
    second_window.document.channel = separated.document.channel
    second_window.document.work.set(separated.document.work.value)
    assert second_window.shell.actions["CSV and Raven tables"].isEnabled()


def test_menus_are_in_order_and_list_nothing_twice_by_accident(user):
    menus = user.window.shell.menus
    for name, groups in _GROUPS.items():
        named = [text for group in groups for text in group]
        assert [one.text() for one in menus[name].actions() if one.text() in named] == named
    listed = Counter(one for menu in menus.values() for one in menu.actions())
    twice = {one.text() for one, count in listed.items() if count > 1}
    # Each of these is looked for in two menus.
    assert twice <= {"Open results…", "Draw contour", "Catalogue the calls…"}


def test_a_key_has_two_meanings_only_where_they_exclude_each_other(user):
    actions = user.window.shell.actions.values()
    keys = Counter(key for one in actions for key in {key.toString() for key in one.shortcuts()})
    for_calls_or_components = {".", ",", "X"}
    for_verdicts_or_stems = {"N", *"0123456789"}
    shared = {"Del", "Backspace", "Esc"} | for_calls_or_components | for_verdicts_or_stems
    assert {key for key, count in keys.items() if count > 1} <= shared


def test_dialogs_start_beside_a_file_that_was_opened_without_one(user, clip):
    user.window.opener.open(clip)
    user.wait()
    assert user.window.shell.preferences.value("folder") == str(clip.parent)


def test_levels_show_a_minus_sign_and_take_a_hyphen(user, clip):
    user.open(clip)
    floor = user.window.display.floor
    floor.selectAll()
    QTest.keyClicks(floor, "-91\r")
    assert (floor.text(), user.document.display.value.floor) == ("−91 dB", -91)
    floor.lineEdit().setCursorPosition(3)
    for _ in "91":
        QTest.keyClick(floor, Qt.Key.Key_Backspace)
    QTest.keyClicks(floor, "85\r")
    assert user.document.display.value.floor == -85


def test_tabs_without_a_separation_say_how_to_get_one(user, clip):
    user.open(clip)
    tab = user.group()
    user.wait(tab.hint.isVisible)
    assert tab.hint.text().startswith("Nothing is separated")
    user.menu("Live separation")
    user.wait(lambda: user.document.live.value)
    assert tab.hint.text().startswith("Live stems")
    user.separate()
    assert tab.hint.isHidden()


def test_diagnostics_explain_their_terms(separated):
    tab = separated.window.tabs.open("Diagnostics")
    separated.wait(tab.isVisible)
    assert "residual is" in tab.meanings.text()
    assert "cost is" in tab.meanings.text()


@pytest.mark.parametrize(
    ("button", "before", "after"),
    [("solo", [10, 0, 0], [10, 10, 10, 0, 0]), ("mute", [0, 1, 1], [0, 0, 0, 1, 1])],
)
def test_the_parts_of_a_stem_sound_as_it_did(separated, button, before, after):
    user, document = separated, separated.document

    def gains():
        return document.mix.value.gains(document.stems)

    row = user.window.stems.rows[0]
    row.fader.setValue(20)
    user.click(getattr(row, button))
    document.source.set(row.path)
    user.separate()
    assert gains() == after
    user.press("Ctrl+Z")
    assert gains() == before
    user.press("Ctrl+Y")
    user.click(user.window.stems.rows[1].solo)
    assert gains() == [0, 10, 0, 0, 0]


def test_a_number_field_gives_the_keys_back_once_its_number_is_entered(user, clip):
    user.open(clip)
    floor, loop = user.window.display.floor, user.window.shell.actions["Loop"]
    floor.setFocus()
    floor.selectAll()
    QTest.keyClicks(floor, "-91l")
    assert not loop.isChecked()
    QTest.keyClicks(floor, "\rl ")
    assert loop.isChecked()
    assert user.window.transport.playing
    assert floor.text() == "−91 dB"


def test_an_empty_tick_box_can_be_seen_in_either_theme(user):
    palette = user.window.method.findChild(QCheckBox).palette
    apply_theme("dark")
    user.wait()
    assert palette().base().color().lightness() > palette().window().color().lightness() + 40
    apply_theme("light")
    user.wait()
    assert palette().base().color().name() == "#ffffff"


def test_an_unchosen_radio_button_has_a_clear_ring_in_the_dark(user, clip):
    user.open(clip)
    apply_theme("dark")
    user.wait()
    button = user.window.method.methods["ica"]
    corner = button.mapTo(user.window, button.rect().topLeft())
    ring = pixels(user.window)[corner.y() :, corner.x() :][: button.height(), :16].mean(axis=2)
    apply_theme("light")
    assert ring.max() > np.median(ring) + 80


def test_heterodyne_is_not_left_tuned_to_the_very_top_of_a_new_recording(user, clip):
    listening = user.window.transport.listening
    listening.set(replace(listening.value, tuning=47_000))
    user.open(clip)
    assert listening.value.tuning == 24_000
