import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QColorDialog, QInputDialog, QScrollArea

from tests.gui.driving import LEFT, pixels
from tests.support import level, tone, wav
from workbench.gui.views import boundaries
from workbench.pictures.region import Region
from workbench.separation.methods.registry import METHODS
from workbench.separation.model.grouping import PALETTE

RATE = 16_000


@pytest.fixture
def opened(user, tmp_path):
    """A low tone, then a high one that overlaps it."""
    samples = np.random.default_rng(0).normal(0, 1e-3, RATE)
    samples[:10_000] += tone(2000, 1, RATE)[:10_000] / 3
    samples[6000:] += tone(5000, 1, RATE)[6000:] / 3
    user.open(wav(tmp_path / "tones.wav", samples, RATE))
    user.window.method.methods["ica"].click()
    user.choose(user.window.method.sources, "2")
    return user


@pytest.fixture
def separated(opened):
    opened.separate()
    return opened


def names(user):
    return [line.name.text() for line in user.window.stems.lines]


def pick(menu, *texts):
    for text in texts:
        menu.aboutToShow.emit()
        action = next(each for each in menu.actions() if each.iconText() == text)
        assert action.isEnabled()
        menu = action.menu()
    action.trigger()


def edit(user, *texts):
    pick(user.window.stems.menu, *texts)


def will_type(monkeypatch, name):
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: (name, True))


def adder(user, name):
    return next(form.adders[name] for form in user.window.method.forms if name in form.adders)


def test_sources_are_asked_for_unless_the_method_fixes_them(opened):
    panel = opened.window.method
    assert not panel.scope.source.isVisible()
    opened.choose(panel.sources, "3")
    opened.separate()
    assert len(opened.window.stems.rows) == 4
    assert panel.scope.source.isVisible()
    panel.methods["consistent"].click()
    assert not panel.sources.isVisible()
    assert opened.document.recipe.value.sources is None


def test_a_stem_is_separated_again_and_joined_again(separated):
    user, document, window = separated, separated.document, separated.window
    flat, whole = names(user), document.stems[0].samples
    edit(user, flat[0], "Separate again")
    assert "press Separate" in user.message
    assert window.method.scope.source.currentText() == flat[0]
    assert "this stem" in window.method.scope.words.text()
    user.separate()
    assert names(user) == [flat[0], "source 1", "source 2", "rest", *flat[1:]]
    heading, part = window.stems.lines[:2]
    assert part.name.x() > heading.name.x()
    assert level(sum(stem.samples for stem in document.stems[:3]) - whole, whole) < -80
    assert (document.level.value, document.source.value) == ((1,), None)

    diagnostics = window.tabs.open("Diagnostics")
    user.wait(diagnostics.isVisible)
    assert diagnostics.summary.text().startswith(f"From “{flat[0]}”")
    document.level.set(())
    assert "From" not in diagnostics.summary.text()

    edit(user, f"{flat[0]} › rest", "Undo this separation")
    assert names(user) == flat
    user.press("Ctrl+Z")
    assert len(names(user)) == 6


def test_an_edit_made_while_a_stem_is_being_separated_is_kept(separated, monkeypatch):
    user = separated
    user.choose(user.window.method.scope.source, "source 1")
    user.menu("Separate")
    will_type(monkeypatch, "high")
    edit(user, "source 2", "Rename")
    user.wait()
    assert names(user)[3:] == ["rest", "high", "background"]


@pytest.mark.parametrize("change", [("source 1", "Delete"), ("source 2", "Merge into", "source 1")])
def test_parts_of_a_stem_that_has_changed_are_not_attached(separated, change):
    user = separated
    user.choose(user.window.method.scope.source, "source 1")
    user.menu("Separate")
    edit(user, *change)
    user.wait()
    assert not user.document.separation.nested
    assert "changed while" in user.message


