"""Reading a text file, however an editor or a spreadsheet saved it."""

import codecs
import re
from pathlib import Path

from workbench.core.errors import WorkbenchError, reason

# The marks of UTF-32 come first, since one begins with a mark of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_UNMARKED = ("utf-16-le", "utf-16-be")
_NOT_IN_TEXT = re.compile(r"[\x01-\x08]")
# How UTF-8, or a word in another alphabet, looks when it is taken for Windows-1252.
_GARBLED = re.compile(r"[ÂÃ][\xa1-\xbf]|â€|[\xa1-\xff]{5}")


def read_text(path: Path, most_bytes: int) -> str:
    """From UTF-8 or UTF-16, with or without a mark, or Windows-1252. Lines end in `\\n`."""
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except OSError as error:
        raise WorkbenchError(f"Cannot read {path}: {reason(error)}.") from error
    if len(content) > most_bytes:
        raise WorkbenchError(f"{path} is too large: the limit is {most_bytes / 1e6:g} MB.")
    text, encoding = _decode(content)
    if text is None or _NOT_IN_TEXT.search(text) or (encoding in _UNMARKED and "\0" in text):
        raise WorkbenchError(
            f"{path} is not plain text, or is damaged. Save it as UTF-8 text (from a "
            "spreadsheet, as CSV UTF-8)."
        )
    # Old Windows tools end a file with Ctrl-Z.
    text = text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if (zero := text.find("\0")) >= 0:
        raise WorkbenchError(
            f"{path}, line {_line(text, zero)}: there is a zero byte, so the file is "
            "damaged, perhaps by a crash while it was saved. Mend that line, or use another copy."
        )
    if encoding == "cp1252" and (garbled := _GARBLED.search(text)):
        raise WorkbenchError(
            f"{path}, line {_line(text, garbled.start())}: “{garbled[0]}” seems to be in an "
            "unknown encoding, or a mixture of two. Save the file as UTF-8 text (from a "
            "spreadsheet, as CSV UTF-8)."
        )
    return text


def _line(text: str, place: int) -> int:
    return text.count("\n", 0, place) + 1


def _decode(content: bytes) -> tuple[str | None, str]:
    for encoding in _likely_encodings(content):
        try:
            return content.decode(encoding), encoding
        except UnicodeError:
            continue
    return None, ""


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return [encoding]
    # In UTF-16, the high byte of every digit, space and Latin letter is zero, and other alphabets
    # bring control codes. Zeros without either sign are damage.
    even, odd = content[::2].count(0), content[1::2].count(0)
    if abs(even - odd) > len(content) / 8 or (
        even + odd and _NOT_IN_TEXT.search(content.decode("latin-1"))
    ):
        return [_UNMARKED[even > odd]]
    return ["utf-8", "cp1252"]
