import threading

import numpy as np
import pytest
from PySide6.QtCore import QLocale, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QPainterPath

from tests.gui.driving import LEFT, NO_KEYS, pixels
from tests.platforms import WINDOWS
from tests.support import tone, wav
from workbench.gui.views.axes import ticks_of_frequency
from workbench.gui.widgets import NumberField
from workbench.gui.widgets.paths import polyline
from workbench.gui.window import Window
from workbench.pictures.region import Region

RATE = 96_000

NAME = "a &amp; b.WAV" if WINDOWS else "a <b>.WAV"  # markup, as far as a file's name may hold it


@pytest.fixture
def views(user, tmp_path):
    """A 12 kHz tone over faint noise, with a click at 0.7 s. The second channel is dead."""
    samples = tone(12_000, 2, RATE, 0.01) + 1e-5 * np.random.default_rng(0).standard_normal(
        2 * RATE
    )
    samples[round(0.7 * RATE)] += 0.5
    user.open(wav(tmp_path / NAME, np.column_stack([samples, 0 * samples]), RATE))
    return user.window.views


@pytest.mark.parametrize(
    "region", [Region(0, 2 * RATE, 0, 48_000), Region(60_000, 90_000, 8000, 20_000)]
)
def test_the_screen_shows_click_and_tone_on_their_axes(user, views, region):
    user.document.show(region)
    user.wait()
    for view in views.pictures:
        light, area = pixels(view).sum(axis=2), view.area.toRect().adjusted(3, 3, -3, -3)
        row = light[user.at(view, 0, 17_000).y(), area.left() : area.right()]
        column = light[area.top() : area.bottom(), user.at(view, 0.85).x()]
        found = [np.flatnonzero(line > 0.9 * line.max()).mean() for line in (row, column)]
        expected = user.at(view, 0.7, 12_000)
        assert area.left() + found[0] == pytest.approx(expected.x(), abs=2)
        assert area.top() + found[1] == pytest.approx(expected.y(), abs=2)


def test_wheel_drag_and_keys_move_every_view(user, views):
    user.wheel(views.scalogram, user.at(views.scalogram, 0.7, 12_000), 5)
    zoomed = user.document.view.value
    assert (0.7 * RATE - zoomed.start) / zoomed.length == pytest.approx(0.35, abs=0.01)
    assert zoomed.length == pytest.approx(2 * RATE / 1.3**5, abs=1)
    view = views.waveform
    user.drag(view, user.at(view, 0.8), user.at(view, 0.6), button=Qt.MouseButton.RightButton)
    assert user.document.view.value.start == pytest.approx(zoomed.start + 0.2 * RATE, abs=200)
    user.press("Shift+Up")
    user.press("End")
    region = user.document.view.value
    assert (region.stop, region.high) == (2 * RATE, 32_000)
    for view in views.views:
        assert view.time_ticks[-1] == (pytest.approx(1), "2.0 s")
        assert view.area.left() == pytest.approx(views.waveform.area.left(), abs=1)
    assert (pytest.approx(np.log(10) / np.log(32)), "10") in views.scalogram.vertical_ticks


def test_the_deepest_zoom_reaches_both_ends(user, views):
    for _ in range(20):
        user.press("+")
        user.press("Shift+Up")
    for key in ("Home", "End"):
        user.press(key)
        user.wait()
        assert all(view.picture.region == user.document.view.value for view in views.pictures)
    assert user.document.view.value.length == 32
    assert not user.message


def test_a_box_on_the_scalogram_selects_and_reads_out(user, views):
    view = views.scalogram
    user.drag(view, user.at(view, 0.5, 20_000), user.at(view, 1.0, 5000))
    box = user.document.selection.value
    assert (box.start, box.stop, box.low, box.high) == pytest.approx(
        (48_000, 96_000, 5000, 20_000), rel=0.02
    )
    user.hover(view, QPoint(user.at(view, 1.5).x(), int(view.y_of(12_000))))
    pointer = user.document.pointer.value
    assert pointer.level == pytest.approx(-43, abs=3)
    assert all(part in user.window.status.readout.text() for part in ("0:01.", "kHz", "dB"))
    user.click(view, user.at(view, 1.5, 12_000))
    assert user.document.selection.value is None
    assert user.document.playhead.value == pytest.approx(1.5 * RATE, rel=0.01)


