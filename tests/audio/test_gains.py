import json

import pytest

from tests.audio.building import chunk, opened, riff
from tests.support import ROOT
from workbench.audio.calibration import Calibration, calibration_for, remember, remembered
from workbench.core.folders import data_folder

SERIAL = "0123456789ABCDEF"
UNIT, DEPLOYED = f"by AudioMoth {SERIAL}", "during deployment FEDCBA9876543210"


def audiomoth(folder, words, settings=None, artist=f"AudioMoth {SERIAL}"):
    comment = f"Recorded at 10:00:00 01/06/2025 (UTC) {words} while battery was 4.5V."
    info = b"INFO" + chunk(b"ICMT", comment.encode()) + chunk(b"IART", artist.encode())
    guano = "Make:Open Acoustic Devices\nModel:AudioMoth\n"
    guano += f"Serial:{SERIAL}\nOAD|Recording Settings:8000 {settings}"
    after = chunk(b"guan", guano.encode()) if settings else b""
    return opened(folder, riff(before=chunk(b"LIST", info), after=after))


def soundtrap(folder, time, start, gain="", end="REOPEN"):
    audio = f'<AUDIO STATE="0" Gain="{gain}"/>' if gain else ""
    log = f'<ST><START STATE="{start}"/>{audio}<END STATE="{end}"/>'
    log += f'<WavFileHandler SamplingStartTimeUTC="2024-06-01T{time}:00:00"/></ST>'
    (folder / f"555.240601{time}0000.log.xml").write_bytes(log.encode())
    return opened(folder, riff(), f"555.240601{time}0000.wav")


def store(content):
    data_folder().mkdir(parents=True, exist_ok=True)
    (data_folder() / "calibrations.json").write_bytes(content)


def store_as_released(levels):
    recorders = {name: {"full_scale": level, "chain": None} for name, level in levels.items()}
    store(json.dumps({"version": 1, "recorders": recorders}).encode())


@pytest.mark.parametrize(
    ("words", "settings", "artist", "gain"),
    [
        (f"{DEPLOYED} at high gain", None, f"AudioMoth {SERIAL}", "high gain"),
        (f"{DEPLOYED} at low gain", "GAIN 0", "", "low gain"),
        ("", "GAIN 3", "", "medium-high gain, unknown microphone"),
        (f"{UNIT} at low gain", "GAIN 0 LGR", "", "low gain, low gain range"),
        (
            f"{UNIT} using external microphone at low gain",
            None,
            "",
            "low gain, external microphone",
        ),
    ],
)
def test_an_audiomoth_is_named_with_all_that_sets_its_level(
    tmp_path, words, settings, artist, gain
):
    assert audiomoth(tmp_path, words, settings, artist).recorder == f"AudioMoth {SERIAL}, {gain}"


def test_a_split_audiomoth_file_does_not_take_the_built_in_microphones_calibration(tmp_path):
    remember(audiomoth(tmp_path, f"{UNIT} at low gain", "GAIN 0").recorder, Calibration(150))
    full_scale, _, (notice,) = calibration_for(audiomoth(tmp_path, "", "GAIN 0"))
    assert full_scale is None and "150 dB" in notice


def test_an_audiomoths_settings_are_found_above_daily_folders(tmp_path):
    (tmp_path / "CONFIG.TXT").write_text(f"Device ID : {SERIAL}\nEnable low gain range : Yes\n")
    (day := tmp_path / "20250601").mkdir()
    assert audiomoth(day, f"{UNIT} at low gain").recorder.endswith("low gain range")


def test_a_soundtrap_keeps_its_gain_through_a_deployment_and_no_longer(tmp_path):
    logs = [
        ("10", "REOPEN"),
        ("11", "NEW", "High"),
        ("12", "REOPEN"),
        ("13", "NEW", "Low"),
        ("14", "REOPEN", "", "STOP"),
        ("15", "REOPEN"),
    ]
    recordings = [soundtrap(tmp_path, *log) for log in logs]
    gains = [None, "high gain", "high gain", "low gain", "low gain", None]
    assert [one.metadata.gain for one in recordings] == gains
    assert ["gain is unknown" in str(one.notices) for one in recordings] == [not g for g in gains]


def test_a_released_calibration_in_doubt_is_named_and_kept(tmp_path):
    levels = {
        f"AudioMoth {SERIAL}, low gain": 150,
        f"Open Acoustic Devices AudioMoth {SERIAL}": 140,
        "SoundTrap 555": 176,
    }
    store_as_released(levels)
    remember("another", Calibration(100))  # which rewrites the file as version 2
    assert {name: one.full_scale for name, one in remembered().items()} == levels | {"another": 100}

    plain = audiomoth(tmp_path, f"{UNIT} at low gain", "GAIN 0")
    soundtrap(tmp_path, "11", "NEW", "High")
    for recording, applied, named in (
        (plain, 150, "150 dB"),
        (audiomoth(tmp_path, f"{UNIT} at low gain", "GAIN 0 LGR"), None, "150 dB"),
        (audiomoth(tmp_path, f"{DEPLOYED} at high gain", "GAIN 4"), None, "140 dB"),
        (soundtrap(tmp_path, "12", "REOPEN"), None, "176 dB"),
        (soundtrap(tmp_path, "09", "REOPEN"), 176, "at which gain"),
    ):
        full_scale, _, (notice,) = calibration_for(recording)
        assert full_scale == applied and named in notice
    remember(plain.recorder, Calibration(150))
    assert calibration_for(plain) == (150, None, ())


def test_stored_calibrations_of_version_2_open():
    store((ROOT / "tests/stored/2/calibrations.json").read_bytes())
    towed = remembered()["Towed array"]
    assert (towed.full_scale, towed.chain.gain, towed.response.correction(100_000)) == (150, 20, 12)
    assert remembered()[f"AudioMoth {SERIAL}, low gain"].from_version_1


def test_stored_calibrations_of_version_3_open():
    store((ROOT / "tests/stored/3/calibrations.json").read_bytes())
    second = remembered()["HARP DL01 BAY N, gain 1, channel 2"]
    assert (second.full_scale, second.response.correction(30_000)) == (150, -25)
