import struct
import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from tests.audio.building import (
    RAMP,
    assert_reads_or_refuses,
    chunk,
    edited,
    edits,
    opened,
    quick,
    riff,
    whole,
)
from tests.platforms import not_on_windows
from workbench.audio.limits import MAX_METADATA
from workbench.audio.recording import open_recording
from workbench.core.errors import WorkbenchError

GUANO = chunk(b"guan", b"GUANO|Version: 1.0\nTimestamp: 2020-01-02T03:04:05")


@pytest.mark.parametrize("kind", ["WAV", "RIFX", "WAVEX", "RF64", "W64"])
@pytest.mark.parametrize(
    "coding", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ALAW"]
)
def test_every_depth_reads_as_libsndfile_reads_it(tmp_path, kind, coding):
    path, noise = tmp_path / "a.wav", np.random.default_rng(0).uniform(-1, 1, (102, 3))
    layout = {"format": "WAV", "endian": "BIG"} if kind == "RIFX" else {"format": kind}
    soundfile.write(path, noise, 8000, coding, **layout)
    recording = open_recording(path)
    np.testing.assert_array_equal(
        whole(recording, 3), soundfile.read(path, dtype="float32")[0][:, 2]
    )
    assert not recording.notices


@pytest.mark.parametrize("size", [0, 600, 2**31 - 1, 2**32 - 1, 10**6])
def test_a_wrong_size_gives_all_the_sound_and_a_notice(tmp_path, size):
    recording = opened(tmp_path, riff(size=size))
    np.testing.assert_array_equal(whole(recording) * 2**15, RAMP)
    assert ("cut short" if size == 10**6 else "wrong length") in recording.notices[0]


@pytest.mark.parametrize("tail", [b"TAG" + bytes(125), b"ID3\4\0" + bytes(999), GUANO[:-9]])
def test_tags_after_the_samples_are_not_sound(tmp_path, tail):
    recording = opened(tmp_path, riff() + tail)
    assert (recording.frames, recording.notices) == (len(RAMP), ())


def test_metadata_without_samples_is_empty(tmp_path):
    with pytest.raises(WorkbenchError, match="no samples"):
        opened(tmp_path, riff(RAMP[:0], after=GUANO))


@not_on_windows("the file would not be sparse")
@pytest.mark.parametrize("tail", [b"", GUANO])
def test_a_size_that_wrapped_at_4_gib_is_put_right(tmp_path, tail):
    with (tmp_path / "a.wav").open("wb") as file:
        file.write(riff(RAMP[:0], size=RAMP.nbytes))
        file.seek(2**32, 1)
        file.write(RAMP.tobytes() + tail)
    recording = open_recording(tmp_path / "a.wav")
    assert recording.frames == 2**31 + len(RAMP) and "4 GiB" in recording.notices[0]
    assert bool(recording.start_time) == bool(tail)
    np.testing.assert_array_equal(recording.channel(1).read(2**31, recording.frames) * 2**15, RAMP)


def test_reading_one_of_many_channels_takes_little_memory(tmp_path):
    with (tmp_path / "a.wav").open("wb") as file:
        file.write(riff(RAMP[:0], size=2**26, channels=512))
        file.truncate(44 + 2**26)
    tracemalloc.start()
    samples = whole(open_recording(tmp_path / "a.wav"), 512)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(samples) == 2**16 and peak < 12e6


@pytest.mark.parametrize(
    "content",
    [
        riff(rate=0),
        riff(rate=2**32 - 1),
        riff(channels=0),
        riff(channels=60_000),
        riff(before=chunk(b"ds64", struct.pack("<3Q", 0, 2**60, 0)), size=2**32 - 1),
    ],
    ids=range(5),
)
def test_absurd_claims_are_refused(tmp_path, content):
    with pytest.raises(WorkbenchError, match=r"a\.wav claims .* outside the limits"):
        opened(tmp_path, content)


def test_oversize_metadata_is_skipped(tmp_path):
    recording = opened(tmp_path, riff(before=chunk(b"guan", GUANO[8:] + bytes(MAX_METADATA))))
    assert recording.start_time is None and "skipped" in recording.notices[0]


def test_a_file_that_shrinks_is_named(tmp_path):
    channel = opened(tmp_path, riff()).channel(1)
    (tmp_path / "a.wav").write_bytes(riff()[:500])
    with pytest.raises(WorkbenchError, match=r"a\.wav: it has become shorter"):
        channel.read(0, 10)


@quick
@given(st.lists(st.binary(max_size=9), max_size=3), st.booleans())
def test_unknown_chunks_change_nothing_padded_or_not(tmp_path, bodies, padded):
    extra = b"".join(chunk(b"misc", body)[: None if padded else 8 + len(body)] for body in bodies)
    recording = opened(tmp_path, riff(before=extra, after=extra + GUANO))
    np.testing.assert_array_equal(whole(recording) * 2**15, RAMP)
    assert recording.start_time.year == 2020


@quick
@given(edits, st.integers(0, 200))
def test_a_garbled_header_reads_or_is_refused(tmp_path, changes, length):
    notes = chunk(b"LIST", b"INFO" + chunk(b"ICMT", b"sea"))
    content = edited(riff(RAMP[:9], before=notes, after=GUANO), changes)
    assert_reads_or_refuses(tmp_path, content)
    assert_reads_or_refuses(tmp_path, content[:length])


@quick
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(1, 70)), max_size=4), st.integers(0, 999))
def test_packed_silences_are_put_back(tmp_path, stretches, start):
    stored, expected = [RAMP[:234]], [RAMP[:234]]  # the rest of the header's sector
    for sound, silence in stretches:
        marker = [1 if silence >> bit & 1 else -1 for bit in range(32)] + [0] * 224
        stored += [RAMP[: 256 * sound], marker]
        expected += [RAMP[: 256 * sound], np.zeros(256 * silence)]
    content = riff(np.concatenate(stored).astype("<i2"))
    recording = opened(tmp_path, content, "20240903_202615T.WAV")
    samples = recording.channel(1).read(start, max(start, recording.frames))
    np.testing.assert_array_equal(samples * 2**15, np.concatenate(expected)[start:])
    assert opened(tmp_path, content, "untriggered.wav").frames == sum(map(len, stored))