def test_the_readout_is_that_of_the_pixel_under_the_mouse(user, views):
    user.document.display.update(colours="white on black", floor=-140, ceiling=-20)
    user.wait()
    for view in views.pictures:
        user.document.pointer.set(None)
        shades, tone_at = pixels(view)[..., 0], user.at(view, 1.5, 12_000)
        for y in range(tone_at.y() - 4, tone_at.y() + 5):
            user.hover(view, QPoint(tone_at.x(), y))
            shown = -140 + 120 * shades[y, tone_at.x()] / 255
            assert user.document.pointer.value.level == pytest.approx(shown, abs=1)


def test_each_display_control_redraws(user, views):
    panel = user.window.display
    for view, change in [
        (views.spectrogram, lambda: user.choose(panel.window_length, "42.7 ms (4096)")),
        (views.scalogram, lambda: panel.q.setValue(8)),
        (views.scalogram, lambda: user.choose(panel.colours, "viridis")),
        (views.spectrogram, lambda: panel.floor.setValue(-160)),
        (views.spectrogram, lambda: panel.contrast.setValue(10)),
    ]:
        before = pixels(view)
        change()
        user.wait()
        assert np.abs(pixels(view) - before).mean() > 0.5


def test_a_dead_channel_is_said_to_be_silent(user, views):
    user.choose(user.window.display.channel, "2 of 2")
    user.wait()
    assert "Channel 2 is silent" in user.message


def test_a_bad_file_gets_a_message_and_the_work_stays(user, views, tmp_path):
    (tmp_path / "notes.wav").write_text("not sound")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "notes.wav"))])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS))
    user.wait()
    assert "notes.wav is not a sound file" in user.message
    assert user.document.recording.path.name == NAME


def test_a_cancelled_request_is_never_delivered(user):
    worker, started, release, delivered = (
        user.window.shell.worker(),
        threading.Event(),
        threading.Event(),
        [],
    )

    def slow():
        started.set()
        release.wait()
        yield "old"

    worker.request(slow, delivered.append)
    started.wait()
    worker.cancel()
    worker.request(lambda: iter(["new"]), delivered.append)
    release.set()
    user.wait(lambda: worker.idle)
    assert delivered == ["new"]


def test_docks_and_recent_files_are_remembered(user, views, qtbot):
    right = Qt.DockWidgetArea.RightDockWidgetArea
    user.window.addDockWidget(right, user.window.docks["Method"])
    user.window.close()
    again = Window()
    qtbot.addWidget(again)
    again.opener.open(again.opener.recent[0])
    qtbot.waitUntil(lambda: again.document.channel is not None)
    assert again.dockWidgetArea(again.docks["Method"]) == right


@pytest.mark.parametrize("band", [(1500, 48_000), (9000, 11_000), (11_950, 12_050), (20, 600)])
def test_a_log_axis_has_ticks_at_every_zoom(qapp, band):
    ticks = ticks_of_frequency(*np.log10(band), 180, logarithmic=True)
    assert 3 <= len(ticks) <= 9


@pytest.mark.parametrize("language", ["en_US", "de_DE", "fr_FR"])
@pytest.mark.parametrize("value", [1000, 12_345.5, 1e-6])
def test_a_field_reads_back_what_it_shows(qapp, language, value):
    field = NumberField(0, 1e6, lambda _: None, "Hz")
    field.setLocale(QLocale(language))
    field.show_value(value)
    assert field.valueFromText(field.text()) == value


def test_a_polyline_is_the_path_that_qt_builds_point_by_point():
    expected = QPainterPath()
    for draw, x in zip([expected.moveTo, expected.lineTo] * 2, range(4), strict=True):
        draw(x, 0.5 + x * x)
    assert polyline(np.arange(4.0), 0.5 + np.arange(4.0) ** 2, breaks=[2]) == expected
    assert polyline(np.zeros(0), np.zeros(0)).isEmpty()
