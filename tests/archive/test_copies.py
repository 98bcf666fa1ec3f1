import numpy as np
import pytest
import soundfile

from workbench.archive.copies import find_copies
from workbench.audio.recording import open_recording
from workbench.measuring.export import save_measurement
from workbench.measuring.reading import Results
from workbench.measuring.result import Measurement

RATE = 16_000
NAME = "1234.240601120000"
NOISE, OTHER = np.random.default_rng(0).normal(0, 0.01, (2, 3 * RATE))


def measured(path, samples, rate=RATE):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, samples, rate, "PCM_24" if path.suffix == ".wav" else None)
    recording, folder = open_recording(path), path.with_name(f"{path.name} results")
    save_measurement(folder, Measurement(1, 0, recording.frames), recording)
    return Results.open(folder.parent.parent, f"{folder.parent.name}/{folder.name}").file


@pytest.mark.parametrize(
    ("name", "samples", "rate", "is_copy"),
    [
        (f"{NAME}.flac", NOISE, RATE, True),
        (f"{NAME}.ogg", NOISE, RATE, True),
        (f"{NAME}.aiff", NOISE[::2], RATE // 2, True),
        (f"backup/{NAME}.wav", NOISE[:20_000], RATE, True),
        (f"{NAME} (1).wav", NOISE, RATE, True),
        ("site_20240601_120000.flac", NOISE, RATE, True),
        ("best of all.wav", NOISE, RATE, True),
        (f"south/{NAME}.wav", OTHER, RATE, False),
        (f"south/{NAME}.wav", np.append(NOISE[:RATE], OTHER[RATE:]), RATE, False),
        ("1234.240601130000.wav", NOISE, RATE, False),
    ],
)
def test_a_copy_is_told_from_another_recording(tmp_path, name, samples, rate, is_copy):
    other = measured(tmp_path / name, samples, rate)
    original = measured(tmp_path / f"{NAME}.wav", NOISE)
    paths = {other: tmp_path / name, original: tmp_path / f"{NAME}.wav"}
    assert find_copies(paths) == ({other: original} if is_copy else {})
