"""A pulsed call takes the lines and the clicks that are its own, so that it counts once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.calls.clicks.table import Clicks
from workbench.calls.clicks.train import Train
from workbench.calls.matching import SpanIndex
from workbench.calls.pulsed.geometry import HIGH_TONE, LOW_VOICE, OFF_COMB, Pulsed
from workbench.calls.pulsed.judging import MACHINERY, OTHER_ANIMAL
from workbench.calls.whistles.contour import STEP, Contour, Overtone, Whistle
from workbench.calls.whistles.judging.verdicts import Verdict
from workbench.core.arrays import Flags, Floats

_LEAD, _TAIL = 0.15, 0.45  # s around a call in which lines are its onset and its reverberation
_ON_COMB = 0.025  # share of its frequency by which a sideband may miss a multiple of the rate
_TONAL_RATE, _SHORTEST_TONAL = 300.0, 0.08  # Hz that its rate passes, for so many seconds
_LONGEST_SWEEP = 0.5  # s. A longer whistle that is not level is never a call's
_SURE = 0.5  # the confidence from which a line is a whistle in its own right
_TONE_BAND, _SHORTEST_TONE = (3500.0, 13_000.0), 0.25  # Hz, s
_TONE_LEVEL = 15.0  # dB by which it may fall short of the loudest line
_TONE_SWEEP = 1.6  # a high tone's greatest ratio of frequencies, but for its ends
_COUNTABLE, _MOSTLY = 150.0, 0.75  # clicks a second, and the share of a call that they must be
_FASTEST_BUZZ = 500.0  # clicks a second, of one that stands alone
_SLOWEST_OPENING = 20.0  # clicks a second that may open a call
_OPENING, _PAUSE = 1.0, 0.15  # s that they may last, and pause before it
_FASTEST, _FEWEST_SIDEBANDS = 4200.0, 3  # Hz, and overtones, of a whistle that is a comb
_STRONG = 6.0  # dB by which the loudest of those may fall short of the fundamental
_SAME_RATE = 0.2


def claimed(
    combs: Sequence[Verdict], lines: Sequence[Verdict], clicks: Clicks, least_confidence: float
) -> tuple[list[Verdict], list[Verdict], Clicks]:
    """The pulsed calls with what they take, and the lines and the clicks that they leave."""
    found = {c: one for one in combs if isinstance(c := one.whistle, Pulsed)}
    found = {call: one for call, one in found.items() if not _is_counted(call, clicks)}
    left = {line.whistle: line for line in lines}
    near = SpanIndex(one for one in found if one.confidence >= least_confidence)
    whistles = [one for one in left if one.confidence >= least_confidence]
    for line in whistles:
        if _is_fast_comb(line) and not (len(near.during(line)) or _in_chorus(line, whistles)):
            found[_as_comb(line)] = left.pop(line)
    sure = [call for call in found if call.confidence >= least_confidence]
    near = SpanIndex(sure)
    rest = [one for one in found if not len(near.between(one.start - _LEAD, one.start + _LEAD))]
    machines = [one for one in rest if found[one].kind == MACHINERY]
    animals = [one for one in rest if found[one].kind == OTHER_ANIMAL]
    whole = _with_lines(sure, left, np.inf)
    # Another source's comb takes no whistle, but need not be listed sideband by sideband.
    whole += _with_lines(machines + animals, left, least_confidence)
    clicking = len(sure) + len(machines)
    whole[:clicking], clicks = _with_clicks(whole[:clicking], clicks)
    grown = dict(zip(sure + machines + animals, whole, strict=True))
    for call in sure:  # what sounds during an earlier call does not open this one
        earlier = (sure[place] for place in near.between(grown[call].start, call.start))
        ends = (min(one.end, call.start) for one in earlier if one is not call)
        grown[call] = grown[call].only(grown[call].times >= max(ends, default=0))
    every = dict(zip(rest, rest, strict=True)) | grown
    kept = [found[old]._replace(whistle=new) for old, new in every.items()]
    return kept, list(left.values()), clicks


def _is_fast_comb(line: Whistle) -> bool:
    """Pulses so fast that the network saw a whistle: low for one, and with strong overtones."""
    if len({one.number for one in line.overtones}) < _FEWEST_SIDEBANDS or line.high > _FASTEST:
        return False
    return any(
        one.level > line.level - _STRONG and one.duration > line.duration / 2
        for one in line.overtones
    )


def _in_chorus(line: Whistle, whistles: Sequence[Whistle]) -> bool:
    """Whether more whistles sound with it than the one high tone that a call may have."""
    shared = (
        min(one.end, line.end) - max(one.start, line.start) for one in whistles if one is not line
    )
    return sum(seconds > _SHORTEST_TONE for seconds in shared) > 1


def _as_comb(line: Whistle) -> Pulsed:
    every = (line, *line.overtones)
    powers = (np.interp(line.times, one.times, 10 ** (one.levels / 10), 0, 0) for one in every)
    power = np.nansum(list(powers), axis=0)
    loudest = max(line.overtones, key=lambda one: np.nan_to_num(one.level, nan=-np.inf))
    return Pulsed(
        *(line.times, line.hertz, 10 * np.log10(np.where(power > 0, power, np.nan))),
        *(line.overtones, line.confidence),
        top=max(one.high for one in every),
        peak_frequency=float(np.median(loudest.hertz)),
    )


def _with_lines(
    calls: Sequence[Pulsed], left: dict[Whistle, Verdict], below: float
) -> list[Pulsed]:
    """The calls with their lines, which are taken out of `left`: those `below` a confidence."""
    lines = [line for line in left if line.confidence < below] if calls else []
    near = SpanIndex(lines)
    claims: dict[int, tuple[float, int]] = {}
    for place, call in enumerate(calls):
        for index in near.between(call.start - _LEAD, call.end + _TAIL).tolist():
            if claim := _claim(call, lines[index]):
                claims[index] = max(claims.get(index, (0, 0)), (claim, place))
    own: list[list[Whistle]] = [[] for _ in calls]
    for index, (_, place) in sorted(claims.items()):
        own[place].append(left.pop(lines[index]).whistle)
    during = SpanIndex(calls).during
    rivals = ([calls[n] for n in during(call) if calls[n] is not call] for call in calls)
    return list(map(_holding, calls, own, rivals))


def _claim(call: Pulsed, line: Whistle) -> float:
    """Above 0 if the line may be the call's. Of two calls, it goes to the higher claim."""
    within = ((call.start - _LEAD <= line.times) & (line.times <= call.end + _TAIL)).mean()
    during = float(((call.start <= line.times) & (line.times <= call.end)).mean())
    on_comb = _on_comb(call, line)
    if within >= 0.5 and on_comb >= 0.6:
        return 2 + on_comb
    if line.confidence < _SURE and within >= 0.7 and line.low < 1.5 * call.high:
        return 0.1 + during
    level = _is_level(line)
    if level and _is_fast(call) and abs(line.end - call.end) < 2 * _LEAD:
        return 0.1 + during  # the high tone may begin long before the pulses, and ends with them
    held = within >= 0.6 and (level or line.duration < _LONGEST_SWEEP)
    return (0.1 + during) * (held and _may_have_tones(call))