def test_every_edit_of_a_stem_is_one_step_to_undo(separated, monkeypatch):
    user, document = separated, separated.document
    first, mixture = document.separation, sum(stem.samples for stem in document.stems)
    will_type(monkeypatch, "<b>A & B")
    QTest.mouseDClick(user.window.stems.rows[0].name, LEFT)
    assert names(user)[0] == "<b>A & B"
    QTest.mouseDClick(user.window.stems.rows[1].name, LEFT)
    assert "already" in user.message
    edit(user, "source 2", "Colour", "Green")
    assert document.stems[1].colour == PALETTE[2]
    monkeypatch.setattr(QColorDialog, "getColor", lambda *_: QColor("#123456"))
    edit(user, "source 2", "Colour", "Custom")
    assert document.stems[1].colour == "#123456"
    edit(user, "<b>A & B", "Merge into", "source 2")
    assert names(user) == ["source 2", "background"]
    edit(user, "source 2", "Delete")
    assert level(document.stems[0].samples - mixture, mixture) < -80
    for _ in range(5):
        user.press("Ctrl+Z")
    assert document.separation is first


def test_the_menu_opens_by_keyboard_and_by_right_click(separated):
    user, stems = separated, separated.window.stems
    stems.rows[0].solo.setFocus()
    for _ in range(3):
        user.press("Tab")
    assert stems.rows[0].more.hasFocus()
    user.press("Return")
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_D)
    assert names(user) == ["source 2", "background"]
    click = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(2, 2), QPoint(900, 100))
    QApplication.sendEvent(stems.rows[1], click)
    menu = QApplication.activePopupWidget()
    assert [action.iconText() for action in menu.actions()] == [
        "Play alone",
        "Save as a clip",
        "",
        "Separate again",
    ]
    menu.close()


def test_moving_a_component_keeps_the_rows_and_an_edit_keeps_the_focus(separated):
    user, stems = separated, separated.window.stems
    rows, grouping = stems.rows, user.document.separation.grouping
    rows[1].mute.setFocus()
    user.document.regroup("Move", grouping.moved(grouping.members(1), 2))
    assert stems.rows is rows
    assert rows[1].mute.hasFocus()
    edit(user, "source 2", "Colour", "Pink")
    assert stems.rows[1].more.hasFocus()


def test_a_boundary_is_put_at_the_playhead_and_drawn(opened):
    user, view = opened, opened.window.views.spectrogram
    adder(user, "boundaries").click()
    assert "playhead" in user.message
    for sample in (12_000, 4000, 4000):
        user.document.playhead.set(sample)
        adder(user, "boundaries").click()
    assert user.document.recipe.value.settings.boundaries == (0.25, 0.75)
    user.document.playhead.set(0)
    user.wait()
    drawn = (pixels(view) == boundaries.COLOUR.getRgb()[:3]).all(axis=2).mean(axis=0) > 0.5
    places = [user.at(view, seconds).x() for seconds in (0.25, 0.75)]
    assert drawn.nonzero()[0] == pytest.approx(places, abs=2)


def test_examples_are_learnt_from_the_selection_even_in_quick_succession(opened):
    user, document = opened, opened.document
    adder(user, "betas").click()
    assert "select an example" in user.message
    expected = document.recipe.value.settings
    for start, stop in ((0, 5000), (6000, 10_000)):
        document.selection.set(Region(start, stop, 0, RATE / 2))
        adder(user, "betas").click()
        expected = METHODS["ica"].learn(document.sound.read(start, stop), RATE, expected)
    user.wait()
    assert document.recipe.value.settings == expected
    assert len(expected.betas) == 2


def test_nothing_is_wider_than_the_dock(separated):
    panel = separated.window.method
    panel.advanced.click()
    area = panel.findChild(QScrollArea)
    for button in panel.methods.values():
        button.click()
        separated.wait()
        assert panel.width() == 250
        assert area.widget().width() <= area.viewport().width()
