import os

import numpy as np
import pytest

from tests.support import wav
from workbench.audio.recording import Channel, open_recording
from workbench.core.folders import cache_folder
from workbench.pictures import tile_store, tiles
from workbench.pictures.analyses import Spectrogram, Waveform

NOISE = np.random.default_rng(0).normal(0, 0.01, 300_000).astype(np.float32)


@pytest.fixture
def path(tmp_path):
    return wav(tmp_path / "a.wav", NOISE, 48_000)


def coarse(path, analysis=Spectrogram(48_000, 256)):  # noqa: B008
    """As a new process would see it."""
    tiles._tiles.clear()
    tiles._merged.clear()
    return tiles.columns(open_recording(path).channel(1), analysis, 1 << 15, 0, 256, tiles.Budget())


@pytest.mark.parametrize("analysis", [Spectrogram(48_000, 256), Waveform()])
def test_the_second_opening_gives_the_same_without_reading_sound(path, monkeypatch, analysis):
    first = coarse(path, analysis)
    monkeypatch.setattr(Channel, "_read", None)
    assert first.any()
    assert np.array_equal(coarse(path, analysis), first)


def test_short_passes_finish_though_memory_holds_no_tile(tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "_cache_put", lambda *_: None)
    channel = open_recording(wav(tmp_path / "b.wav", np.tile(NOISE, 2), 48_000)).channel(1)
    budget = tiles.Budget(0)
    tiles.columns(channel, Spectrogram(48_000, 4096), 1 << 14, 0, 256, budget)
    assert not budget.skipped


def test_rounding_moves_no_level_visibly():
    magnitudes = np.geomspace(1e-12, 1e3, 10_000, dtype=np.float32)
    assert np.abs(20 * np.log10(tile_store.rounded(magnitudes) / magnitudes)).max() < 0.07


def test_a_changed_file_of_the_same_size_and_date_is_drawn_anew(path):
    first, status = coarse(path), path.stat()
    wav(path, 2 * NOISE, 48_000)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert np.array_equal(coarse(path), 2 * first)


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda b: b[:-9], lambda b: b[:-1] + bytes([b[-1] ^ 1])]
)
def test_damaged_tiles_are_made_again(path, damage):
    first = coarse(path)
    store = tile_store._open(cache_folder() / "pictures")
    good = {key: store[key] for key in list(store)}
    for key, packed in good.items():
        store[key] = damage(packed)
    assert np.array_equal(coarse(path), first)
    assert good == {key: store[key] for key in list(store)} != {}


def test_a_damaged_index_does_no_harm_and_is_cleared(path):
    (cache_folder() / "pictures").mkdir(parents=True)
    (cache_folder() / "pictures/cache.db").write_bytes(b"not a database" * 99)
    assert coarse(path).any()
    assert tiles.clear() > 0
    tile_store.save("new", NOISE[:1024].reshape(256, 4))
    assert tile_store.load("new", (256, 4)) is not None


def test_a_cache_that_cannot_be_written_does_no_harm(path):
    cache_folder().write_text("a file in the folder's place")
    assert coarse(path).any()
    assert tiles.clear() == 0


def test_the_least_recently_used_go_first(monkeypatch):
    monkeypatch.setattr(tile_store, "LIMIT", 2_000_000)
    tile = NOISE[:25_600].reshape(256, 100)
    for number in range(60):
        tile_store.save(number, tile)
        assert tile_store.load(0, tile.shape) is not None
    assert tile_store.load(1, tile.shape) is None
    assert np.array_equal(tile_store.load(58, tile.shape), tile)
    assert 500_000 < tile_store.clear() < 6_200_000  # with SQLite's log, of up to 4 MB
