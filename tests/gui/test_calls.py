"""Pointing at the calls of a chorus, hearing them alone, and mending them."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.chorus import CLICK_TIMES, CROSSING, RATE, WHISTLES, chorus, falling, later, rising
from tests.gui.driving import LEFT, column, marked, numbers, pixels
from tests.playback.fakes import pitch
from tests.support import si_sdr, wav
from workbench.calls.annotations import replacing
from workbench.calls.whistles.contour import redrawn
from workbench.document.calls import editing, selection
from workbench.gui.calls.drawing import CallMarks
from workbench.gui.playback.clip_dialog import ClipDialog
from workbench.gui.widgets import NumberField
from workbench.gui.widgets.button_row import ButtonRow
from workbench.gui.widgets.icons import icon
from workbench.gui.window import Window
from workbench.pictures.region import Region
from workbench.project.storing import open_project

CONTROL, RIGHT = Qt.KeyboardModifier.ControlModifier, Qt.MouseButton.RightButton


@pytest.fixture
def method():
    return None


@pytest.fixture
def view(user, tmp_path):
    user.open(wav(tmp_path / "chorus.wav", chorus(), RATE))
    user.separate()
    return user.window.views.spectrogram


def cross_wrongly(document):
    """Put in what a tracer that changes whistle at the crossing gives, whatever ours gave."""

    def changing(head, begin, tail, end):
        times = np.arange(begin, end, 0.0025)
        line = redrawn(None, times, np.where(times < CROSSING, head(times), tail(times)))
        return replace(line, doubts=(CROSSING,))

    traced = [call.whistle for call in document.calls.calls if call.whistle and call.end < 1]
    wrong = changing(rising, 0.1, falling, 0.85), changing(falling, 0.15, rising, 0.9)
    editing.annotate(document, "Spoil", replacing(traced, wrong))


def click_on(user, view, contour, seconds, **more):
    user.click(view, user.at(view, seconds, contour(seconds)), **more)


def hear(user, output):
    """Press Space, and return all that the device then plays."""
    output.blocks.clear()
    user.press("Space")
    user.wait(lambda: not user.window.transport.playing)
    return output.heard()


def score(heard, source):
    """SI-SDR against a source, once the device's delay is taken out."""
    size = len(heard) + len(source)
    lag = np.fft.irfft(np.fft.rfft(heard, size) * np.fft.rfft(source, size).conj(), size).argmax()
    aligned = np.roll(np.pad(heard, (0, len(source))), -lag)
    return si_sdr(aligned, np.pad(source, (0, len(heard))))


def selected_sound(user):
    return user.document.audition.read(0, 2 * RATE)


def whistles(user):
    return [call for call in user.document.calls.calls if call.whistle]


def test_a_whistle_is_heard_mended_heard_again_and_saved(user, view, output, tmp_path):
    cross_wrongly(user.document)
    work = user.document.work.value
    click_on(user, view, rising, 0.3)
    assert user.document.work.value is work
    before = score(hear(user, output), WHISTLES[0])
    user.press("W")
    after = score(hear(user, output), WHISTLES[0])
    assert before < 3 < 12 < after
    table = user.window.tabs.open("Measurements").whistles.table
    (row,) = marked(table)
    assert numbers(table, "End (Hz)")[row] == pytest.approx(rising(0.9), abs=150)

    user.context_menu(view, user.at(view, 0.7, rising(0.7)))["Save as a clip"].trigger()
    user.will_choose(tmp_path / "clip.wav")
    user.click(user.window.findChild(ClipDialog).save)
    user.wait()
    clip, rate = soundfile.read(tmp_path / "clip.wav")
    assert (rate, len(clip) / rate) == (RATE, pytest.approx(0.8, abs=0.1))
    assert score(clip, WHISTLES[0]) > 12


def test_a_mend_outlives_separating_again_the_project_and_undo(user, view, tmp_path):
    cross_wrongly(user.document)
    user.press("Q")
    assert user.document.playhead.value == round(CROSSING * RATE)
    user.press("W")
    click_on(user, view, later, 1.5)
    user.press("X")
    spans = [(call.start, call.end) for call in whistles(user)]
    assert np.ravel(spans) == pytest.approx([0.1, 0.9, 0.15, 0.85, 1.1, 1.5, 1.5, 1.9], abs=0.03)
    user.separate()
    assert [(call.start, call.end) for call in whistles(user)] == spans

    user.will_choose(project := tmp_path / "chorus.workbench")
    user.press("Ctrl+S")
    user.wait()
    work = open_project(project).snapshot.work
    assert work.edits == user.document.work.value.edits
    assert len(work.separation.calls.whistles) == 4
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert len(whistles(user)) == 3


