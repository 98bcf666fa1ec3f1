"""The pictures come first, on a laptop's screen."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from tests.gui.chorus import RATE, chorus
from tests.gui.driving import pixels
from tests.support import tone, wav
from workbench.gui.views.heights import SPECTROGRAM, share_height


def shown(user):
    user.wait()
    views = [*user.window.views.views, user.window.views.channels]
    return [view.accessibleName() for view in views if view and view.isVisible()]


def place(user, view):
    return view.mapTo(user.window, QPoint()), view.size()


@pytest.mark.parametrize("room", [50, 310, 400, 460, 600, 1000])
def test_the_spectrogram_has_its_height_before_another_view_has_any(room):
    heights = share_height(room, {"Channels": False})
    assert heights[SPECTROGRAM] >= min(room, 302)
    assert sum(heights.values()) == room


def test_the_spectrogram_keeps_its_room_beside_every_tab_and_any_message(user, tmp_path):
    window, view = user.window, user.window.views.spectrogram
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, window.docks["Stems"])
    window.shell.preferences.setValue("docks", window.saveState())  # as version 1 stored it
    window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, window.docks["Stems"])
    window.resize(1366, 700)  # what a title bar and a task bar leave of 768 pixels
    user.open(wav(tmp_path / "a.wav", chorus(), RATE))
    assert window.dockWidgetArea(window.docks["Stems"]) == Qt.DockWidgetArea.LeftDockWidgetArea
    user.separate()
    assert window.docks["Results"].isHidden()
    assert not window.stems.visibleRegion().isEmpty()
    user.separate("calls")
    for title in ("Diagnostics", "Separations", "Selections", "Measurements"):
        window.tabs.open(title)
        user.wait()
        assert view.area.height() >= 300, title
        assert view.area.width() >= 0.6 * 1366
        assert (window.width(), window.height()) == (1366, 700)
    before = place(user, view)
    window.shell.say("A long message. " * 30)
    user.wait()
    assert place(user, view) == before
    assert window.rect().contains(window.shell.banner.geometry())


def test_one_key_hides_a_view_or_gives_it_the_window(user, tmp_path):
    user.open(wav(tmp_path / "a.wav", tone(900, 1, 8000), 8000))
    window, views = user.window, user.window.views
    assert shown(user) == ["Waveform", "Spectrogram", "Scalogram"]
    user.press("F7")
    user.press("F6")
    user.press("F5")
    assert shown(user) == ["Waveform"]
    assert views.waveform.has_time_axis
    assert views.waveform.time_ticks[0] == (0, "0.0 s")
    assert views.waveform.time_ticks[-1] == (1, "1.0 s")
    user.press("F6")
    user.press("F7")
    window.tabs.open("Selections")
    user.wait()
    before = place(user, views.scalogram)
    user.click(views.scalogram)
    user.press("F11")
    assert shown(user) == ["Scalogram"]
    assert views.scalogram.area.width() > 0.9 * window.width()
    assert views.scalogram.area.height() > 0.75 * window.height()
    user.press("F11")
    user.wait()
    assert place(user, views.scalogram) == before
    window.shell.maximised.set(window.docks["Results"])
    assert shown(user) == []
    assert window.tabs.height() > 0.8 * window.height()
    user.press("F3")
    assert "Spectrogram" in shown(user)
    assert window.method.isVisible()


def test_channels_are_stacked_the_dead_one_marked_and_a_click_picks_one(user, tmp_path):
    hiss = 1e-3 * np.random.default_rng(0).standard_normal(8000)
    channels = [tone(1000, 1, 8000) + hiss, 0 * hiss, tone(3000, 1, 8000) + hiss]
    user.window.resize(1500, 920)  # tall enough for all three side panels
    user.open(wav(tmp_path / "array.wav", np.column_stack(channels), 8000))
    for panel in (user.window.method, user.window.display, user.window.stems):
        assert panel.visibleRegion().boundingRect().height() > 150
    user.press("F8")
    assert "Channels" in shown(user)
    view = user.window.views.channels
    user.wait(lambda: view.dead)
    assert ["dead" in view.caption(channel) for channel in view.lanes] == [False, True, False]
    assert view.x_of(4000) == user.window.views.spectrogram.x_of(4000)
    light = pixels(view).sum(axis=2)[:, round(view.x_of(6000))]
    for channel, hertz in zip(view.lanes[::2], (1000, 3000), strict=True):
        lane = view.lane_of(channel).toRect().adjusted(0, 4, 0, -4)
        brightest = lane.top() + light[lane.top() : lane.bottom()].argmax()
        assert view.pointer_at(QPoint(400, int(brightest))).hertz == pytest.approx(hertz, abs=200)
    user.click(view, view.lane_of(view.lanes[2]).center().toPoint())
    user.wait()
    assert user.document.excerpt.channel.number == 3
    user.open(wav(tmp_path / "mono.wav", hiss, 8000))
    assert shown(user) == ["Waveform", "Spectrogram", "Scalogram"]


def test_each_job_has_a_layout_that_is_remembered(user, tmp_path):
    window, view = user.window, user.window.views.spectrogram
    window.resize(1366, 700)
    user.open(wav(tmp_path / "a.wav", chorus(), RATE))
    window.method.button.setFocus()
    user.separate("calls")
    assert view.hasFocus()
    table = window.tabs.open("Measurements").whistles.table
    assert table.viewport().height() >= 7 * table.rowHeight(0)
    looking = place(user, view), place(user, window.method)

    tab = user.group()
    for canvas in (tab.dendrogram, tab.map):
        assert canvas.width() >= 400
        assert canvas.height() >= 280
    assert view.area.height() >= 180
    assert not window.stems.visibleRegion().isEmpty()
    assert (window.width(), window.height()) == (1366, 700)
    user.press("F3")
    user.press("F5")
    grouping = shown(user), place(user, view)

    user.press("Alt+L")
    assert shown(user) == ["Spectrogram"]
    assert (place(user, view), place(user, window.method)) == looking
    assert table.isVisible()
    user.press("Alt+1")
    assert (shown(user), place(user, view)) == grouping
    user.menu("Reset the layout")
    assert shown(user) == ["Spectrogram"]
    assert window.stems.isVisible()
    user.press("Alt+5")
    assert table.isVisible()
    assert not tab.isVisible()


def test_escape_clears_the_box_and_puts_the_pen_down(user, tmp_path):
    user.open(wav(tmp_path / "a.wav", tone(900, 1, 8000), 8000))
    view = user.window.views.spectrogram
    user.drag(view, user.at(view, 0.2, 500), user.at(view, 0.6, 2000))
    assert user.document.selection.value
    user.press("R")
    user.press("Esc")
    assert user.document.selection.value is None
    assert user.window.shell.actions["Select"].isChecked()


@pytest.mark.parametrize("room", [310, 460, 620])
def test_stacked_channels_have_room_for_six_lanes_that_can_be_read(room):
    assert share_height(room, {"Channels": True})["Channels"] >= 6 * 48
