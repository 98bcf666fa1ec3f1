import numpy as np

from workbench.audio.sound import Clip
from workbench.pictures.channels import dead_channels


def test_a_channel_is_dead_if_constant_or_far_below_the_others_and_not_if_merely_quiet():
    noise = np.random.default_rng(0).standard_normal(50_000).astype(np.float32)
    channels = [0.1 * noise, 0 * noise + 0.25, 0.1 * noise, 0.004 * noise, 1e-4 * noise]
    dead = dead_channels([Clip(samples, 8000) for samples in channels])
    assert dead == {1: "silent", 4: "60 dB below the others"}
    assert dead_channels([Clip(0 * noise[:5], 8000)] * 2) == {0: "silent", 1: "silent"}