def _is_fast(call: Pulsed) -> bool:
    points = (call.hertz[np.isfinite(call.levels)] > _TONAL_RATE).sum()
    return bool(points * STEP >= _SHORTEST_TONAL)


def _may_have_tones(call: Pulsed) -> bool:
    """Whether it is like a killer whale's, and not a buzz or a squawk that others whistle over."""
    return _is_fast(call) and min(call.peak_frequency, call.top / 2) <= LOW_VOICE


def _on_comb(call: Pulsed, line: Contour) -> float:
    """The share of the line's points during the pulses that lie on a multiple of their rate."""
    heard = np.interp(line.times, call.times, np.isfinite(call.levels), 0, 0) > 0.5
    if heard.sum() < 0.3 * len(heard):
        return 0
    hertz, rates = line.hertz[heard], call.at(line.times[heard])
    away = abs(hertz - rates * np.rint(hertz / rates))
    return float((away < np.minimum(_ON_COMB * hertz, 0.15 * rates)).mean())


def _is_level(line: Contour) -> bool:
    low, high = np.quantile(line.hertz, (0.15, 0.85))
    return bool(high < _TONE_SWEEP * low and _TONE_BAND[0] < low < _TONE_BAND[1])


def _holding(call: Pulsed, lines: Sequence[Whistle], rivals: Sequence[Pulsed]) -> Pulsed:
    """With the lines and their own overtones, and lengthened to hold its high tone."""

    tonal = call.times[np.isfinite(call.levels) & (call.hertz > _TONAL_RATE)]
    onset = tonal[0] if len(tonal) else call.start  # A sideband cannot come before it.

    def numbered(line: Contour) -> Overtone:
        number = OFF_COMB
        if line.start > onset - _LEAD and _on_comb(call, line) >= 0.65:
            number = max(round(float(np.nanmedian(line.hertz / call.at(line.times)))), 1)
        return Overtone(line.times, line.hertz, line.levels, number)

    overtones = [numbered(one) for line in lines for one in (line, *line.overtones)]
    overtones = [  # a line may have run on from a sideband of another call
        one
        for one in overtones
        if one.number > 0 or all(_on_comb(rival, one) < 0.5 for rival in rivals)
    ]
    loudest = max((one.level for one in overtones if one.duration > _SHORTEST_TONE / 2), default=0)
    if tones := [n for n, one in enumerate(overtones) if _is_high_tone(one, call, loudest)]:
        place = max(tones, key=lambda n: np.nansum(10 ** (overtones[n].levels / 20)))
        tone = overtones[place] = replace(overtones[place], number=HIGH_TONE)
        call = _opened(call, np.array([tone.start]), call.hertz[:1], np.nan)
    return replace(call, overtones=(*call.overtones, *overtones))