def test_one_selection_shows_in_every_view(user, view):
    measurements = user.window.tabs.currentWidget().content()
    assert len(column(measurements.whistles.table, "Confidence")) == len(whistles(user)) >= 3
    assert not measurements.warning.isVisible()
    tab = user.group()
    user.wait(lambda: tab.settled and tab.model.similarity)
    user.window.resize(1366, 1200)  # room for the scalogram beside the tab
    user.wait()
    scalogram = user.window.views.scalogram
    spot, before = user.at(view, 1.3, later(1.3)), pixels(view)
    user.hover(scalogram, user.at(scalogram, 1.7, later(1.7)))
    assert (pixels(view) != before)[spot.y() - 2 : spot.y() + 3, spot.x()].any()
    click_on(user, scalogram, later, 1.7)
    (call,) = user.document.picked_calls
    assert [index.row() for index in tab.thumbnails.selectedIndexes()] == [call.component]
    table = user.window.tabs.open("Measurements").whistles.table
    assert numbers(table, "Start (s)")[marked(table)[0]] == pytest.approx(1.1, abs=0.03)
    assert si_sdr(selected_sound(user), WHISTLES[2]) > 15

    user.click(view, user.at(view, CLICK_TIMES[5], 17_000), CONTROL)
    assert {one.call.kind for one in user.document.picked_calls} == {"whistle", "train"}
    user.click(view, user.at(view, 0.5, 20_000))
    assert not user.document.picked_calls
    user.press(".")
    assert marked(measurements.clicks.trains) == [0]
    user.press(".")
    assert user.document.picked_calls == [call]
    user.drag(view, user.at(view, 0.2, 3000), user.at(view, 0.4, 5000))
    assert user.document.audition is None
    user.press(".")
    user.press("Ctrl+1")
    assert user.document.audition is None


def test_similar_whistles_go_to_a_new_stem_and_the_tree_sorts_types(user, view):
    cross_wrongly(user.document)
    click_on(user, view, rising, 0.3)
    user.press("W")
    user.press("Shift+S")
    assert [round(call.start, 1) for call in user.document.picked_calls] == [0.1, 1.1]
    user.context_menu(view, user.at(view, 0.3, rising(0.3)))["New stem"].trigger()
    assert si_sdr(user.document.stems[-2].samples, WHISTLES[0] + WHISTLES[2]) > 12
    table = user.window.tabs.open("Measurements").whistles.table
    assert column(table, "Stem")[0] == column(table, "Stem")[2] != "whistles"

    user.press("Ctrl+Z")
    tab = user.group()
    user.wait(lambda: tab.settled and tab.model.similarity)
    tab.dendrogram.setFocus()
    user.press("Down")
    assert {stem.name for stem in user.document.stems} == {
        "type 1",
        "type 2",
        "clicks",
        "background",
    }
    assert si_sdr(user.document.separation["type 1"].samples, WHISTLES[0] + WHISTLES[2]) > 12


def test_a_crowd_is_regrouped_at_once_and_its_table_follows(user, view, monkeypatch):
    monkeypatch.setattr(selection, "_CROWD", 2)
    monkeypatch.setattr(selection, "freeze_objects", lambda: None)
    table = user.window.tabs.open("Measurements").whistles.table
    for call, action in zip(whistles(user), ("New stem", "Move to stem 3"), strict=False):
        user.document.pick([call])
        user.menu(action)
    assert user.document.grouped.grouping.labels[:3] == (3, 3, 1)
    user.wait(lambda: user.window.shell.lister.idle)
    assert column(table, "Stem") == ["source 1", "source 1", "whistles"]


def test_a_rough_stroke_snaps_to_a_deleted_whistle(user, view):
    click_on(user, view, later, 1.5)
    user.press("Del")
    assert all(call.end < 1 for call in whistles(user))
    user.press("R")
    times = np.linspace(1.1, 1.9, 9)
    user.drag(
        view,
        *(user.at(view, t, later(t)) + QPoint(0, 3 - 6 * (n % 2)) for n, t in enumerate(times)),
    )
    (call,) = user.document.picked_calls
    assert np.median(abs(call.contour.hertz - later(call.contour.times))) < 40
    assert si_sdr(selected_sound(user), WHISTLES[2]) > 12


def test_one_stroke_mends_both_whistles_of_a_wrong_crossing_and_is_heard(user, view, output):
    cross_wrongly(user.document)
    user.press("R")
    user.drag(view, *(user.at(view, t, rising(t) + 200) for t in np.linspace(0.1, 0.9, 9)))
    assert user.window.transport.playing
    user.wait(lambda: not user.window.transport.playing)
    assert score(output.heard(), WHISTLES[0]) > 12
    _, other, _ = whistles(user)
    assert si_sdr(other.sound.read(0, 2 * RATE), WHISTLES[1]) > 12


