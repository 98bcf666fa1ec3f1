"""What a chain of impulses is: an animal's train, a machine, or snaps that fit by chance."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.train import Train
from workbench.calls.clicks.trains.chaining import rhythm
from workbench.calls.clicks.trains.likeness import Links
from workbench.calls.network import trained
from workbench.core.arrays import Floats, Integers

FEATURES = (
    "log_count",
    "evidence",
    "rhythm",
    "likeness",
    "crowding",
    "log_interval",
    "log_jitter",
    "log_drift",
    "log_level_step",
    "log_bandwidth",
)
ANIMAL = "animal"

_NEIGHBOURS = 3  # intervals on either side, whose median shows where clicks were missed
_REASONS = {
    "snaps": "{count} impulses, no more regular and alike than chance makes some.",
    "echosounder": "{count} pings that repeat by the clock, every {interval:.3g} s.",
    "machinery": "{count} knocks at a machine's steady pace of {rate:.3g} a second.",
}


def features_of(rows: Integers, impulses: Impulses, links: Links) -> list[float]:
    """The `FEATURES` of a chain of at least three impulses."""
    chain = impulses.only(rows)
    gaps, paces = np.diff(chain.time), periods(chain.time)
    beat = rhythm(gaps[:-1], gaps[1:])
    likeness = links.log_odds[rows[1:]][links.before[rows[1:]] == rows[:-1, None]]
    counted = np.cumsum(impulses.delay[rows[0] : rows[-1] + 1] == 0)
    crowding = np.log(np.maximum(np.diff(counted[rows - rows[0]]), 1))
    low, middle, high = np.quantile(np.log(paces), (0.15, 0.5, 0.85))
    return [
        np.log(len(rows)),
        np.arcsinh((beat.sum() + likeness.sum() - crowding.sum()) / 10),
        beat.mean(),
        likeness.mean(),
        crowding.mean(),
        middle,
        np.log(np.median(abs(np.diff(np.log(paces)))) + 1e-4),
        np.log(high - low + 1e-4),
        np.log(np.median(abs(np.diff(chain.level))) + 0.2),
        np.log(np.median(chain.bandwidth_10db) + 100),
    ]


def verdict(features: list[float]) -> tuple[float, str]:
    """The confidence that a chain is an animal's, and what it is most likely to be otherwise."""
    network = trained("click_trains")
    chances = dict(zip(network.classes, network.probabilities(features)[0].tolist(), strict=True))
    return chances.pop(ANIMAL), max(chances, key=chances.__getitem__)


def judged(train: Train, confidence: float, other_kind: str) -> Train:
    """The train with its confidence, a reason, and rates that allow for missed clicks."""
    rates = 1 / periods(train.times)
    rate = np.median(rates)
    reason = _REASONS[other_kind].format(count=train.count, interval=1 / rate, rate=rate)
    return replace(train, rates=rates, confidence=confidence, other_kind=other_kind, reason=reason)


def periods(times: Floats) -> Floats:
    """The inter-click intervals, each divided by the number of usual intervals that it spans."""
    gaps = np.diff(times)
    nearby = sliding_window_view(np.pad(gaps, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    multiples = gaps / np.median(nearby, axis=1)
    spanned: Floats = np.maximum(np.floor(multiples + 0.25), 1)
    return gaps / spanned
