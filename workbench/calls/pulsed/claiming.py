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
from workbench.core.arrays import Flags

_LEAD, _TAIL = 0.15, 0.45  # s around a call in which lines are its onset and its reverberation
_ON_COMB = 0.025  # share of its frequency by which a sideband may miss a multiple of the rate
_TONAL_RATE, _SHORTEST_TONAL = 300.0, 0.08  # Hz that its rate passes, for so many seconds
_LONGEST_SWEEP = 0.5  # s. A longer whistle that is not level is never a call's
_SURE = 0.5  # the confidence from which a line is a whistle in its own right
_PLAIN = 0.98  # and that from which a comb is a call, although a whistle is its loudest line
_TONE_BAND, _SHORTEST_TONE = (3500.0, 13_000.0), 0.25  # Hz, s
_TONE_LEVEL = 15.0  # dB by which it may fall short of the loudest line
_TONE_SWEEP = 1.6  # a high tone's greatest ratio of frequencies, but for its ends
_COUNTABLE, _MOSTLY = 150.0, 0.75  # clicks a second, and the share of a call that they must be
_FASTEST_BUZZ = 500.0  # clicks a second, of one that stands alone
_SLOWEST_OPENING = 20.0  # clicks a second that may open a call
_PAUSE = 0.15  # s by which a train that is a call's pulses may reach beyond it
_CHORUS, _AROUND = 3, 1.0  # other whistles within so many seconds, among which none is its tone
_SAME_RATE = 0.2


def claimed(
    combs: Sequence[Verdict], lines: Sequence[Verdict], clicks: Clicks, least_confidence: float
) -> tuple[list[Verdict], list[Verdict], Clicks]:
    """The pulsed calls with what they take, and the lines and the clicks that they leave."""
    found = {c: one for one in combs if isinstance(c := one.whistle, Pulsed)}
    found = {call: one for call, one in found.items() if not _is_counted(call, clicks)}
    left = {line.whistle: line for line in lines}
    whistles = [one for one in left if one.confidence >= _SURE] if found else []
    during = SpanIndex(whistles).during
    found = {
        c: one for c, one in found.items() if not _is_whistle(c, [whistles[n] for n in during(c)])
    }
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
    every = dict(zip(rest, rest, strict=True)) | grown
    kept = [found[old]._replace(whistle=new) for old, new in every.items()]
    return kept, list(left.values()), clicks


def _is_whistle(call: Pulsed, whistles: Sequence[Whistle]) -> bool:
    """Whether a comb is only a whistle during it: a rough one, or a low one in a chorus."""
    followed = (
        (abs(one.at(call.times) / call.hertz - 1) < _ON_COMB).mean() > 0.5 for one in whistles
    )
    return any(_roughens(call, one) for one in whistles) or (
        any(followed) and _in_chorus(call, whistles)
    )


def _in_chorus(call: Pulsed, whistles: Sequence[Whistle]) -> bool:
    """Whether more sound with it, and off its comb, than its one high tone could account for."""
    lasting = (
        one
        for one in whistles
        if min(one.end, call.end) - max(one.start, call.start) > _SHORTEST_TONE
    )
    return sum(_on_comb(call, one) < 0.6 for one in lasting) >= _CHORUS


def _roughens(call: Pulsed, whistle: Whistle) -> bool:
    """Whether a doubtful comb is only the sidebands of a longer whistle."""
    within = whistle.start < call.start - _LEAD and call.end < whistle.end
    near = abs(whistle.at(call.times) / call.peak_frequency - 1) < 2 * _ON_COMB
    return bool(call.confidence < _PLAIN and within and near.any())


def _with_lines(
    calls: Sequence[Pulsed], left: dict[Whistle, Verdict], below: float
) -> list[Pulsed]:
    """The calls with their lines, which are taken out of `left`: those `below` a confidence."""
    lines = [line for line in left if line.confidence < below] if calls else []
    near = SpanIndex(lines)
    claims: dict[int, tuple[float, int]] = {}
    for place, call in enumerate(calls):
        around = near.between(call.start - _AROUND, call.end + _AROUND).tolist()
        wanted = {index: _claim(call, lines[index]) for index in around}
        sure = [index for index in around if lines[index].confidence >= _SURE]
        strangers = sum(not wanted[index] for index in sure)
        if strangers >= _CHORUS or _in_chorus(call, [lines[index] for index in sure]):
            wanted |= {index: 0 for index in sure if wanted[index] < 2}
        for index, claim in wanted.items():
            if claim:
                claims[index] = max(claims.get(index, (0, 0)), (claim, place))
    own: list[list[Whistle]] = [[] for _ in calls]
    for index, (_, place) in sorted(claims.items()):
        own[place].append(left.pop(lines[index]).whistle)
    during = SpanIndex(calls).during
    rivals = ([calls[n] for n in during(call) if calls[n] is not call] for call in calls)
    return list(map(_holding, calls, own, rivals))


