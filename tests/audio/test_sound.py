import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from workbench.audio.sound import CHUNK, Clip, Part, Remainder, Sum

A = Clip(np.array([1, 2, 3], np.float32), 8000, start=2)
B = Clip(np.array([10, 20, 30], np.float32), 8000, start=4)


@given(st.integers(-5, 12), st.integers(0, 12))
def test_any_span_reads_as_part_of_one_timeline(start, length):
    for sound, values in (
        (A, [1, 2, 3]),
        (Sum([A, B], 8000), [1, 2, 13, 20, 30]),
        (Remainder(A, B), [1, 2, -7, -20, -30]),
        (Sum([], 8000), []),
    ):
        timeline = dict(enumerate(values, 2))
        expected = [timeline.get(index, 0) for index in range(start, start + length)]
        assert sound.read(start, start + length).tolist() == expected


def test_changing_what_was_read_does_not_change_the_sound():
    A.read(2, 5)[:] = 0
    assert A.read(2, 5).tolist() == [1, 2, 3]


def test_chunks_cover_the_span():
    samples = np.arange(CHUNK + 9, dtype=np.float32)
    chunks = list(Clip(samples, 8000).chunks(3, CHUNK + 8))
    assert len(chunks) == 2
    np.testing.assert_array_equal(np.concatenate(chunks), samples[3:-1])


def test_keys_are_equal_only_for_equal_recipes():
    assert Sum([A, B], 8000).key == Sum([A, B], 8000).key
    sounds = [A, B, Sum([A, B], 8000), Remainder(A, B), Remainder(B, A)]
    assert len({sound.key for sound in sounds}) == len(sounds)


def test_a_sound_cut_a_thousand_times_still_adds_up():
    rest = whole = Clip(np.arange(1, 3101, dtype=np.float32), 8000)
    heads = []
    for at in range(50, 3050, 3):  # closer than the fades are long
        heads.append(Part(rest, at, 8, later=False))
        rest = Part(rest, at, 8, later=True)
    assert np.allclose(Sum([*heads, rest], 8000).read(0, 3100), whole.samples)
    assert np.array_equal(rest.read(3060, 3100), whole.samples[3060:])
