"""From one stem's impulses to its table of clicks, with their trains and echoes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.clicks.echoes import echo_extents, train_echoes
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import LEAST_CONFIDENCE, Clicks
from workbench.calls.clicks.train import ECHOES, Train
from workbench.calls.clicks.trains import clicking, judging
from workbench.calls.clicks.trains.chaining import Rivals, chains
from workbench.calls.clicks.trains.completing import completed
from workbench.calls.clicks.trains.judging import animal_chances, at_sea, judged, keeps_time
from workbench.calls.clicks.trains.likeness import Links, links_of
from workbench.core.arrays import Flags, Floats, Integers
from workbench.core.progress import Progress, no_progress, portion

LEAST_LISTED = 0.1
"""The confidence under which a chance sequence is not listed apart from the snaps or the noise."""

_FEWEST = 3  # clicks, for two intervals to compare
_DOUBTFUL = 0.2  # the most confidence in what a rule says is no call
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
    confidence = confidences(found, impulses, links)
    chances = animal_chances("clicking", clicking.features_of(impulses, links, confidence))
    regular, irregular = _completed_chains(found, confidence, chances, impulses, links, settings)
    sequences, delay = _remove_echo_chains(_listed(regular, confidence, every), impulses, settings)
    chances = clicking.vouched(chances, irregular, impulses)
    sequences = _with_clicking(sequences, chances, delay == 0, impulses, every, settings)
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


def confidences(chains: list[Integers], impulses: Impulses, links: Links) -> Floats:
    """For each impulse, the chance that its chain is an animal's, or 0 if it is in none."""
    confidence = np.zeros(len(impulses))
    chances = animal_chances("click_trains", judging.features_of(chains, impulses, links))
    for rows, chance in zip(chains, chances, strict=True):
        confidence[rows] = chance
    return confidence


def _completed_chains(
    found: list[Integers],
    confidence: Floats,
    chances: Floats,
    impulses: Impulses,
    links: Links,
    settings: ClickSettings,
) -> tuple[list[Integers], list[Integers]]:
    """The likely trains, completed, with the doubtful chains that they leave.

    Apart from these are the chains that are animals' clicks but keep no time. `confidence` is
    lowered in place, by `at_sea`.
    """
    rivals, free = Rivals(impulses), np.ones(len(impulses), bool)
    likely, irregular, doubtful = [], [], []
    for rows in found:
        times, crowding = impulses.time[rows], float(rivals.crowding(rows).mean())
        confidence[rows] = at_sea(confidence[rows[0]], times, crowding, links.along(rows).mean())
        if confidence[rows[0]] < LEAST_CONFIDENCE:
            doubtful.append(rows)
        elif keeps_time(times, crowding, settings.train_gap):
            # A chain pays for taking an echo only from its second click on.
            likely.append(rows[1:] if impulses.delay[rows[0]] else rows)
            free[likely[-1]] = False
        else:
            irregular.append(rows)
    likely = completed(likely, impulses, chances, free, settings.train_gap)
    left = [r[free[r]] for r in doubtful if free[r].sum() >= max(len(r) / 2, _FEWEST)]
    return likely + left, irregular


def _listed(chains: list[Integers], confidence: Floats, every: Clicks) -> list[_Chain]:
    """Each with its train, but for those that are plainly chance."""
    trains = (judged(every.train_of(rows), float(confidence[rows].max())) for rows in chains)
    return [
        _Chain(train, rows)
        for train, rows in zip(trains, chains, strict=True)
        if train.confidence >= LEAST_LISTED or train.other_kind != "snaps"
    ]


def _with_clicking(
    found: list[_Chain],
    chances: Floats,
    free: Flags,
    impulses: Impulses,
    every: Clicks,
    settings: ClickSettings,
) -> list[_Chain]:
    """With the stretches of clicking among `free` impulses, in place of the doubtful chains there.

    A stretch is a call only if it holds enough clicks, and some at a time when no train does.
    """
    free, (in_train_time, listed, taken) = free.copy(), np.zeros((3, len(every)), bool)
    for train, rows in found:
        is_call = train.confidence >= LEAST_CONFIDENCE
        listed[rows] = True
        in_train_time[rows[0] : rows[-1] + 1] |= is_call
        free[rows] &= not is_call and train.other_kind not in (ECHOES, "echosounder")
    loose, added = np.flatnonzero(free), []
    for run, confidence in clicking.stretches(
        every.time[loose], chances[loose], settings.train_gap
    ):
        rows, is_short = loose[run], len(run) < settings.train_clicks
        if is_short and listed[rows].any():
            continue
        if is_short or in_train_time[rows].all():
            confidence = min(confidence, _DOUBTFUL)
        for part in clicking.by_direction(impulses, rows, settings):
            added.append(_Chain(clicking.as_clicking(every.train_of(part), confidence), part))
            taken[part] = True
    return [chain for chain in found if not taken[chain.rows].any()] + added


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
    return replace(
        train, confidence=min(train.confidence, _DOUBTFUL), other_kind=ECHOES, reason=reason
    )
