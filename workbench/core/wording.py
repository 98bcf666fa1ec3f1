"""Phrases for messages."""


def counted(number: int, one: str, many: str | None = None) -> str:
    """The number with its noun, as in "1 buzz" or "1,200 buzzes". `many` is `one` + "s" if None."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def frequency(hertz: float) -> str:
    """To three figures, as in "250 Hz" or "14.8 kHz"."""
    rounded = float(f"{hertz:.3g}")
    return f"{rounded / 1000:g} kHz" if rounded >= 1000 else f"{rounded:g} Hz"


def printable(text: str) -> str:
    """The text with a space for each control character, which would upset a terminal or SVG."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
