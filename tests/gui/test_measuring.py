import csv
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import scipy.io
from PySide6.QtCore import QPoint, Qt

import workbench
from tests.gui.driving import column, marked, numbers, pixels
from tests.support import shared_file, si_sdr, tone, wav
from workbench.calls.clicks import ClickSettings
from workbench.calls.settings import DetectorSettings
from workbench.calls.snr import with_snr
from workbench.cli import workbench as main
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.window import Window
from workbench.importing.silbido import read_silbido
from workbench.measuring.tables import CallTables
from workbench.tables.selections.reading import read_selections
from workbench.tables.writing import csv_text

RATE = 48_000
TIME = np.arange(RATE) / RATE
CONTROL = Qt.KeyboardModifier.ControlModifier
CLICK_TIMES = np.arange(0.1, 0.9, 0.04)


def rising(seconds):
    return 6000 + 5000 * seconds


def whistle(pitch, begin, end):
    envelope = np.clip(np.minimum(TIME - begin, end - TIME) / 0.01, 0, 1)
    return 0.1 * np.sin(2 * np.pi * np.cumsum(pitch(TIME)) / RATE) * envelope


def pod():
    delays = TIME - CLICK_TIMES[:, None]
    clicks = 0.6 * np.exp(-((delays / 6e-5) ** 2)) * np.cos(2 * np.pi * 17_000 * delays)
    noise = 0.002 * np.random.default_rng(0).standard_normal(RATE)
    return whistle(rising, 0.1, 0.4) + whistle(rising, 0.6, 0.9) + clicks.sum(axis=0) + noise


def click_row(user, table, row):
    user.click(table, table.visualRect(table.model().index(row, 0)).center())


