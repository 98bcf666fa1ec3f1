"""Errors whose message is written for the user, and is shown without a traceback."""


class WorkbenchError(Exception):
    """Something that the user can put right. The message names the cause."""


class SettingError(WorkbenchError, ValueError):
    """A setting or option that is wrong whatever the recording."""


class Cancelled(Exception):
    """The user stopped the work."""


def reason(error: OSError) -> str:
    """The operating system's description of a failure, to follow a colon."""
    words = error.strerror or str(error)
    return words[:1].lower() + words[1:]
