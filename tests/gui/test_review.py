"""Reviewing a folder of results, by mouse and keys."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QInputDialog

from tests.gui.driving import LEFT, NO_KEYS, column
from tests.playback.fakes import pitch
from tests.review import generated as known
from tests.review.conftest import original, results  # noqa: F401 - fixtures
from tests.review.generated import FALLING, FALSE, MISSED, NAMES, PING, RISING, row_of, table
from tests.review.test_validating import boxes
from workbench.review.deployment import open_deployment


@pytest.fixture
def panel(user, results):  # noqa: F811
    user.window.shell.preferences.setValue("reviewer", "Ana")
    user.will_choose(results)
    user.press("Ctrl+Shift+O")
    settle(user)
    return user.window.review.panel


def settle(user):
    review = user.window.review
    user.wait(lambda: review.panel and review.panel.viewer.settled)


def press(user, *keys):
    for key in keys:
        user.press(key)
        settle(user)


def stored(panel):
    calls = open_deployment(panel.session.deployment.folder).calls
    return [(calls.kind[row], calls.verdict[row]) for row in calls.rows_of(0) if calls.verdict[row]]


def test_one_key_judges_and_goes_on_into_the_next_file(user, panel, monkeypatch):
    monkeypatch.setattr(user.window.shell, "choose", None)  # nothing asks to save a project
    press(user, "Y", "Y", "4", "N")
    assert column(panel.table, "Verdict")[:5] == ["accepted"] * 2 + ["rejected"] * 2 + [""]
    assert stored(panel)[2:] == [("ping", "rejected"), ("train", "rejected")]
    assert user.document.recording.path.name == NAMES[1]
    assert [call.name for call in user.document.picked_calls] == ["whistle 1"]
    press(user, "Ctrl+Z", "Ctrl+Z")
    assert stored(panel) == [("whistle", "accepted")] * 2
    assert user.document.recording.path.name == NAMES[0]
    assert [call.start for call in user.document.picked_calls] == [FALSE.start]
    press(user, "Ctrl+Y")
    folder = panel.session.deployment.folder
    user.menu("Close the review")
    assert [hour["whistles"] for hour in table(folder / "by-hour.csv")] == ["2", "3", "3"]
    assert user.window.docks["Method"].isVisible()


def test_a_call_is_heard_alone_or_in_its_surroundings(user, panel, output):
    def heard_after(action):
        user.wait(lambda: not user.window.transport.playing)
        output.blocks.clear()
        action()
        user.wait(lambda: not user.window.transport.playing)
        sound = output.heard()
        return sound[np.flatnonzero(sound)[0] : np.flatnonzero(sound)[-1]]

    alone = heard_after(lambda: panel.session.choose(row_of(panel.session.deployment, PING)))
    assert pitch(alone, output.rate) == pytest.approx(12_050, abs=100)
    assert len(heard_after(lambda: user.press("Shift+C"))) > 1.1 * output.rate > 3 * len(alone)


def test_the_overview_and_the_filters_narrow_the_list(user, panel):
    daily = panel.overview.daily

    def at(hour):
        return daily.box.mapViewToScene(QPointF(hour, 0)).toPoint()

    user.drag(daily, at(5.5), at(7.5))
    assert {time[:13] for time in column(panel.table, "Time")} == {"2024-05-01 06", "2024-05-03 06"}
    user.choose(panel.filter_bar.kind, "whistle")
    panel.filter_bar.most.setText("0,85")
    panel.filter_bar.most.editingFinished.emit()
    panel.table.sortByColumn(4, Qt.SortOrder.AscendingOrder)
    assert column(panel.table, "Confidence") == ["0.60", "0.60", "0.80", "0.80"]
    user.click(daily, at(6.5))
    user.wait(lambda: panel.overview.along.counts.sum() == 6)
    user.click(panel.filter_bar.reset)
    user.choose(panel.filter_bar.kind, "Other sounds")
    settle(user)
    assert column(panel.table, "Kind") == ["snaps"] * 3 + ["ping"] * 3
    press(user, "Y", "Down", "Down", "1")
    assert stored(panel) == [("whistle", "accepted"), ("train", "accepted")]


def test_contours_are_mended_and_drawn_with_the_windows_own_editor(user, panel):
    view, deployment = user.window.views.spectrogram, panel.session.deployment
    user.click(view, user.at(view, 0.4, float(FALLING.at(0.4))))
    assert panel.session.selected == [row_of(deployment, FALLING)]
    press(user, "X")
    assert column(panel.table, "Verdict")[:3] == ["", "drawn", "drawn"]
    press(user, "Ctrl+0", "R")
    user.drag(view, user.at(view, MISSED.start, 6150), user.at(view, MISSED.end, 8150))
    reopened = open_deployment(deployment.folder)
    drawn = reopened.contour(reopened.calls.rows_of(0)[-1])
    assert np.nanmedian(abs(drawn.hertz - MISSED.at(drawn.times))) < 60
    assert panel.session.selected == [len(deployment.calls) - 1]
    assert not user.window.isWindowModified()
    press(user, "S", "Ctrl+Z", "Ctrl+Z")
    assert (stored(panel), len(panel.session.shown)) == ([], 12)
    assert sum(bool(call.whistle) for call in user.document.calls.calls) == 3
    user.click(view, user.at(view, 0.3, float(RISING.at(0.3))))
    press(user, "O")
    panel.session.choose(row_of(deployment, known.TRAIN[0]), play=False)
    settle(user)
    press(user, "O")
    assert stored(panel) == [("whistle", "rejected"), ("train", "rejected")]


def test_a_sample_is_checked_by_the_page(user, panel, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getInt", lambda *_: (10, True))
    user.menu("Check a random sample")
    panel.tabs.setCurrentWidget(panel.gallery)
    grid = panel.gallery.grid
    user.wait(lambda: grid.thumbnails.settled)
    user.click(grid, grid.cell(1).center())
    user.click(grid, grid.cell(3).center(), Qt.KeyboardModifier.ControlModifier)
    press(user, "N", "Shift+Y")
    assert panel.status.text == (
        "Precision 80.0% (95% Wilson interval 49.0% to 94.3%): "
        "8 correct in a random sample of 10 from 12."
    )


def test_results_that_are_dropped_without_their_recordings(user, results, tmp_path_factory):  # noqa: F811
    drive = shutil.move(results.parent / "sound", tmp_path_factory.mktemp("drive") / "far")
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(results)])
    user.window.dropEvent(QDropEvent(QPoint(), Qt.DropAction.CopyAction, files, LEFT, NO_KEYS))
    settle(user)
    panel = user.window.review.panel
    press(user, "N")
    placeholder = panel.viewer.placeholder
    assert f"{NAMES[0]} was not found" in placeholder.message.text()
    assert placeholder.line.getData()[1][[0, -1]].tolist() == [9, 5]
    user.will_choose(drive)
    user.click(placeholder.button)
    settle(user)
    assert [call.name for call in user.document.picked_calls] == ["whistle 2"]
    user.open(drive / NAMES[1])
    user.wait(lambda: not user.window.review.panel)
    user.window.opener.open(drive)
    user.wait()
    assert "far holds no results" in user.message


def test_the_table_leaves_the_pictures_more_room_than_the_gallery(user, panel):
    def widths():
        for tab in (panel.gallery, panel.table):
            panel.tabs.setCurrentWidget(tab)
            settle(user)
            yield user.window.views.spectrogram.area.width()

    beside_gallery, beside_table = widths()
    assert beside_table > beside_gallery
    user.window.resizeDocks([panel], [800], Qt.Orientation.Horizontal)
    settle(user)
    assert len(set(widths())) == 1  # the user's own width stays


def reopened(user, panel):
    user.wait(lambda: user.window.review.panel is not panel)
    user.window.activateWindow()  # as a window manager does, if the totals showed their progress
    user.wait(user.window.isActiveWindow)
    settle(user)
    return user.window.review.panel


def test_a_second_reviewer_works_blind_and_disputes_are_settled(user, panel, monkeypatch):
    press(user, "Y", "Y")
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("Ben", True))
    user.menu("Review blind")
    blind = reopened(user, panel)
    assert column(blind.table, "Verdict") == ["", ""]
    place = blind.reviewer.mapTo(blind, QPoint())
    press(user, "Y", "N")
    assert blind.status.text.startswith("That was the last call in the list.")
    press(user, "Ctrl+Up")
    assert blind.status.text.startswith("Blind pass")
    assert blind.reviewer.mapTo(blind, QPoint()) == place
    user.click(blind.status.button)
    panel = reopened(user, blind)
    user.wait(lambda: "Ana and Ben agree on 1 of 2" in panel.status.text)
    user.click(panel.status.button)
    settle(user)
    assert panel.status.text.startswith("Disputed (Ana: whistle; Ben: not a call).")
    press(user, "N")
    assert stored(panel) == [("whistle", "accepted"), ("whistle", "rejected")]


def test_false_and_missed_calls_are_listed_and_heard(user, panel, tmp_path, monkeypatch):
    truth = str(boxes(tmp_path / "truth.csv"))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([truth], ""))
    user.menu("Validate against a table")
    user.wait(lambda: panel.validator.report)
    assert panel.validator.report.headline.text().endswith("1 false and 2 missed.")
    user.click(panel.validator.report.missed)
    assert column(panel.table, "Kind") == ["ping", "not traced"]
    panel.session.step(1)
    settle(user)
    box = user.document.selection.value
    assert (box.start / known.RATE, box.low, user.window.transport.playing) == (1.65, 6000, True)
    user.choose(panel.filter_bar.verdict, "False calls")
    assert panel.session.shown.tolist() == [row_of(panel.session.deployment, FALSE)]
    user.click(panel.filter_bar.reset)
    assert len(panel.session.shown) == 12


def test_a_random_minute_gives_the_recall(user, panel, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getInt", lambda *_: (1, True))
    user.menu("Check random minutes")
    settle(user)
    assert column(panel.table, "Kind") == ["look for misses", *["whistle"] * 3, "train"]
    view = user.window.views.spectrogram
    press(user, "R")
    user.drag(view, user.at(view, MISSED.start, 6150), user.at(view, MISSED.end, 8150))
    user.click(panel.status.button)
    assert panel.status.text.startswith("First give a verdict on 4 more calls.")
    press(user, "Y", "Y", "N", "Y", "Y")
    user.click(panel.status.button)
    user.wait(lambda: "From 1 random minute" in panel.status.text)
    assert "Whistles: precision 67% (21% to 94%), recall 67% (21% to 94%)" in panel.status.text
    press(user, "Ctrl+Z")
    assert panel.status.text.startswith("Minute 1 of 1.")
