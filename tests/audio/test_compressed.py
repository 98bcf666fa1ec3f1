from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings

from tests.audio.building import assert_reads_or_refuses, edited, edits, opened, quick, whole
from tests.platforms import WINDOWS
from tests.support import level, tone
from workbench.audio.recording import open_recording
from workbench.core.errors import WorkbenchError

RATE = 48_000
SOUND = tone(700, 5.6, RATE) * np.linspace(0.1, 1, 268_800, dtype=np.float32)
SOUND += np.random.default_rng(0).normal(0, 0.002, len(SOUND)).astype(np.float32)
NAMES = ["a.flac", "a.aiff", "a.ogg", "a.opus", "a.mp3", "aac.m4a", "alac.m4a"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compressed")
    for path in (folder / name for name in NAMES):
        if path.suffix == ".m4a":
            with av.open(str(path), "w", options={"movflags": "faststart"}) as file:
                stream = file.add_stream(path.stem, RATE, layout="mono")
                frame = av.AudioFrame.from_ndarray(SOUND[None], "fltp", "mono")
                frame.sample_rate, frame.pts = RATE, 0
                file.mux([*stream.encode(frame), *stream.encode(None)])
        else:
            opus = {"format": "OGG", "subtype": "OPUS"} if path.suffix == ".opus" else {}
            soundfile.write(path, SOUND, RATE, **opus)
    return folder


@pytest.mark.parametrize("name", NAMES)
def test_spans_read_alone_and_from_threads_equal_the_whole(files, name):
    recording = open_recording(files / name)
    assert (recording.frames, recording.notices) == (len(SOUND), ())
    samples = whole(recording)
    if name.endswith(".m4a"):
        assert level(samples - SOUND, SOUND) < -25  # one sample late would give -21 dB
    else:
        np.testing.assert_allclose(samples, soundfile.read(files / name)[0], atol=1e-4)
    starts = [200_001, 131_000, len(SOUND) - 500, 1]
    channel = open_recording(files / name).channel(1)
    with ThreadPoolExecutor(4) as pool:
        spans = list(pool.map(lambda start: channel.read(start, start + 500), starts))
    np.testing.assert_array_equal(spans, [samples[start : start + 500] for start in starts])
    if WINDOWS:  # which refuses to move a file that is still open
        (files / name).rename(files / "moved").rename(files / name)
    else:
        assert files / name not in [handle.resolve() for handle in Path("/proc/self/fd").glob("*")]


@pytest.mark.parametrize("name", NAMES)
def test_a_file_cut_short_gives_what_is_there(files, tmp_path, name):
    content = (files / name).read_bytes()
    recording = opened(tmp_path, content[: len(content) * 3 // 4], name)
    assert 0.5 < recording.frames / len(SOUND) < 0.8 and "cut short" in recording.notices[0]
    expected = open_recording(files / name).channel(1).read(0, recording.frames)
    np.testing.assert_array_equal(whole(recording), expected)


@pytest.mark.parametrize("frames", [100, 4096 * 3, len(SOUND)])
def test_a_flac_of_unknown_length_is_read_to_its_end(tmp_path, frames):
    soundfile.write(tmp_path / "a.flac", SOUND[:frames], RATE)
    content = edited((tmp_path / "a.flac").read_bytes(), [(22, bytes(4))])
    recording = opened(tmp_path, content, "b.flac")
    np.testing.assert_allclose(whole(recording), SOUND[:frames], atol=2**-14)
    assert "wrong length" in recording.notices[0]


def test_a_tag_before_an_mp3_is_skipped_whatever_the_name(files, tmp_path):
    tag = b"ID3\4\0\0\0\0\2\1" + bytes(257)
    recording = opened(tmp_path, tag + (files / "a.mp3").read_bytes(), "é.wav")
    np.testing.assert_array_equal(whole(recording), whole(open_recording(files / "a.mp3")))


def test_a_tag_that_is_not_utf_8_is_no_obstacle(files, tmp_path):
    tag = b"TAG" + "Baleine à bosse".encode("latin-1").ljust(125, b"\0")
    assert opened(tmp_path, (files / "a.mp3").read_bytes() + tag, "a.mp3").frames == len(SOUND)


def test_a_codec_that_cannot_seek_is_read_anywhere(tmp_path):
    soundfile.write(tmp_path / "a.wav", SOUND, 8000, "GSM610")
    expected = soundfile.read(tmp_path / "a.wav", 200_100, dtype="float32")[0][-100:]
    samples = open_recording(tmp_path / "a.wav").channel(1).read(200_000, 200_100)
    np.testing.assert_array_equal(samples, expected)


def test_an_m4a_that_claims_absurdly_many_packets_is_refused(files, tmp_path):
    content = (files / "aac.m4a").read_bytes()
    with pytest.raises(WorkbenchError, match="damaged"):
        opened(tmp_path, edited(content, [(content.find(b"stsz") + 8, b"\0\0\0\1\5\0\0\0")]))


@pytest.mark.parametrize("name", NAMES)
@settings(quick, max_examples=15)
@given(changes=edits)
def test_a_garbled_file_reads_or_is_refused(files, tmp_path, name, changes):
    assert_reads_or_refuses(tmp_path, edited((files / name).read_bytes()[:30_000], changes), name)