def rows_in(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def measure(user):
    user.press("Ctrl+M")
    user.wait()
    return user.window.tabs.open("Measurements")


@pytest.fixture
def tab(user, tmp_path):
    user.open(wav(tmp_path / "pod.wav", pod(), RATE))
    return measure(user)


@pytest.fixture
def view(user):
    return user.window.views.spectrogram


def test_measure_separates_first_and_its_rows_and_marks_choose_each_other(user, tab, view):
    table = tab.whistles.table
    assert column(table, "Stem") == ["whistles"] * 2
    assert numbers(table, "Mean (Hz)") == pytest.approx([rising(0.25), rising(0.75)], abs=60)
    user.click(view, user.at(view, 0.7, rising(0.7)))
    assert marked(table) == [1]
    table.sortByColumn(3, Qt.SortOrder.DescendingOrder)
    assert (column(table, "No."), marked(table)) == (["2", "1"], [0])

    user.document.show(replace(user.document.whole, start=RATE // 2))
    click_row(user, table, 1)
    assert user.document.view.value.start <= 0.1 * RATE
    user.wait()
    shown = pixels(view)
    user.press("Shift+R")
    spot = user.at(view, 0.25, rising(0.25))
    assert (shown != pixels(view))[spot.y(), spot.x()].any()

    before = numbers(table, "Level (dB FS)")
    assert before == pytest.approx([-23, -23], abs=1.5)
    user.document.calibration.set(170.0)
    assert numbers(table, "Level (dB re 1 µPa)") == pytest.approx(np.add(before, 170))


def test_contours_are_joined_split_redrawn_drawn_and_deleted_with_undo(user, tab, view):
    table = tab.whistles.table
    user.click(view, user.at(view, 0.2, rising(0.2)))
    user.click(view, user.at(view, 0.7, rising(0.7)), CONTROL)
    user.press("Ctrl+J")
    assert numbers(table, "Duration (s)") == pytest.approx([0.8], abs=0.03)
    user.click(view, user.at(view, 0.3, rising(0.3)))
    user.press("X")
    assert numbers(table, "Start (s)") == pytest.approx([0.1, 0.3], abs=0.02)
    user.document.playhead.set(RATE // 2)
    user.press("Ctrl+K")
    assert "where it is to be split" in user.message
    user.wait()

    user.press("R")
    freehand = ((0.7, 9500), (0.75, 14_000), (0.8, 10_000))
    user.drag(
        view,
        *(user.at(view, *at) for at in freehand),
        keys=CONTROL | Qt.KeyboardModifier.ShiftModifier,
    )
    assert numbers(table, "Highest (Hz)")[1] == pytest.approx(14_000, abs=300)
    user.drag(view, user.at(view, 0.5, 20_000), user.at(view, 0.6, 18_000))
    assert numbers(table, "Mean (Hz)")[2] == pytest.approx(19_000, abs=300)
    assert marked(table) == [2]
    user.press("Del")
    assert column(table, "No.") == ["1", "2"]
    measure(user)
    assert numbers(table, "Start (s)") == pytest.approx([0.1, 0.3], abs=0.02)
    for _ in range(6):
        user.press("Ctrl+Z")
    assert numbers(table, "Duration (s)") == pytest.approx([0.3, 0.3], abs=0.03)


def test_a_click_is_chosen_by_its_tick_its_row_or_its_dot(user, tab, view):
    page = tab.clicks
    assert numbers(page.table, "Time (s)") == pytest.approx(CLICK_TIMES, abs=2e-4)
    assert numbers(page.trains, "Median interval (ms)") == pytest.approx([40], abs=0.1)
    user.click(view, QPoint(user.at(view, CLICK_TIMES[7]).x(), int(view.area.bottom()) - 3))
    assert page.table.isVisible()
    assert f"{len(CLICK_TIMES)} clicks, 1 train from" in tab.summary.toolTip()
    assert (marked(page.table), marked(page.trains)) == ([7], [0])
    user.wait(lambda: page.close_ups.worker.idle)
    kilohertz, decibels = page.close_ups.curves[1].getData()
    assert kilohertz[decibels.argmax()] == pytest.approx(17, abs=1.5)
    x, y = page.intervals.place_of(np.array([3]))[0]
    user.click(page.intervals, QPoint(round(x), round(y)))
    assert marked(page.table) == [3]
    click_row(user, page.table, 4)
    assert user.window.measuring.model.click.value == 4


def test_the_stems_and_settings_are_the_users_to_choose(user, tab, tmp_path):
    options = tab.show_options()
    options.ticks["clicks", "mixture"].click()
    options.forms["whistles"].editors["whistles.shortest"][0].setValue(500)
    options.forms["whistles"].editors["whistles.highest"][0].setValue(600)
    assert "below the highest" in user.message
    user.click(options.measure)
    user.wait()
    assert column(tab.whistles.table, "No.") == []
    assert numbers(tab.clicks.table, "Time (s)") == pytest.approx(CLICK_TIMES, abs=2e-4)


@pytest.mark.parametrize("method", ["consistent", "calls"])
def test_the_window_the_command_line_and_python_give_equal_tables(user, tmp_path):
    file = shared_file("dolphin/hiceas_clicktrain_faint_whistle_150k.wav")
    user.open(file)
    measure(user)
    user.will_choose(tmp_path)
    user.menu("CSV and Raven tables")
    user.wait()
    assert main(["measure", str(file), "--out", str(tmp_path)], standalone_mode=False) in (0, None)
    found = workbench.measure(file)
    assert len(found.whistles["whistle"])
    assert len(found.trains["train"])
    for name in ("whistles", "contours", "clicks", "trains"):
        table = getattr(found, name)
        text = csv_text([list(table), *table.rows()]).encode()
        assert (tmp_path / file.stem / f"{name}.csv").read_bytes() == text
        assert (tmp_path / f"{file.stem} measurements" / f"{name}.csv").read_bytes() == text


@pytest.mark.parametrize("method", ["consistent", "calls"])
@pytest.mark.parametrize(("start", "band"), [(0.05, (4000, 15_000)), (0, (4000, 8000))])
def test_a_box_gives_the_same_before_and_after_separating(user, tmp_path, start, band):
    file = wav(tmp_path / "pod.wav", pod(), RATE)
    user.open(file)
    box = replace(user.document.whole, start=round(start * RATE), low=band[0], high=band[1])
    expected = workbench.measure(file, start=start, band=band)
    assert len(expected.whistles["whistle"]) == (2 if band[1] > 8000 else 1)
    for _ in range(2):
        user.document.selection.set(box)
        measure(user)
        tables = CallTables(
            with_snr(user.document.measurements.found.calls, user.document.sound)
        ).all()
        for name in ("whistles", "clicks", "trains"):
            np.testing.assert_equal(dict(tables[name]), dict(getattr(expected, name)))
        user.document.selection.set(None)
        user.separate()


@pytest.mark.parametrize("method", ["calls"])
def test_measuring_everything_again_returns_to_its_calls_as_since_mended(user, tab):
    document = user.document
    document.selection.set(replace(document.whole, stop=RATE // 2))
    click_row(user, measure(user).whistles.table, 0)
    user.press("Del")
    document.selection.set(None)
    assert numbers(measure(user).whistles.table, "Start (s)") == pytest.approx([0.6], abs=0.02)
    assert (len(document.work.value.separations), document.work.value.current) == (2, 0)


def test_only_the_selection_is_measured_and_cancel_leaves_nothing(user, tmp_path, view):
    user.open(wav(tmp_path / "pod.wav", pod(), RATE))
    user.press("Ctrl+M")
    user.menu("Cancel")
    user.wait()
    assert not user.document.work.value.measurements
    for begin in (0.55, 0.05):  # the second lies outside the stems of the first
        user.drag(view, user.at(view, begin, 3000), user.at(view, begin + 0.4, 20_000))
        starts = numbers(measure(user).whistles.table, "Start (s)")
        assert starts == pytest.approx([begin + 0.05], abs=0.02)


def test_two_animals_are_named_and_a_row_is_the_same_call_as_its_pitch_track(user, tmp_path, view):
    sound = whistle(rising, 0, 1) + whistle(lambda time: 14_000 + 2000 * time, 0, 1)
    user.open(wav(tmp_path / "two.wav", sound, RATE))
    user.separate("velocity")
    # Straight sweeps that fill a recording look like sonar.
    user.window.measuring.model.settings = DetectorSettings(calls={"least_confidence": 0})
    tab = measure(user)
    stems = user.document.stems
    assert set(column(tab.whistles.table, "Stem")) == {stem.name for stem in stems[:2]}
    user.click(view, user.at(view, 0.3, rising(0.3)))
    assert marked(tab.whistles.table)
    assert user.document.stems is stems
    assert not tab.warning.isVisible()
    user.press("0")
    assert tab.warning.isVisible()
    user.press("Ctrl+Z")
    assert not tab.warning.isVisible()


def test_del_takes_what_was_chosen_last_and_exports_leave_it_out(user, tab, view, tmp_path):
    user.click(view, user.at(view, 0.2, rising(0.2)))
    user.drag(view, user.at(view, 0.5, 20_000), user.at(view, 0.6, 15_000))
    user.press("K")
    user.click(view, user.at(view, 0.2, rising(0.2)))
    user.press("Del")
    work = user.document.work.value
    assert (len(work.selections.rows), len(work.measurements.current.calls.whistles)) == (1, 1)

    user.will_choose(tmp_path)
    for name in ("CSV and Raven tables", "ROCCA contours", "ARTwarp contours"):
        user.menu(name)
        user.wait()
    (row,) = rows_in(tmp_path / "pod measurements" / "whistles.csv")
    assert (row["stem"], float(row["start_s"])) == ("whistles", pytest.approx(0.6, abs=0.02))
    boxes = read_selections(tmp_path / "pod measurements" / "raven.selections.txt").rows
    assert [box.label for box in boxes] == ["whistle", "click train"]
    assert len(list((tmp_path / "pod ROCCA contours").iterdir())) == 1
    (contour,) = (tmp_path / "pod ARTwarp contours").iterdir()
    assert scipy.io.loadmat(contour)["freqContour"].mean() == pytest.approx(rising(0.75), abs=60)


def test_energy_of_the_dashed_box_and_of_each_selection(user, tmp_path, view):
    user.open(wav(tmp_path / "tones.wav", tone(6000, 1, RATE) + tone(15_000, 1, RATE, 0.05), RATE))
    tab = user.window.tabs.open("Measurements")
    tab.pages.setCurrentIndex(3)
    user.wait()
    page, table = tab.energy, tab.energy.table
    user.drag(view, user.at(view, 0.2, 3000), user.at(view, 0.4, 9000))
    user.press("K")
    user.drag(view, user.at(view, 0.6, 12_000), user.at(view, 0.8, 18_000))
    user.wait(lambda: page.settled)
    assert column(table, "Selection") == ["Dashed box", ""]
    assert numbers(table, "Peak Freq (Hz)") == pytest.approx([15_000, 6000], abs=100)
    assert numbers(table, "Inband Power (dB FS)") == pytest.approx([-29, -9], abs=0.1)

    user.document.calibration.set(100.0)
    user.will_choose(tmp_path / "energy.txt")
    user.menu("Raven table of energy")
    user.wait()
    saved = read_selections(tmp_path / "energy.txt")
    place = saved.columns.index("Inband Power (dB re 1 uPa)")
    assert [float(row.cell(place)) for row in saved.rows] == pytest.approx([91, 71], abs=0.1)

    user.separate()  # only the dashed box
    user.window.tabs.open("Measurements")
    user.choose(page.source, "clicks")
    user.wait(lambda: page.settled)
    inside, outside = numbers(table, "Inband Power (dB re 1 uPa)")
    assert not inside > 60
    assert np.isnan(outside)
    click_row(user, table, 1)
    user.wait()
    assert user.window.selections.model.chosen.value.number == 1
    assert (column(table, "No."), marked(table)) == (["1"], [0])


def test_a_contour_can_be_drawn_before_anything_is_measured(user, tmp_path, view):
    user.open(wav(tmp_path / "pod.wav", pod(), RATE))
    user.press("R")
    user.drag(view, user.at(view, 0.1, 6500), user.at(view, 0.4, 8000))
    assert column(user.window.tabs.open("Measurements").whistles.table, "Stem") == ["mixture"]


def test_the_window_starts_without_the_measures():
    check = "import sys, workbench.gui.window; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", check], capture_output=True, text=True).stdout
    assert "gui.measuring.actions" in loaded
    assert "calls.whistles.tracing" not in loaded
    assert "calls.clicks.detector" not in loaded
    assert "pyqtgraph" not in loaded


def test_measurements_open_in_a_window_that_has_never_measured(user, tab, tmp_path):
    user.will_choose(project := tmp_path / "pod.workbench")
    user.press("Ctrl+S")
    user.wait()
    fresh = Window()
    fresh.opener.open(project)
    user.wait(lambda: not fresh.shell.jobs.title)
    assert fresh.shell.actions["CSV and Raven tables"].isEnabled()
    assert len(fresh.measuring.model.calls.whistles) == 2
    fresh.close()
    fresh.deleteLater()


def test_the_detectors_settings_outlast_the_window_unless_damaged(user):
    shell, selections = user.window.shell, user.window.selections.model
    MeasurementsModel(shell, selections).settings = DetectorSettings(clicks={"threshold": 21})
    assert MeasurementsModel(shell, selections).settings.clicks == ClickSettings(threshold=21)
    for damaged in ("{", '{"threshold": 9000}', '{"colour": 1}'):
        shell.preferences.setValue("click_settings", damaged)
        assert MeasurementsModel(shell, selections).settings.clicks == ClickSettings()


@pytest.mark.parametrize("separated", [False, True])
def test_imported_contours_are_listed_heard_and_exported(user, tmp_path, separated):
    user.open(wav(tmp_path / "pod.wav", pod(), RATE))
    if separated:
        user.separate("calls")
    points = tmp_path / "points.csv"
    points.write_text("whistle,time_s,frequency_hz\n7,0.6,9000\n7,0.9,10500\n")
    user.will_choose(points)
    user.menu("Import detections")
    user.wait()
    (listed,) = user.window.document.calls.calls
    assert si_sdr(listed.sound.read(0, RATE), whistle(rising, 0.6, 0.9)) > 10
    user.will_choose(tmp_path / "pod.ann")
    user.menu("silbido contours")
    (outline,) = read_silbido(tmp_path / "pod.ann").outlines
    assert outline.hertz == pytest.approx(rising(outline.times))
