import pytest

from workbench.audio.calibration import (
    Calibration,
    Chain,
    amplitude_unit,
    remember,
    remembered,
)
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.folders import data_folder


def test_a_chain_gives_the_pressure_that_clips_it():
    """−180 dB is 1 mV/Pa; 20 dB makes that 10 mV/Pa; so 10 V is 1000 Pa, or 180 dB."""
    full_scale = Chain(-180, 20, 10).full_scale
    assert full_scale == pytest.approx(180)
    assert amplitude_unit(full_scale, 0.1) == (pytest.approx(1000), "Pa")
    assert amplitude_unit(full_scale, 1e-4) == (pytest.approx(1e6), "mPa")


def test_recorders_are_remembered_and_forgotten():
    towed = Calibration(170, Chain(-170, 0, 1))
    remember("Towed “Å”", towed)
    remember("SoundTrap 1", Calibration(176.3))
    assert remembered()["SoundTrap 1"].full_scale == 176.3
    remember("SoundTrap 1", None)
    assert remembered() == {"Towed “Å”": towed}


@pytest.mark.parametrize("level", [-176, float("nan"), 1e9])
def test_an_impossible_level_is_refused(level):
    with pytest.raises(SettingError, match="between 0 and 300"):
        Calibration(level)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"version": 4}', "newer"),
        ("[", "damaged.*line 1 column 2"),
        ('{"version": 1, "recorders": 3}', "damaged"),
    ],
)
def test_a_file_that_cannot_be_used_is_left_alone(text, cause):
    path = data_folder() / "calibrations.json"
    path.parent.mkdir()
    path.write_text(text)
    with pytest.raises(WorkbenchError, match=cause):
        remember("a", Calibration(170))
    assert path.read_text() == text


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_file_saved_again_on_windows_reads(encoding):
    path = data_folder() / "calibrations.json"
    path.parent.mkdir()
    text = '{"version": 2, "recorders": {"Zoë": {"full_scale": 170, "chain": null}}}'
    path.write_text(text, encoding)
    assert remembered() == {"Zoë": Calibration(170)}
