import numpy as np

from tests.audio.building import chunk, harp, riff
from workbench.audio.calibration import Calibration, remember, remembered
from workbench.audio.clock.settings import ClockSettings
from workbench.audio.response import Response
from workbench.gui.calibration.clock_dialog import ClockDialog
from workbench.gui.calibration.dialog import CalibrationDialog

NOISE = np.random.default_rng(0).integers(-99, 99, 16_000).astype("<i2")  # 2 s


def written(folder, name, before=b""):
    (folder / name).write_bytes(riff(NOISE, before=before))
    return folder / name


def test_the_clock_is_set_for_a_folder_and_paging_crosses_a_join(user, tmp_path):
    first, second, _ = (written(tmp_path, f"A_010624_1200{s}.wav") for s in ("00", "02", "09"))
    user.open(first)
    user.menu("Set the clock")
    dialog = user.window.findChild(ClockDialog)
    dialog.fields["zone"].setText("Atlantis")
    assert not dialog.ok.isEnabled() and "Atlantis" in dialog.outcome.text()
    typed = {"name_pattern": "%d%m%y_%H%M%S", "zone": "+2", "clock_offset": "-1:00:00"}
    for name, text in typed.items():
        dialog.fields[name].setText(text)
    user.click(dialog.ok)
    assert "2024-06-01 11:00:00.000 (UTC+02:00)" in user.window.status.readout.text()

    for _ in range(2):  # the third file begins after a pause
        user.menu("A page later")
        user.wait()
        assert user.document.recording.path == second
    assert "without a gap" in user.window.shell.banner.text
    assert user.document.recording.start_time.isoformat() == "2024-06-01T11:00:02+02:00"
    user.menu("Zoom in")
    user.menu("To the start")
    user.menu("Earlier")
    user.wait()
    view = user.document.view.value
    assert user.document.recording.path == first and (view.start, view.stop) == (8000, 16_000)


def test_the_axis_follows_a_duty_cycle(user, tmp_path):
    user.open(written(tmp_path, "a.x.wav", chunk(b"harp", harp([(12, 0), (13, 30)], 8000))))
    user.menu("Show clock time")
    ticks = {round(at, 3): label for at, label in user.window.views.spectrogram.time_ticks}
    assert [ticks[at] for at in (0, 0.4, 0.5, 1)] == [
        "12:00:00.0",
        "12:00:00.8",
        "13:30:00.0",
        "13:30:01.0",
    ]


def test_a_doubt_is_shown_and_a_curve_is_kept(user, tmp_path):
    remember("SoundTrap 123", Calibration(176))
    user.open(written(tmp_path, "123.240601120000.wav"))
    assert "at which gain" in user.window.shell.banner.text
    user.menu("Calibrate")
    dialog = user.window.findChild(CalibrationDialog)
    (tmp_path / "curve.csv").write_text("kHz,dB\n0.25,-170\n4,-176\n")
    user.will_choose(tmp_path / "curve.csv")
    user.click(dialog.load_curve)
    user.click(dialog.ok)
    assert user.document.response.value.correction(4000) == 6
    assert remembered()["SoundTrap 123"].response == user.document.response.value


def test_a_project_keeps_the_clock_and_the_curve(user, tmp_path):
    clock, curve = ClockSettings(zone="+02:00"), Response((1.0, 4000.0), (0.0, -6.0))
    user.open(written(tmp_path, "20240601_120000.wav"))
    user.document.clock.set(clock)
    user.document.calibration.set(170)
    user.document.response.set(curve)
    user.will_choose(tmp_path / "a.workbench")
    user.menu("Save project")
    user.wait()
    user.window.shell.preferences.remove("clocks")  # as on another computer
    user.open(tmp_path / "a.workbench")
    assert (user.document.recording.clock, user.document.response.value) == (clock, curve)