def _claim(call: Pulsed, line: Whistle) -> float:
    """Above 0 if the line may be the call's, and above 2 if a sideband. The higher claim wins."""
    within = ((call.start - _LEAD <= line.times) & (line.times <= call.end + _TAIL)).mean()
    if not within:
        return 0
    together = 1 / (1 + abs(line.start - call.start) + abs(line.end - call.end))
    on_comb = _on_comb(call, line)
    if within >= 0.5 and on_comb >= 0.6:
        return 2 + on_comb
    if line.confidence < _SURE and within >= 0.7 and line.low < 1.5 * call.high:
        return together
    level = _is_level(line)
    if level and _is_fast(call) and abs(line.end - call.end) < 2 * _LEAD:
        return together  # the high tone may begin long before the pulses, and ends with them
    held = line.duration < _LONGEST_SWEEP or (level and line.start + line.end < 2 * call.end)
    return together * (within >= 0.6 and held and _may_have_tones(call))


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
    return float(
        ((away < np.minimum(_ON_COMB * hertz, 0.15 * rates)) & (rates > _TONAL_RATE)).mean()
    )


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
        call = _held(call, tone.start, call.end)
    return replace(call, overtones=(*call.overtones, *overtones))


def _is_high_tone(line: Overtone, call: Pulsed, loudest: float) -> bool:
    """Long, level, loud, not on the comb, and not the reverberation of an earlier sideband."""
    if line.number != OFF_COMB or line.duration < _SHORTEST_TONE or not _is_level(line):
        return False
    early = line.start < call.start + max(0.5 * call.duration, call.duration - 2 * _SHORTEST_TONE)
    return early and line.level > loudest - _TONE_LEVEL


def _held(call: Pulsed, start: float, end: float) -> Pulsed:
    """With its first and last rates held, so that it lasts at least between those times."""
    added = max(int((call.start - start) / STEP), 0), max(int((end - call.end) / STEP), 0)
    before, after = call.start - STEP * np.arange(added[0], 0, -1), STEP * np.arange(added[1])
    return replace(
        call,
        times=np.concatenate([before, call.times, call.end + STEP + after]),
        hertz=np.pad(call.hertz, added, "edge"),
        levels=np.pad(call.levels, added, constant_values=np.nan),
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


def _with_clicks(calls: list[Pulsed], clicks: Clicks) -> tuple[list[Pulsed], Clicks]:
    """The calls with the trains that are part of them, and the table without their pulses."""
    if not calls:
        return calls, clicks
    pulses, kept, near = np.zeros(len(clicks), bool), [], SpanIndex(calls)
    for call in calls:
        pulses[slice(*clicks.time.searchsorted((call.start, call.end)))] = True
    for train in clicks.sequences:
        places = near.between(train.begin, train.end + _PAUSE).tolist()
        place = next((place for place in places if _is_part(train, calls[place])), None)
        pulses[clicks.rows_of(train)] = place is not None
        if place is None:
            kept.append(train)
        elif train.number:
            calls[place] = _held(calls[place], train.begin, train.end)
    return calls, replace(clicks.only(~pulses), sequences=tuple(kept))


def _is_part(train: Train, call: Pulsed) -> bool:
    """Whether it is some of the call's pulses, or the clicks with which a killer whale opens."""
    if train.begin < call.start - _PAUSE or train.end > call.end + _PAUSE:
        return False
    slowest = min(float(np.median(call.hertz)) / 2, _COUNTABLE)  # the detector misses some pulses
    slowest = _SLOWEST_OPENING if _may_have_tones(call) else slowest
    return not len(train.rates) or train.median_rate > slowest  # clicking has no rate to go by