def test_a_double_click_traces_a_line_that_has_no_contour(user, view):
    click_on(user, view, later, 1.5)
    user.press("Del")
    for hertz, count in ((3000, 2), (later(1.3) + 200, 3)):
        QTest.mouseDClick(view, LEFT, pos=user.at(view, 1.3, hertz))
        QTest.mouseRelease(view, LEFT, pos=user.at(view, 1.3, hertz))
        assert len(whistles(user)) == count
    assert user.message.startswith("No line was found")
    assert si_sdr(selected_sound(user), WHISTLES[2]) > 12


def test_calls_become_other_sounds_by_key_or_by_the_least_confidence(user, view, output):
    tab, count = user.window.tabs.open("Measurements"), len(whistles(user))
    click_on(user, view, later, 1.5)
    user.press("O")
    assert len(column(tab.whistles.table, "No.")) == count - 1
    assert "rejected" in column(tab.others.table, "Kind")
    assert si_sdr(user.document.stems[-1].samples, WHISTLES[2]) > 5
    click_on(user, view, later, 1.5)
    assert not user.document.picked_calls
    user.press("Shift+O")
    click_on(user, view, later, 1.5)
    assert tab.others.table.isVisible()
    assert later(1.1) < pitch(hear(user, output), output.rate) < later(1.9) + 200
    user.press("O")
    assert marked(tab.whistles.table) == [count - 1]
    assert user.document.picked_calls[0].call.verdict == "accepted"
    assert len(whistles(user)) == count

    before, every = user.document.separation, user.document.calls.every
    tab.confidence.setValue(1)
    user.wait(lambda: user.document.separation is not before)
    assert user.document.separation.recipe.detectors().calls.least_confidence == 1
    assert len(user.document.calls.calls) == sum(
        one.call.confidence == 1 or one.call.verdict == "accepted" for one in every
    )
    assert len(user.document.work.value.separations) == 1


def test_the_lines_move_with_the_picture_however_far_it_is_panned(user, view):
    document, steps = user.document, 100
    length = round(view.area.width()) * steps // 4

    def lines(start):
        document.show(Region(start, start + length, 0.0, RATE / 2))
        image = QImage(view.size(), QImage.Format.Format_RGBA8888)
        image.fill(0)
        with QPainter(image) as painter:
            painter.setClipRect(view.area)
            marks.draw(view, painter)
        return np.array(image.constBits()).reshape(view.height(), -1, 4)[..., 3] > 128

    starts, marks = np.array([0, 1, 40, 200, 190]) * steps, CallMarks(document.shown_calls)
    shifted = [lines(start) for start in starts.tolist()]
    for start, kept in zip(starts.tolist(), shifted, strict=True):
        marks = CallMarks(document.shown_calls)
        fresh = lines(start)
        assert (fresh & kept).sum() > 0.9 * (fresh | kept).sum()


def test_a_red_diamond_is_explained_on_hovering_and_on_going_to_it(user, view):
    cross_wrongly(user.document)
    pointer = user.window.calls.pointer
    user.hover(view, user.at(view, 0.25, rising(0.25)))
    assert pointer.hint.endswith("click to select")
    user.hover(view, user.at(view, CROSSING, rising(CROSSING)))
    assert pointer.hint.startswith("Doubtful join") and "drag along" in pointer.hint
    click_on(user, view, rising, 0.25)
    user.hover(view, user.at(view, 0.25, 2000))
    assert "red diamond" in pointer.hint
    user.press("Q")
    assert pointer.hint.startswith("Doubtful join") and "W swaps tails" in pointer.hint
    editing.annotate(user.document, "Delete", replacing([whistles(user)[1].whistle], []))
    user.press("Q")
    assert pointer.hint.startswith("Doubtful join") and "W swaps" not in pointer.hint


def test_the_mending_buttons_are_labelled_where_there_is_room(qtbot):
    row = ButtonRow(
        [QAction(icon("draw"), name, QApplication.instance()) for name in ("Draw", "Delete")], 1
    )
    qtbot.addWidget(row)
    row.show()
    styles = []
    for width in (row.maximumWidth(), row.maximumWidth() - 1, row.minimumWidth()):
        row.resize(width, row.height())
        styles.append(row.buttons[0].toolButtonStyle().name.removeprefix("ToolButton"))
    assert styles == ["TextBesideIcon", "TextOnly", "IconOnly"]


def test_the_detectors_settings_of_the_calls_method_outlast_the_window(user, qtbot):
    def after_restart():
        qtbot.addWidget(again := Window())
        found = again.document.recipe.value.detectors()
        return found.clicks.threshold, found.calls.least_confidence

    usual, model = after_restart(), user.window.measuring.model
    model.settings = model.settings.changed({"clicks.threshold": 21})
    user.window.method.forms[0].findChild(NumberField).setValue(0.8)
    assert after_restart() == (21, 0.8)
    user.choose(user.window.method.preset, "dolphin")
    assert after_restart() == usual
