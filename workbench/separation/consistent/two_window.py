"""Two-window shrinkage: whistles are sparse under a long window, clicks under a short one."""

import numpy as np

from workbench.arrays import Samples
from workbench.separation.consistent.settings import ConsistentSettings
from workbench.separation.method import Task
from workbench.transforms.stft import Stft


def split(task: Task, settings: ConsistentSettings) -> tuple[Samples, Samples, list[float]]:
    long, short = Stft.lasting(0.01, task.rate), Stft.lasting(0.0007, task.rate)
    mixture, costs = task.samples, []
    clicks = np.zeros_like(mixture)
    for step in range(5):
        task.progress(step / 5)
        whistles = _shrink(mixture - clicks, long, 1, settings.whistle_threshold)
        clicks = _shrink(mixture - whistles, short, 0, settings.click_threshold)
        costs.append(float(np.linalg.norm(mixture - whistles - clicks)))
    return whistles, clicks, costs


def _shrink(samples: Samples, stft: Stft, axis: int, decibels: float) -> Samples:
    spectrum = stft.forward(samples)
    power = np.abs(spectrum) ** 2 + 1e-20
    floor = np.median(power, axis, keepdims=True) * 10 ** (decibels / 10)
    return stft.inverse(spectrum * np.maximum(0, 1 - floor / power), len(samples))
