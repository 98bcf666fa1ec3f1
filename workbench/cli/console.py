"""The arguments and the standard streams, made to behave alike on every system."""

import errno
import glob
import io
import os
import sys
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any, TextIO

_READER_GONE = (errno.EPIPE, errno.EINVAL)  # Windows gives either


class _Pipe(io.FileIO):
    """Discards what is written once the reader has gone, as `head` does after its lines.

    Raising instead would end the command before it had written its files.
    """

    broken = False

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in _READER_GONE:
                raise
            self.broken = True
            return len(data)


def prepare_streams() -> None:
    """Make standard output and error take any text, whether or not anything reads them."""
    sys.stdout, sys.stderr = _prepared(sys.stdout), _prepared(sys.stderr)


def output_is_closed() -> bool:
    """Whether the program that read standard output has stopped reading."""
    raw = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    return isinstance(raw, _Pipe) and raw.broken


def expand_arguments(arguments: Iterable[str]) -> list[str]:
    """Expand `~`, variables and wildcards, which the shells of Windows leave to the program.

    A name that exists is never a pattern, so `dive[1].wav` is not taken for `dive1.wav`.
    Nor is the value of `--out`, which usually does not exist yet.
    """
    expanded = []
    for previous, word in pairwise(["", *arguments]):
        if not os.path.lexists(word):
            word = os.path.expandvars(os.path.expanduser(word))  # noqa: PTH111
        literal = previous == "--out" or os.path.lexists(word)
        expanded += [word] if literal else _matches(word) or [word]
    return expanded


def _matches(pattern: str) -> list[str]:
    """Brackets are first tried as part of the names, as in `site[1]/*.wav`."""
    for attempt in (pattern.replace("[", "[[]"), pattern):
        if found := glob.glob(attempt, recursive=True):  # noqa: PTH207
            return sorted(found)
    return []


def _prepared(stream: TextIO | None) -> TextIO:
    # On Windows, a program without a console has no streams.
    stream = stream or Path(os.devnull).open("w")  # noqa: SIM115
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    # An encoding may lack a letter of a file's name, which is no reason to fail.
    stream.reconfigure(errors="backslashreplace")
    if stream.isatty() or stream not in (sys.__stdout__, sys.__stderr__):
        return stream
    # Windows would write files and pipes in a code page that holds few of the world's letters.
    code_page = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    return io.TextIOWrapper(
        io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False)),
        "utf-8" if code_page else stream.encoding,
        stream.errors,
        line_buffering=True,
    )
