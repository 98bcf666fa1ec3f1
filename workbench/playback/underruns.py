"""Underruns inferred from the timing of the callbacks, for drivers that report none."""

_DRIFT = 0.002  # by which a device may run slow; crystals differ by about a twentieth of this
_SETTLING_SECONDS = 0.1  # of sound after the first filling, while the device is still starting


class UnderrunDetector:
    """Follows how far the callbacks lag behind real time, as a cumulative sum held above zero.

    The device has run dry once the lag passes the length of its buffer, whether through one stall
    or through many slow callbacks. Callbacks that come in bursts pay the lag back.
    """

    def __init__(self, block_seconds: float, buffer_seconds: float) -> None:
        self._block = block_seconds
        self._buffer = buffer_seconds
        self._to_ignore = round((buffer_seconds + _SETTLING_SECONDS) / block_seconds)
        self._last = 0.0
        self._lag = 0.0

    def ran_dry(self, now: float) -> bool:
        """Whether there was a gap before the callback that starts at `now`, in seconds."""
        elapsed, self._last = now - self._last, now
        if self._to_ignore:
            self._to_ignore -= 1
            return False
        self._lag = max(self._lag + elapsed - self._block * (1 + _DRIFT), 0)
        if self._lag <= self._buffer:
            return False
        self._lag = 0.0
        return True
