from dataclasses import replace

import diskcache
import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint

from tests.gui.driving import pixels
from tests.support import tone, wav
from workbench.audio.recording import open_recording
from workbench.core.folders import cache_folder
from workbench.document.opened import OpenedChannel
from workbench.gui.calibration.dialog import CalibrationDialog
from workbench.gui.figures.dialog import FigureDialog
from workbench.pictures.region import Region

RATE = 192_000


def cached_tiles():
    with diskcache.Cache(cache_folder() / "pictures") as cache:
        return len(cache)


def test_one_click_shows_at_every_zoom_in_every_view(user, tmp_path, monkeypatch):
    """The limit is lowered so that a short file reaches the stand-in for the scalogram."""
    monkeypatch.setattr("workbench.pictures.analyses.LONGEST_SCALOGRAM", 1 << 22)
    samples, click = np.random.default_rng(0).integers(-50, 50, 90 * RATE, np.int16), 9_000_017
    samples[click : click + 10] = 16_000 * np.sin(np.arange(10) * np.pi / 2.5)  # 52 µs
    soundfile.write(tmp_path / "long.wav", samples, RATE)
    user.open(tmp_path / "long.wav")
    for span in (90 * RATE, 2_000_000, 100_000, 5000):
        user.document.show(Region(click - span // 2, click + span // 2, 0, RATE / 2))
        user.wait()
        for view in user.window.views.views:
            area = view.area.toRect().adjusted(2, 20, -2, -2)
            light = pixels(view)[area.top() : area.bottom(), area.left() : area.right()]
            light = light.mean(axis=(0, 2))
            x = user.at(view, click / RATE).x() - area.left()
            assert light[x - 2 : x + 3].max() > np.percentile(light, 70) + 40, (span, view.heading)
    user.wait(lambda: user.window.views.overview.worker.idle)
    assert cached_tiles() > 0
    user.menu("Clear picture cache")
    user.wait()
    assert cached_tiles() == 0


def test_a_drive_that_vanishes_gives_one_message_and_drawing_resumes(user, tmp_path, monkeypatch):
    path = wav(tmp_path / "a.wav", tone(9000, 12, RATE), RATE)
    user.open(path)
    user.wait(lambda: user.window.views.overview.worker.idle)
    shell, reports = user.window.shell, []
    report = shell.report
    monkeypatch.setattr(shell, "report", lambda error: (reports.append(error), report(error)))
    away = path.rename(tmp_path / "away")
    for start in (2_000_000, 2_100_000):
        user.document.show(Region(start, start + 5000, 0, RATE / 2))
        user.wait()
    assert len(reports) == 1
    assert "a.wav" in user.message
    away.rename(path)
    user.wait(lambda: not user.message)
    assert all(view.picture.region.start == 2_100_000 for view in user.window.views.pictures)


def figure_text(user, path):
    user.will_choose(path)
    user.menu("Export figure")
    dialog = user.window.findChild(FigureDialog)
    dialog.panels["waveform"].setChecked(True)
    user.click(dialog.save)
    user.window.activateWindow()
    user.wait()
    return path.read_text(encoding="utf-8")


def test_clock_time_runs_past_midnight(user, tmp_path):
    user.open(wav(tmp_path / "20240501_235958.wav", tone(900, 5, 8000), 8000))
    user.menu("Show clock time")
    assert "2024-05-01 at 23:59:58 (zone unknown)" in user.message
    assert user.document.recording.start_source in user.message
    user.document.playhead.set(3 * 8000)
    assert user.window.status.readout.text().startswith("2024-05-02 00:00:01.000")
    view = user.window.views.scalogram
    assert {(0.2, "23:59:59.0"), (0.4, "2024-05-02")} <= set(view.time_ticks)
    assert ">00:00:01<" in figure_text(user, tmp_path / "a.svg")
    user.open(wav(tmp_path / "undated.wav", tone(900, 5, 8000), 8000))
    assert (0.2, "1.0 s") in view.time_ticks


def calibration_dialog(user):
    user.menu("Calibrate")
    return next(one for one in user.window.findChildren(CalibrationDialog) if one.isVisible())


def test_a_tone_of_known_pressure_reads_right_everywhere(user, tmp_path):
    """10 Pa RMS is 140 dB. At 1 mV/Pa and 20 dB of gain it is 0.1 V RMS, of 2 V at full scale."""
    path = wav(tmp_path / "a.wav", tone(12_000, 1, 96_000, 0.1 * np.sqrt(2) / 2), 96_000)
    user.open(path)
    window, ceiling = user.window, user.window.display.ceiling.value()
    dialog = calibration_dialog(user)
    dialog.name.setCurrentText("Towed array")
    dialog.by_parts.click()
    for field, value in [(dialog.sensitivity, -180), (dialog.gain, 20), (dialog.volts, 2)]:
        field.setValue(value)
    dialog.ok.click()
    user.wait()
    # The tone lies on a bin of the spectrogram, but between two of the scalogram's filters.
    for view, error in zip(window.views.pictures, (0, 1), strict=True):
        levels = []
        for rows in (-1, 0, 1):
            user.hover(view, user.at(view, 0.5, 12_000) + QPoint(0, rows))
            levels.append(float(window.status.readout.text().split(" dB re 1 µPa")[0].split()[-1]))
        assert max(levels) == pytest.approx(140, abs=error)
    assert window.display.ceiling.value() == ceiling + 166
    window.display.floor.setValue(100)
    assert user.document.display.value.floor == pytest.approx(-66.02, abs=0.01)
    share, text = window.views.waveform.vertical_ticks[0]
    assert window.views.waveform.unit == "Pa"
    assert float(text) / (2 * share - 1) == pytest.approx(1.05 * 14.14, rel=0.01)
    figure = figure_text(user, tmp_path / "a.svg")
    assert all(words in figure for words in ("Level (dB re 1 µPa)", "Pressure (Pa)", ">140<"))

    window.opener.open(path)
    user.wait()
    assert user.document.calibration.value is None
    dialog = calibration_dialog(user)
    assert (dialog.name.currentText(), dialog.volts.value()) == ("Towed array", 2)


def test_a_named_recorder_is_calibrated_once(user, tmp_path):
    recording = open_recording(wav(tmp_path / "a.wav", np.full((4000, 2), 0.1), 8000))
    document = user.document

    def open_from(recorder):
        document.open(OpenedChannel.of(replace(recording, recorder=recorder).channel(1)))
        return document.calibration.value

    open_from("SoundTrap 1")
    dialog = calibration_dialog(user)
    dialog.full_scale.setValue(172.5)
    dialog.ok.click()
    assert [open_from("SoundTrap 2"), open_from("SoundTrap 1")] == [None, 172.5]
    document.calibration.set(150)
    document.show_channel(OpenedChannel.of(document.recording.channel(2)))
    assert document.calibration.value == 150
    assert open_from("SoundTrap 1") == 172.5
    calibration_dialog(user).remove.click()
    assert open_from("SoundTrap 1") is None
