"""Times, frequencies and levels as the window writes them."""


def clock(seconds: float, decimals: int = 3) -> str:
    """1:02.345, or 1:01:02.345 past an hour."""
    minutes, rest = divmod(round(max(seconds, 0), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{rest:0{decimals + 3 if decimals else 2}.{decimals}f}"
    return f"{hours}:{minutes:02}:{tail}" if hours else f"{minutes}:{tail}"


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.3g} ms"
    return f"{seconds:.2f} s" if seconds < 60 else clock(seconds, 0)


def frequency(hertz: float) -> str:
    return f"{hertz / 1000:.2f} kHz" if hertz >= 1000 else f"{hertz:.0f} Hz"


def level_unit(calibration: float | None) -> str:
    return "dB FS" if calibration is None else "dB re 1 µPa"


def level(re_full_scale: float, calibration: float | None) -> str:
    return f"{signed(re_full_scale + (calibration or 0))} {level_unit(calibration)}"


def signed(number: float, decimals: int = 0) -> str:
    """With a real minus sign."""
    return f"{number:.{decimals}f}".replace("-", "−")
