"""Errors whose message is written for the user, and is shown without a traceback."""

import errno
import os
import sys

_ON_WINDOWS = sys.platform == "win32"
_LONGEST_PATH = 259  # characters, on a Windows where long paths have not been switched on
_LONGEST_FOLDER = 247


class WorkbenchError(Exception):
    """Something that the user can put right. The message names the cause."""


class SettingError(WorkbenchError, ValueError):
    """A setting or option that is wrong whatever the recording."""


class Cancelled(Exception):
    """The user stopped the work."""


def reason(error: OSError) -> str:
    """The operating system's description of a failure, to follow a colon."""
    words = (error.strerror or str(error)).rstrip(".")
    advice = _windows_advice(error) if _ON_WINDOWS else ""
    return words[:1].lower() + words[1:] + advice


def _windows_advice(error: OSError) -> str:
    """Windows reports a file in use as forbidden, and a path that is too long as not found."""
    names = (error.filename, error.filename2)
    paths = [os.path.abspath(name) for name in names if isinstance(name, str | os.PathLike)]  # noqa: PTH100
    if error.errno == errno.EACCES and any(map(os.path.isfile, paths)):
        return ". If it is open in another program, such as Excel, close it there and try again"
    length = max(map(len, paths), default=0)
    if error.errno in (errno.ENOENT, errno.EINVAL) and length > _LONGEST_FOLDER:
        return (
            f". That needs a path of {length} characters, and Windows usually allows "
            f"{_LONGEST_PATH} ({_LONGEST_FOLDER} for a folder). Use a folder with a shorter path"
        )
    return ""
