"""Whether the calls bear out the array's geometry."""

import numpy as np

from workbench.arrays.directions import angle_columns, delays_of, resolved
from workbench.arrays.hydrophones import Hydrophones
from workbench.calls.call import Call, Calls
from workbench.calls.directions.locating import locate_clicks, rough_peaks
from workbench.core.arrays import Flags

_WHISTLES, _CLICKS = 3, 8  # that are tried without the geometry: the widest, and the loudest
_EXCESS = 1.1  # times the longest possible delay, beyond which one is too long
_FEWEST = 4  # calls, from which a fault that they share is told


def too_long(calls: Calls, hydrophones: Hydrophones) -> str:
    """A message if most of the clearest calls have delays that the spacing does not allow."""
    if not (geometry := hydrophones.geometry) or len(hydrophones) < 2:
        return ""
    free, clicks = hydrophones.unsurveyed(), calls.clicks
    contours = [call.contour for call in calls.whistles if call.contour]
    widest = sorted(contours, key=lambda one: -one.hertz.std())[:_WHISTLES]
    delays = delays_of(free, resolved(free, [rough_peaks(free, one) for one in widest]))
    if not np.isfinite(delays).any() and clicks.train.any():
        loudest = np.where(clicks.train > 0, clicks.level, -np.inf).argmax()
        times = clicks.time[clicks.train == clicks.train[loudest]]
        times = np.sort(times[abs(times - clicks.time[loudest]).argsort()[:_CLICKS]])
        delays = delays_of(free, locate_clicks(free, times, calls.settings.cutoff(free.rate)))
        # A click is much like the next, so only a delay that most of them share is believed.
        shared = np.isclose(delays[:, None], delays, 0.02, 1 / free.rate).sum(axis=1)
        delays = np.where(shared > len(times) / 2, delays, np.nan)
    delays = abs(delays)
    over = delays > _EXCESS * hydrophones.reach
    if over.any(axis=1).sum() <= np.isfinite(delays).any(axis=1).sum() / 2:
        return ""
    place = int(over.sum(axis=0).argmax())
    pair, longest = [hydrophones.numbers[n] for n in (0, place + 1)], delays[over[:, place], place]
    spacing, speed = np.linalg.norm(np.diff(geometry.positions(pair), axis=0)), geometry.sound_speed
    return (
        f"The delays are too long for the array's spacing, so no directions are given. Channels "
        f"{pair[0]} and {pair[1]} differ by {1000 * longest.max():.3g} ms, which takes "
        f"{speed * longest.max():.3g} m at {speed:g} m/s, but they are {spacing:.3g} m apart. "
        "Check the positions, the speed of sound, and that the channels are in step."
    )


def deaf_channels(calls: Calls, hydrophones: Hydrophones) -> list[int]:
    """The numbers of those that hear none of the calls, while others hear several."""
    _, heard = _heard(calls, hydrophones)
    if heard.any(axis=1).sum() < _FEWEST:
        return []
    return [hydrophones.numbers[place + 1] for place in np.flatnonzero(~heard.any(axis=0))]


def fits_no_direction(calls: Calls, hydrophones: Hydrophones) -> str:
    """A notice if most of the calls that have all their delays have no angle."""
    (counted, heard), angles = _heard(calls, hydrophones), angle_columns(hydrophones.geometry)
    complete = [counted[row] for row in np.flatnonzero(heard.all(axis=1))]
    lost = sum(np.isnan([call.known[name] for name in angles]).all() for call in complete)
    if len(complete) < _FEWEST or lost <= len(complete) / 2:
        return ""
    return (
        "Most calls have delays that fit no direction. Check the positions, the order of the "
        "channels and the speed of sound. A source as near as the array is wide has none."
    )


def _heard(calls: Calls, hydrophones: Hydrophones) -> tuple[list[Call], Flags]:
    """The calls, if there is a geometry to check, and [call, other channel] which have a delay."""
    counted = [call for call in calls.every if call.counts and hydrophones.in_use]
    delays = [delays_of(hydrophones, call.known) for call in counted]
    return counted, np.isfinite(delays).reshape(len(counted), len(hydrophones) - 1)
