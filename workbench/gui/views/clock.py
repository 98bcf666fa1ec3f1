"""Clock time in the window: the switch to it, and the user's settings for each folder's clock."""

import hashlib
import json
from contextlib import suppress

from workbench.audio.clock.settings import ClockSettings
from workbench.audio.clock.timeline import Timeline
from workbench.audio.recording import Recording
from workbench.core.errors import SettingError
from workbench.document.value import Value
from workbench.gui.calibration.clock_dialog import ClockDialog, describe_start
from workbench.gui.shell import Shell

Clock = Value[Timeline | None]
"""The recording's timeline, for as long as times are shown by the clock."""


def add_clock_time(shell: Shell, clock: Clock) -> None:
    document = shell.document

    def follow() -> None:
        recording = document.recording
        clock.set(recording.timeline if recording and action.isChecked() else None)

    def switch() -> None:
        follow()
        shell.preferences.setValue("clock", action.isChecked())
        if action.isChecked() and document.recording:
            shell.say(describe_start(document.recording))

    def recall() -> None:
        if recording := document.recording:
            settings = ClockSettings()
            with suppress(SettingError, ValueError, TypeError, AttributeError):
                stored = str(shell.preferences.value(_folder_key(recording), "{}"))
                settings = settings.changed(json.loads(stored))
            document.clock.set(settings)
        follow()

    def remember() -> None:
        if recording := document.recording:
            given = document.clock.value.given()
            if given:
                shell.preferences.setValue(_folder_key(recording), json.dumps(given))
            else:
                shell.preferences.remove(_folder_key(recording))
        follow()

    def use(settings: ClockSettings) -> None:
        document.clock.set(settings)
        action.setChecked(True)
        switch()

    def ask() -> None:
        if recording := document.recording:
            dialog = ClockDialog(shell.window, recording)
            dialog.decided.connect(use)
            dialog.open()

    action = shell.action(
        "View",
        "Show clock time",
        switch,
        tip="The time of day, in place of the time into the recording",
        checkable=True,
    )
    action.setChecked(bool(shell.preferences.value("clock", False, bool)))
    shell.action("View", "Set the clock…", ask, tip="A name pattern, a time zone or a correction")
    document.opened.connect(recall)
    document.clock.changed.connect(remember)


def _folder_key(recording: Recording) -> str:
    """The preferences key of a recording's folder: a hash, since a key cannot hold slashes."""
    folder = str(recording.path.parent).encode(errors="replace")
    return f"clocks/{hashlib.sha256(folder).hexdigest()[:24]}"
