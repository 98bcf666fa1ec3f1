import numpy as np

from workbench.audio import spool
from workbench.core.folders import cache_folder


def test_sounds_past_the_limit_lie_on_disk_until_they_are_dropped(monkeypatch):
    monkeypatch.setattr(spool, "MOST_BYTES", spool._STORE._bytes + 5000)
    computed, before = [], set(cache_folder().rglob("*.f32"))

    def ramp(first):
        computed.append(first)
        return np.arange(first, first + 1000, dtype=np.float32)

    kept = spool.Spool(ramp)
    for first in (0, 5, 9) * 2:
        np.testing.assert_array_equal(kept(first), np.arange(first, first + 1000))
    assert computed == [0, 5, 9]
    (file,) = set(cache_folder().rglob("*.f32")) - before
    assert file.stat().st_size == 8000
    del kept
    assert not file.exists()
