import struct

import numpy as np
import soundfile
from scipy.io import wavfile

from workbench.audio.sound import Clip
from workbench.audio.writing import wav_header, write_wav


def test_other_readers_get_the_same_floats_unclipped(tmp_path):
    samples = np.array([1e-9, -3.5, 2.0], np.float32)
    write_wav(tmp_path / "a.wav", Clip(samples, 500_000, start=10), 9, 13)
    for read, rate in (soundfile.read(tmp_path / "a.wav"), wavfile.read(tmp_path / "a.wav")[::-1]):
        assert rate == 500_000
        np.testing.assert_array_equal(read, [0, *samples])


def test_the_header_turns_to_rf64_past_4_gib(tmp_path):
    frames = 2**30 + 5
    header = wav_header(frames, 96_000)
    assert wav_header(2**30 - 100, 96_000).startswith(b"RIFF")
    assert struct.unpack_from("<QQQ", header, 20) == (
        len(header) + 4 * frames - 8,
        4 * frames,
        frames,
    )
    (tmp_path / "a.wav").write_bytes(header + np.ones(8, "<f4").tobytes())
    with soundfile.SoundFile(tmp_path / "a.wav") as file:
        assert (file.format, file.subtype, file.samplerate) == ("RF64", "FLOAT", 96_000)
        assert file.read(8).tolist() == [1] * 8
