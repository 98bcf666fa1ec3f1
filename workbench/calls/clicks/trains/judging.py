"""Whether a chain of impulses is an animal's train, and if not, what it is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.calls.clicks.impulses import TRAITS, Impulses
from workbench.calls.clicks.train import Train
from workbench.calls.clicks.trains.chaining import Rivals, rhythm
from workbench.calls.clicks.trains.likeness import Links
from workbench.calls.network import trained
from workbench.core.arrays import Floats, Integers
from workbench.transforms.quantiles import median, percentile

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
    *TRAITS,
)
ANIMAL, OTHER = "animal", "other"

_NEIGHBOURS = 3  # intervals on either side, whose median shows where clicks were missed
_LEAST_PRIOR = 0.5  # a factor of the odds. Less makes fewer trains of ships, and misses faint ones
_ALIKE, _UNLIKE_COST = 1.0, 4.0  # the mean log odds of an animal's links; for each one less
_CLOCK, _STEADY = 0.004, 0.04  # the spread of log interval in an echosounder, and in a machine
_QUICK, _BROAD = 0.25, 7000.0  # seconds between clicks, and their 10 dB bandwidth in hertz
_SLOWEST_MACHINE = 0.5  # seconds. A steady beat that is slower may be a distant sperm whale's


def features_of(chains: Sequence[Integers], impulses: Impulses, links: Links) -> Floats:
    """A row of `FEATURES` for each chain of at least three impulses."""
    rivals = Rivals(impulses)

    def features(rows: Integers) -> list[float]:
        chain = impulses.only(rows)
        gaps, paces = np.diff(chain.time), np.log(periods(chain.time))
        beat = rhythm(gaps[:-1], gaps[1:])
        likeness = links.along(rows)
        crowding = rivals.crowding(rows)
        jitter, drift = median(abs(np.diff(paces))), _spread(paces)
        if drift < _CLOCK and _is_unlike_pings(chain):
            jitter, drift = _STEADY / 4, _STEADY
        return [
            np.log(len(rows)),
            np.arcsinh((beat.sum() + likeness.sum() - crowding.sum()) / 10),
            beat.mean(),
            likeness.mean(),
            crowding.mean(),
            median(paces),
            np.log(jitter + 1e-4),
            np.log(drift + 1e-4),
            np.log(median(abs(np.diff(chain.level))) + 0.2),
            *chain.traits.mean(axis=0),
        ]

    return np.reshape([features(rows) for rows in chains], (-1, len(FEATURES)))


def animal_chances(network_name: str, features: Floats) -> Floats:
    """For each row of features, the probability that an animal made the sound."""
    network = trained(network_name)
    return network.probabilities(features)[:, network.classes.index(ANIMAL)]


def judged(train: Train, confidence: float) -> Train:
    """The train with its confidence, what it is otherwise, and rates that allow for lost clicks."""
    paces = periods(train.times)
    spread, interval = _spread(np.log(paces)), median(paces)
    kind, reason = "snaps", "impulses, no more regular and alike than chance makes some."
    if spread < _CLOCK:
        kind, reason = "echosounder", f"pings that repeat by the clock, every {interval:.3g} s."
    elif spread < _STEADY and interval < _SLOWEST_MACHINE:
        kind, reason = "machinery", f"knocks at a steady pace of {1 / interval:.3g} a second."
    reason = f"{train.count} {reason}"
    return replace(train, rates=1 / paces, confidence=confidence, other_kind=kind, reason=reason)


def keeps_time(times: Floats, crowding: float, pause: float) -> bool:
    """Whether a chain's rhythm is one animal's, and not picked by chance from several's clicks.

    One that is too slow for a stretch of clicking is given the benefit of the doubt.
    """
    gaps = np.diff(times)
    evidence = (rhythm(gaps[:-1], gaps[1:]) - crowding / 2).sum()
    return bool(median(gaps) > 0.8 * pause or evidence > crowding)


def at_sea(confidence: float, times: Floats, crowding: float, likeness: float) -> float:
    """The network's confidence, lowered because hours of sea make more chains than a scene does.

    It is lowered in a crowd, and where quick pulses keep time but are unlike, as a propeller's are.
    """
    unlike = max(_ALIKE - likeness, 0) * (median(np.diff(times)) < _SLOWEST_MACHINE)
    prior = max(np.exp(-crowding), _LEAST_PRIOR) * np.exp(-_UNLIKE_COST * unlike)
    return float(prior * confidence / (1 - confidence + prior * confidence))


def periods(times: Floats) -> Floats:
    """The inter-click intervals, each divided by the number of usual intervals that it spans."""
    gaps = np.diff(times)
    nearby = sliding_window_view(np.pad(gaps, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    multiples = gaps / np.sort(nearby)[:, _NEIGHBOURS]
    spanned: Floats = np.maximum(np.floor(multiples + 0.25), 1)
    return gaps / spanned


def _is_unlike_pings(chain: Impulses) -> bool:
    """Quick, broad clicks are no echosounder's, so an exact pace does not count against them."""
    return median(np.diff(chain.time)) < _QUICK and median(chain.measures[:, 4]) > _BROAD


def _spread(values: Floats) -> float:
    """The range of the middle 70%."""
    return float(percentile(values, 85) - percentile(values, 15))
