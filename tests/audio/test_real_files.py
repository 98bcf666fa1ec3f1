"""Every file of the collection of formats, against the reading that its manifest gives."""

import csv
import re
from datetime import datetime

import numpy as np
import pytest
import soundfile

from tests.audio.building import opened, riff, whole
from tests.support import SHARED, shared_file, tone
from workbench.audio.recording import EXTENSIONS, open_recording
from workbench.core.errors import WorkbenchError


def sound_rows():
    manifest = SHARED / "data/formats/MANIFEST.tsv"
    lines = manifest.read_text("utf-8").splitlines() if manifest.exists() else []
    rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)
    sounds = [row for row in rows if re.match(r"audio/(?!.*xml$)", row["file"])]
    return [pytest.param(row, id=row["file"]) for row in sounds]


def real(name):
    return shared_file(f"formats/audio/{name}")


@pytest.mark.parametrize("row", sound_rows())
def test_a_file_reads_as_the_manifest_says(row):
    path = shared_file(f"formats/{row['file']}")
    story, right = row["what_is_in_it"].split("Right: ")
    assert path.suffix.lower() in EXTENSIONS
    if re.search("is empty|a clear message", right):
        with pytest.raises(WorkbenchError, match="empty" if "empty" in right else "damaged"):
            open_recording(path)
        return
    recording = open_recording(path)
    rate = re.search(r"a true (\d+) Hz", right)
    assert recording.rate == int(rate[1] if rate else row["sample_rate"])
    assert recording.channels == int(row["channels"])
    assert recording.frames == int(re.match(r"(?:\d+ stored frames, )?(\d+)", right)[1])
    assert bool(recording.notices) == bool(re.search("notice|expanded|a true|file length", right))
    start = re.search(r"\d{4}-\d\d-\d\d[T ][\d:.]+\d(Z|\+[\d:]+)?", right)
    assert str(recording.start_time) == str(start and datetime.fromisoformat(start[0]))
    if "fails" not in story and "expanded" not in right:
        expected = soundfile.read(path, dtype="float32", always_2d=True)[0]
        for number, samples in enumerate(expected.T, 1):
            tolerance = 1e-5 if path.suffix == ".mp3" else 0
            np.testing.assert_allclose(whole(recording, number), samples, rtol=0, atol=tolerance)


@pytest.mark.parametrize("name", ["aac_mono.m4a", "alac_mono.m4a"])
def test_the_tone_of_an_m4a_begins_on_time(name):
    samples = whole(open_recording(real(name)))
    assert np.corrcoef(samples, tone(600, 2, 32_000))[0, 1] > 0.999
    assert min(samples[:100].max(), samples[-100:].max()) > 0.8


def test_private_chunks_after_the_samples_are_not_sound():
    path = real("pettersson_batsound_trailing_riff_chunks.wav")
    stored = np.fromfile(path, "<i2", 1_221_137, offset=44)
    np.testing.assert_array_equal(whole(open_recording(path)) * 2**15, stored)


def test_triggered_sound_lies_at_its_real_time():
    path = real("audiomoth_triggered_guano_with_sound.WAV")
    stored = soundfile.read(path, dtype="float32")[0]
    first, second = 16_140, 1_671_180
    pieces = [stored[:first], np.zeros(704 * 256), stored[first + 256 : second]]
    expected = np.concatenate([*pieces, np.zeros(2496 * 256), stored[second + 256 :]])
    recording = open_recording(path)
    np.testing.assert_array_equal(whole(recording), expected)
    assert recording.recorder == "AudioMoth 24E144055E080032, medium gain"


def test_a_soundtrap_log_gives_the_start_of_the_wav_stream(tmp_path):
    log = real("soundtrap_67416073.210610033655.log.xml")
    (tmp_path / "67416073.210610033655.log.xml").write_bytes(log.read_bytes())
    recording = opened(tmp_path, riff(rate=96_000), "67416073.210610033655.wav")
    assert recording.start_time.isoformat() == "2021-06-10T03:36:54+00:00"
    assert (recording.rate, recording.recorder) == (96_000, "SoundTrap 67416073")
