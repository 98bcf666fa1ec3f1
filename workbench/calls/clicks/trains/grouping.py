"""From one stem's impulses to its table of clicks, with their trains and echoes."""

from dataclasses import replace

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.clicks.echoes import echo_extents, train_echoes
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import LEAST_CONFIDENCE, Clicks
from workbench.calls.clicks.train import Train
from workbench.calls.clicks.trains.chaining import chains
from workbench.calls.clicks.trains.judging import features_of, judged
from workbench.calls.clicks.trains.likeness import Links, links_of
from workbench.core.arrays import Integers
from workbench.core.progress import Progress, no_progress, portion

_FEWEST = 3  # clicks, for two intervals to compare
_LATE_ECHO = 0.25  # seconds. A chain that follows another so closely, click for click, is its echo
_HOPELESS = 0.05  # Chance chains with less confidence are not listed apart from the snaps.


def grouped(
    sound: Sound,
    impulses: Impulses,
    settings: ClickSettings,
    stem: str = "",
    progress: Progress = no_progress,
) -> Clicks:
    """The impulses that are no echoes, with each chain of them as one of the `sequences`."""
    links = links_of(sound, impulses, settings.cutoff(sound.rate), portion(progress, 0, 0.5))
    every = Clicks.of(impulses.time, impulses.measures, settings, stem, sequences=())
    trains, members = [], []
    for rows in candidates(impulses, links, settings, portion(progress, 0.5, 1)):
        train = judged(every.train_of(rows), features_of(rows, impulses, links))
        if train.confidence >= _HOPELESS or train.other_kind != "snaps":
            trains.append(train)
            members.append(rows)

    delay = impulses.delay.copy()
    for rows in members:
        delay[rows] = 0  # It fell just after another sound, but it keeps its own train's time.
    likely = [place for place, one in enumerate(trains) if one.confidence >= LEAST_CONFIDENCE]
    repeats = np.zeros(len(impulses))
    for place in sorted(likely, key=lambda place: -np.median(impulses.level[members[place]])):
        if not _is_repeat(repeats[members[place]]):
            repeats[members[place]] = 0
            reach = settings.echo_time and max(_LATE_ECHO, settings.echo_time)
            echoes, delays = train_echoes(impulses, members[place], reach)
            repeats[echoes] = delays

    sequences = []
    for train, rows in zip(trains, members, strict=True):
        if not _is_repeat(repeats[rows]):
            repeats[rows] = 0
            sequences.append((train, rows))
        elif (lag := np.median(repeats[rows][repeats[rows] != 0])) > settings.echo_time:
            repeats[rows] = 0
            sequences.append((_as_echoes(train, float(lag)), rows))
    delay = np.where((repeats != 0) & (abs(repeats) <= settings.echo_time), repeats, delay)
    extent, kept = echo_extents(impulses.time, delay), delay == 0
    whole = [replace(train, echoes=extent[rows]) for train, rows in sequences]
    return Clicks.of(
        impulses.time[kept], impulses.measures[kept], settings, stem, extent[kept], whole
    )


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


def _is_repeat(delays: np.ndarray) -> bool:
    return bool((delays != 0).mean() >= 0.5)


def _as_echoes(train: Train, delay: float) -> Train:
    reason = f"It repeats a louder train {1000 * delay:.0f} ms later, which is past the echo time."
    return replace(train, confidence=min(train.confidence, 0.2), other_kind="echoes", reason=reason)
