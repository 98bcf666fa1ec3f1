"""The switch between time into the recording and time on the recorder's clock."""

from datetime import datetime

from workbench.audio.recording import Recording
from workbench.document.value import Value
from workbench.gui.shell import Shell
from workbench.gui.views.axes import TimeAxis
from workbench.pictures.ticks import date_and_time, zone

Clock = Value[datetime | None]
"""When the recording began, for as long as times are shown by the clock."""


def add_clock_time(shell: Shell, axis: TimeAxis, clock: Clock) -> None:
    document = shell.document

    def follow() -> None:
        recording = document.recording
        clock.set(recording.start_time if recording and action.isChecked() else None)
        axis.count_from(clock.value)

    def switch() -> None:
        follow()
        shell.preferences.setValue("clock", action.isChecked())
        if action.isChecked() and document.recording:
            shell.say(describe_start(document.recording))

    action = shell.action(
        "View",
        "Show clock time",
        switch,
        tip="The time of day, in place of the time into the recording",
        checkable=True,
    )
    action.setChecked(bool(shell.preferences.value("clock", False, bool)))
    document.opened.connect(follow)


def describe_start(recording: Recording) -> str:
    start = recording.start_time
    if not start:
        return "This file does not say when it was recorded, so times count from its start."
    date, time = date_and_time(start, 0, 3 if start.microsecond else 0)
    return (
        f"The recording starts on {date} at {time} ({zone(start)}). "
        f"Source: {recording.start_source}."
    )
