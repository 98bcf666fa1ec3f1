"""From one stem's impulses to its table of clicks, with their trains and echoes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.clicks.echoes import echo_extents, train_echoes
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import LEAST_CONFIDENCE, Clicks
from workbench.calls.clicks.train import Train
from workbench.calls.clicks.trains.chaining import chains
from workbench.calls.clicks.trains.completing import completed
from workbench.calls.clicks.trains.judging import features_of, judged, verdict
from workbench.calls.clicks.trains.likeness import Links, links_of
from workbench.core.arrays import Floats, Integers
from workbench.core.progress import Progress, no_progress, portion

LEAST_LISTED = 0.1
"""The confidence under which a chance sequence is not listed apart from the snaps or the noise."""

_FEWEST = 3  # clicks, for two intervals to compare
_LATE_ECHO = 0.25  # seconds. A chain that follows another so closely, click for click, is its echo


class _Chain(NamedTuple):
    train: Train
    rows: Integers


def grouped(
    sound: Sound,
    impulses: Impulses,
    settings: ClickSettings,
    stem: str = "",
    progress: Progress = no_progress,
) -> Clicks:
    """The table of clicks without echoes, with each chain of them as one of its `sequences`."""
    links = links_of(sound, impulses, settings.cutoff(sound.rate), portion(progress, 0, 0.5))
    every = Clicks.of(impulses.time, impulses.measures, settings, stem, sequences=())
    found = candidates(impulses, links, settings, portion(progress, 0.5, 1))
    sequences, delay = _remove_echo_chains(
        _classify_chains(found, impulses, links, every), impulses, settings
    )
    extent, kept, top = echo_extents(impulses.time, delay), delay == 0, sound.rate / 2
    trains = [
        replace(train, echoes=extent[rows], high=min(train.high, top)) for train, rows in sequences
    ]
    times, measures = impulses.time[kept], impulses.measures[kept]
    return Clicks.of(times, measures, settings, stem, extent[kept], trains)


def candidates(
    impulses: Impulses, links: Links, settings: ClickSettings, progress: Progress = no_progress
) -> list[Integers]:
    """The chains that are long enough, and not mostly echoes."""
    return [
        rows
        for rows in chains(impulses, links, settings.train_gap, progress)
        if len(rows) >= max(settings.train_clicks, _FEWEST)
        and (impulses.delay[rows] != 0).mean() < 0.5
    ]


def _classify_chains(
    found: list[Integers], impulses: Impulses, links: Links, every: Clicks
) -> list[_Chain]:
    """The chains to list, each with its confidence. Likely ones are completed first."""
    verdicts = {int(rows[0]): verdict(features_of(rows, impulses, links)) for rows in found}
    likely = [rows for rows in found if verdicts[rows[0]][0] >= LEAST_CONFIDENCE]
    free = np.ones(len(impulses), bool)
    for rows in likely:
        free[rows] = False
    listed = [
        (rows, max(verdicts[row] for row in rows.tolist() if row in verdicts))
        for rows in completed(likely, impulses, free)
    ]
    for rows in found:
        confidence, kind = verdicts[rows[0]]
        is_left = free[rows].sum() >= max(len(rows) / 2, _FEWEST)
        if is_left and (confidence >= LEAST_LISTED or kind != "snaps"):
            listed.append((rows[free[rows]], (confidence, kind)))
    return [_Chain(judged(every.train_of(rows), *said), rows) for rows, said in listed]


def _remove_echo_chains(
    found: list[_Chain], impulses: Impulses, settings: ClickSettings
) -> tuple[list[_Chain], Floats]:
    """The chains that are no echo of another, and each impulse's delay as an echo, or 0."""
    reach = settings.echo_time and max(_LATE_ECHO, settings.echo_time)
    repeats, own, kept = np.zeros(len(impulses)), np.zeros(len(impulses), bool), []

    def precedence(chain: _Chain) -> tuple[bool, float]:
        level = float(np.median(impulses.level[chain.rows]))
        return chain.train.confidence < LEAST_CONFIDENCE, -level

    for train, rows in sorted(found, key=precedence):
        if not _is_repeat(repeats[rows]):
            if train.confidence >= LEAST_CONFIDENCE:
                echoes, delays = train_echoes(impulses, rows, reach)
                repeats[echoes] = delays
            kept.append(_Chain(train, rows))
        elif (lag := float(np.median(repeats[rows][repeats[rows] != 0]))) > settings.echo_time:
            kept.append(_Chain(_as_echoes(train, lag), rows))
        else:
            continue
        own[rows] = True  # even one that fell just after another sound, and seemed its echo
    delay = np.where((repeats != 0) & (abs(repeats) <= settings.echo_time), repeats, impulses.delay)
    return kept, np.where(own, 0, delay)


def _is_repeat(delays: Floats) -> bool:
    return bool((delays != 0).mean() >= 0.5)


def _as_echoes(train: Train, delay: float) -> Train:
    reason = f"It repeats a louder train {1000 * delay:.0f} ms later, which is past the echo time."
    return replace(train, confidence=min(train.confidence, 0.2), other_kind="echoes", reason=reason)
