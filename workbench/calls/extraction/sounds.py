"""The sound of every call: the one path behind the Calls method, measurements and the review."""

from collections.abc import Iterable, Sequence

import numpy as np

from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.sound import Remainder, Sound, Sum
from workbench.calls.call import BURST_PULSE, Call, Calls
from workbench.calls.clicks.filtering import BandPassed
from workbench.calls.directions.focusing import Focus
from workbench.calls.extraction.leftover import Leftover
from workbench.calls.extraction.trains import Gated, train_sounds
from workbench.calls.extraction.whistles import whistle_sounds
from workbench.calls.pulsed.geometry import Pulsed

_BURST_FADE = 0.005  # seconds
_CLICK = -0.0003, 0.0007  # seconds from its peak


class CallSounds(dict[int, Sound]):
    """By the call's id. The `leftovers` are what they leave of the whistle and the click stem."""

    leftovers: tuple[Sound, ...] = ()


def call_sounds(
    mixture: Sound,
    tonal: Sound | None,
    impulsive: Sound,
    calls: Calls,
    band: tuple[float, float] | None = None,
    known: Iterable[Sound] = (),
    array: Hydrophones | None = None,
) -> CallSounds:
    """The sound of each call and other sound, within a band in hertz. None is read yet.

    `tonal` and `impulsive` are the whistle stem and the click stem. With no `tonal`, `impulsive`
    may be any sound that holds the clicks. `known` sounds are not extracted again. An `array` with
    a geometry lends its other channels, if the mixture is the chosen one.
    """

    def in_band(sound: Sound) -> Sound:
        whole = band is None or (band[0] <= 0 and band[1] >= sound.rate / 2)
        return BandPassed(sound, band) if band and not whole else sound

    rate, impulsive = mixture.rate, in_band(impulsive)
    contours = {one.id: one.contour for one in calls.every if one.contour}
    trains = {one.id: one.train for one in calls.trains + calls.others if one.train}
    clicks = impulsive if tonal else None
    focus, counted = Focus.of(array, mixture, calls), _counted_clicks(impulsive, calls)
    tones = whistle_sounds(in_band(mixture), [*contours.values()], clicks, known, focus, counted)
    if pulsed := [one for one in tones if isinstance(one.whistle, Pulsed)]:
        impulsive = Leftover(impulsive, Sum(pulsed, rate))
    gates = train_sounds(impulsive, calls.clicks, list(trains.values()))
    sounds = CallSounds(zip([*contours, *trains], [*tones, *gates], strict=True))
    if focus:
        sounds |= {id: focus.clicks(sounds[id], one, calls.clicks) for id, one in trains.items()}
    if tonal:
        tonal = Leftover(in_band(tonal), Sum(tones, rate))
        # A burst pulse that has no contour takes what is left of both stems, for its sidebands.
        bursts = [one for one in calls.trains if one.kind == BURST_PULSE and one.train]
        if sidebands := _sidebands(tonal, bursts):
            sounds |= {id: Sum([sounds[id], part], rate) for id, part in sidebands.items()}
            tonal = Remainder(tonal, Sum(list(sidebands.values()), rate))
        sounds.leftovers = tonal, Remainder(impulsive, Sum(gates, rate))
    return sounds


def _counted_clicks(impulsive: Sound, calls: Calls) -> Sound:
    """A moment around each click of a train."""
    times = calls.clicks.time[calls.clicks.train > 0]
    times = times[np.diff(times, prepend=-np.inf) > _CLICK[1] - _CLICK[0]]
    spans = np.rint((times[:, None] + _CLICK) * impulsive.rate).astype(np.int64)
    spans = np.vstack([[impulsive.start] * 2, spans, [impulsive.stop] * 2])  # to keep its bounds
    return Gated(impulsive, spans, round(_CLICK[1] / 4 * impulsive.rate))


def _sidebands(tonal: Sound, bursts: Sequence[Call]) -> dict[int, Sound]:
    """The tonal sound during each burst pulse, up to the beginning of the next."""
    spans = np.array([(one.start, one.end) for one in bursts]).reshape(-1, 1, 2)
    spans = np.rint(spans * tonal.rate).astype(np.int64)
    spans[:-1, 0, 1] = np.minimum(spans[:-1, 0, 1], spans[1:, 0, 0])
    fade = round(_BURST_FADE * tonal.rate)
    return {one.id: Gated(tonal, span, fade) for one, span in zip(bursts, spans, strict=True)}