def _is_high_tone(line: Overtone, call: Pulsed, loudest: float) -> bool:
    """Long, level, loud, not on the comb, and not the reverberation of an earlier sideband."""
    if line.number != OFF_COMB or line.duration < _SHORTEST_TONE or not _is_level(line):
        return False
    early = line.start < call.start + max(0.5 * call.duration, call.duration - 2 * _SHORTEST_TONE)
    return early and line.level > loudest - _TONE_LEVEL


def _opened(call: Pulsed, times: Floats, rates: Floats, level: float) -> Pulsed:
    """With these rates before its own, from the first of the times on."""
    added = call.start - STEP * np.arange(int((call.start - times[0]) / STEP), 0, -1)
    return replace(
        call,
        times=np.concatenate([added, call.times]),
        hertz=np.concatenate([np.interp(added, times, rates), call.hertz]),
        levels=np.concatenate([np.full(len(added), level), call.levels]),
    )


def _is_counted(call: Pulsed, clicks: Clicks) -> bool:
    """Whether it is only echolocation: high clicks that are counted, or a longer train's buzz."""
    counted = np.zeros(len(call.times), bool)
    for train in clicks.sequences:
        if train.number and len(train.rates) and train.begin < call.end and call.start < train.end:
            longer = not _is_part(train, call)
            if longer or call.peak_frequency > LOW_VOICE:
                during = (train.begin <= call.times) & (call.times <= train.end)
                counted |= during & (call.hertz < _COUNTABLE)
                counted |= _same_rate(train, call) & (longer | (call.hertz < _FASTEST_BUZZ))
    return bool(counted[np.isfinite(call.levels)].mean() >= _MOSTLY)


def _same_rate(train: Train, call: Pulsed) -> Flags:
    """The call's points at which the train has its rate."""
    if not len(train.rates):
        return np.zeros(len(call.times), bool)
    rates = np.interp(call.times, train.rate_times, train.rates, np.inf, np.inf)
    return np.asarray(abs(rates / call.hertz - 1) < _SAME_RATE)


def _with_clicks(calls: Sequence[Pulsed], clicks: Clicks) -> tuple[list[Pulsed], Clicks]:
    """The calls with their opening clicks, and the table without the pulses of any call."""
    if not calls:
        return [], clicks
    free, pulses = np.ones(len(clicks), bool), np.zeros(len(clicks), bool)
    for train in clicks.sequences:
        free[clicks.rows_of(train)] = False
    near, taken, opened = SpanIndex(clicks.sequences), set[int](), []
    for call in calls:
        places = near.between(call.start - _PAUSE, call.end).tolist()[::-1]
        for place, train in ((n, clicks.sequences[n]) for n in places if n not in taken):
            if _is_part(train, call):
                taken.add(place)
                pulses[clicks.rows_of(train)] = True
                if len(train.rates):
                    times = np.append(train.begin, train.rate_times)
                    call = _opened(call, times, np.append(train.rates[0], train.rates), np.nan)
        rows = np.arange(*clicks.time.searchsorted((call.start, call.end)))
        pulses[rows[free[rows]]] = True
        opened.append(call)
    kept = tuple(one for place, one in enumerate(clicks.sequences) if place not in taken)
    return opened, replace(clicks.only(~pulses), sequences=kept)


def _is_part(train: Train, call: Pulsed) -> bool:
    """Whether it is some of the call's pulses, or the clicks with which a killer whale opens."""
    if train.end > call.end + _PAUSE:
        return False
    if not len(train.rates):  # clicking, which has no rate to go by
        return train.begin > call.start - _PAUSE
    if _may_have_tones(call):
        return train.begin > call.start - _OPENING and train.median_rate > _SLOWEST_OPENING
    slowest = min(float(np.median(call.hertz)) / 2, _COUNTABLE)  # the detector misses some pulses
    return train.begin > call.start - _PAUSE and train.median_rate > slowest
