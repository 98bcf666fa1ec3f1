import csv
import struct
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import workbench
from tests.support import shared_file, si_sdr, wav
from workbench.cli import workbench as command
from workbench.core.errors import WorkbenchError
from workbench.document.measurements import Measurements
from workbench.importing.pamguard import read_pamguard
from workbench.importing.silbido import read_silbido

RATE, NOON = 48_000, int(datetime(2024, 5, 1, 12, tzinfo=UTC).timestamp() * 1000)
NAME = "sea_20240501_120000"
TIMES = np.arange(RATE) / RATE
SWEEP = 0.1 * np.sin(2 * np.pi * (6000 * TIMES + 3000 * TIMES**2)) * (abs(TIMES - 0.4) < 0.2)
CLICKS = 0.6503 + 0.03 * np.arange(10)


def pitch(seconds):
    return 6000 + 6000 * np.asarray(seconds)


@pytest.fixture(autouse=True)
def sea(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    samples = SWEEP + np.random.default_rng(0).normal(0, 0.001, RATE)
    for time in CLICKS:
        samples += 0.5 * np.exp(-(((TIMES - time) / 4e-5) ** 2)) * np.cos(1e5 * (TIMES - time))
    return wav(Path(f"{NAME}.wav"), samples, RATE)


def run(*words):
    return CliRunner().invoke(command, words, catch_exceptions=False)


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


def text(words):
    return struct.pack(">H", len(words)) + words.encode()


def chunk(kind, content):
    return struct.pack(">ii", len(content) + 8, kind) + content


def pamguard(path, module, records, rate, start=NOON, milliseconds=1000):
    header = struct.pack(">i", 6) + b"PAMGUARDDATA" + text("2.02") + text("CORE")
    header += struct.pack(">qqq", start, start, 0) + b"".join(map(text, module)) + bytes(4)
    end = struct.pack(">iqq", len(records), start + milliseconds, start)
    end += struct.pack(">qqqqi", rate * milliseconds // 1000, 0, 0, 0, 2)
    chunks = chunk(-1, header), chunk(-3, struct.pack(">ii", 4, 0)), *records, chunk(-2, end)
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(b"".join(chunks))


def record(first, rate, length, limits, content):
    common = struct.pack(">qhiqqi", NOON + first * 1000 // rate, 125, 1, 1, first, length)
    return chunk(2000, common + struct.pack(">ffi", *limits, len(content)) + content)


def whistles_file(path, rate=32_000, size=256, hop=128, **more):
    """As a detector behind a decimator would write the sweep."""
    slices = np.arange(round(0.2 * rate / hop), round(0.59 * rate / hop))
    bins = np.rint(pitch((slices * hop + size / 2) / rate) * size / rate).astype(int)
    content = struct.pack(">hh", len(slices), 0)
    for number, peak in zip(slices, bins, strict=True):
        content += struct.pack(">ibhhhh", number, 1, peak - 1, peak, peak + 1, 0)
    limits = (bins[0] - 1) * rate / size, (bins[-1] + 1) * rate / size
    one = record(slices[0] * hop, rate, size + (len(slices) - 1) * hop, limits, content)
    pamguard(path, ("WhistlesMoans", "Whistles", "Contours"), [one], rate, **more)


def clicks_file(path):
    content = struct.pack(">ihihhf", 1, 0, 0, 0, 0, 1) + bytes(40) + b"\x7f" + bytes(59)
    records = [record(round(t * RATE) - 40, RATE, 100, (0, 0), content) for t in CLICKS]
    pamguard(path, ("Click Detector", "Clicks", "Clicks"), records, RATE)


def points_file(path, heading="whistle,time_s,frequency_hz", before=""):
    lines = (f"{before}a,{time:.2f},{pitch(time):.0f}" for time in np.arange(0.59, 0.205, -0.02))
    Path(path).write_text("\n".join([heading, *lines]))
    return path


def test_pamguards_whistles_and_clicks_are_placed_measured_and_marked():
    whistles_file("binaries/whistles.pgdf")
    clicks_file("binaries/clicks.pgdf")
    result = run("measure", ".", "--out", "out", "--import", "binaries")
    assert (result.exit_code, result.stdout.split()) == (0, [str(Path("out", NAME))])
    (whistle,), (train,) = rows(f"out/{NAME}/whistles.csv"), rows(f"out/{NAME}/trains.csv")
    assert (whistle["source"], train["source"], train["clicks"]) == ("PAMGuard", "PAMGuard", "10")
    assert float(whistle["level_db"]) == pytest.approx(-23, abs=0.5)
    points = np.loadtxt(f"out/{NAME}/contours.csv", delimiter=",", skiprows=1)
    assert abs(points[:, 2] - pitch(points[:, 1])).max() < 70  # half a bin
    clicks = [float(row["time_s"]) for row in rows(f"out/{NAME}/clicks.csv")]
    assert clicks == pytest.approx(CLICKS, abs=3e-5)
    assert rows("out/all-files.csv")[0]["detector"] == "PAMGuard"
    assert "other settings" in run("measure", f"{NAME}.wav", "--out", "out").stderr


def test_an_imported_whistle_is_heard_alone_and_catalogued():
    found = workbench.measure(f"{NAME}.wav", detections=points_file("points.csv"))
    measured = Measurements.of(found.measurement, {})
    (sound,) = measured.call_sounds(found.recording.channel(1)).values()
    assert si_sdr(sound.read(0, RATE), SWEEP) > 10
    workbench.save(found, "out")
    assert run("catalogue", "out", "--out", "types").exit_code == 0
    assert len(rows("types/types.csv")) == 1


def test_a_damaged_or_unknown_file_is_named_and_the_rest_is_read():
    whistles_file("in/good.pgdf")
    clicks_file("in/cut.pgdf")
    Path("in/cut.pgdf").write_bytes(Path("in/cut.pgdf").read_bytes()[:-120])
    pamguard("in/noise.pgdf", ("NoiseBand", "Noise", "Noise"), [], RATE)
    for name in ("empty.pgdf", "notes.txt", "picture.bin"):
        Path("in", name).write_bytes(b"" if "empty" in name else b"something else altogether")
    found = workbench.measure(f"{NAME}.wav", detections="in")
    assert (found.whistles.row_count, found.clicks.row_count) == (1, 9)
    for name in ("cut.pgdf", "noise.pgdf", "empty.pgdf", "notes.txt", "picture.bin"):
        assert sum(name in notice for notice in found.notices) == 1


def test_what_was_not_searched_is_not_silence():
    whistles_file("later.pgdf", start=NOON + 3_600_000)
    with pytest.raises(WorkbenchError, match="None of the detections is for sea"):
        workbench.measure(f"{NAME}.wav", detections="later.pgdf")
    wav(f"{NAME}.wav", np.pad(SWEEP, (0, 9 * RATE)), RATE)
    whistles_file("brief.pgdf")
    assert workbench.measure(f"{NAME}.wav", detections="brief.pgdf").measurement.stop < 2 * RATE


def test_files_go_to_the_recordings_that_they_name_and_count_once():
    Path("in").mkdir()
    for name in ("a", "b", "a1"):
        wav(f"in/{name}.wav", SWEEP * (1 + len(name) + (name == "b")), RATE)
    Path("found").mkdir()
    points_file("found/a_s.csv")
    points_file("found/all.csv", "file,whistle,time_s,frequency_hz", "D:\\sea\\A.WAV,")
    points_file("found/more.csv", "recording,whistle,time_s,frequency_hz", "b,")
    points_file("found/other.csv", "recording,whistle,time_s,frequency_hz", "c,")
    result = run("measure", "in", "--out", "out", "--import", "found", "--jobs", "1")
    assert result.exit_code == 1 and "None of the detections is for a1.wav" in result.stderr
    assert "1 recording that was not given are left out, such as c." in result.output
    assert len(rows("out/all-whistles.csv")) == 2


def test_contours_of_another_recording_are_doubted():
    wav("other.wav", np.random.default_rng(0).normal(0, 0.01, RATE), RATE)
    found = workbench.measure("other.wav", detections=points_file("points.csv"))
    assert "lie on no line" in found.notices[-1]


def test_silbidos_file_is_written_as_its_format_says_and_read_back():
    found = workbench.measure(f"{NAME}.wav", detections=points_file("points.csv"))
    data = (workbench.save(found, "out", silbido=True) / "whistles.ann").read_bytes()
    count = found.contours.row_count
    assert struct.unpack_from(">8shhhiqidd", data) == (
        b"silbido!",
        4,
        3,
        0,
        18,
        0,
        count,
        0.21,
        7260,
    )
    again = workbench.measure(f"{NAME}.wav", detections="out/whistles.ann")
    assert again.whistles["source"].tolist() == ["silbido"]
    np.testing.assert_allclose(again.contours["frequency_hz"], found.contours["frequency_hz"])


@pytest.mark.parametrize("headless", [False, True])
def test_silbidos_optional_fields_and_oldest_files_are_read(headless):
    comment = text("a comment")
    header = struct.pack(">8shhhi", b"silbido!", 4, 1919, 0, 18 + len(comment)) + comment
    before = struct.pack(">dd", 0.5, 9) + text("Tursiops") + text("whistle") + bytes(8)
    header, before, after = (b"", b"", b"") if headless else (header, before, bytes(17))
    points = b"".join(struct.pack(">dd", *point) + after for point in ((1, 9000), (1.5, 9500)))
    Path("a.det").write_bytes(header + 3 * (before + struct.pack(">i", 2) + points)[:] + b"\0")
    found = read_silbido(Path("a.det"))
    assert [(*one.times, *one.hertz) for one in found.outlines] == 3 * [(1, 1.5, 9000, 9500)]
    assert "after its first 3" in found.notices[0]


def test_a_real_file_of_pamguards_whistles(capsys):
    name = "osmose_WhistlesMoans_Whistle_and_Moan_Detector_Contours_20220707_135942.pgdf"
    found = read_pamguard(shared_file(f"pamguard/{name}"))
    assert (len(found.outlines), found.notices, capsys.readouterr().out) == (31, (), "")
    first = found.outlines[0]  # 17 slices of 2048 points at 144 kHz, from sample 21,777,407
    assert first.times[0] - found.searched[0] == pytest.approx(21_778_431 / 144_000, abs=0.001)
    assert np.ptp(first.times) == pytest.approx(16 * 1024 / 144_000, abs=1e-5)
    assert first.hertz[0] == 174 * 144_000 / 2048
