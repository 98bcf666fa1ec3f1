"""What the user asks to have done to a folder, and what that will take."""

import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.archive.finding import find_recordings
from workbench.archive.settings_file import SavedSettings
from workbench.archive.tasks import Job, Measuring, Separating, Task, plan_of
from workbench.core.errors import WorkbenchError
from workbench.core.wording import counted
from workbench.gui.formats import duration
from workbench.importing.detections import Detections
from workbench.measuring.run import measuring_recipe


@dataclass(frozen=True)
class Order:
    source: Path
    out: Path
    separate: bool
    measure: bool
    saved: SavedSettings
    detections: Path | None = None
    all_channels: bool = False
    local_zone: str = ""

    def tasks(self) -> dict[str, Task]:
        saved, tasks = self.saved, dict[str, Task]()
        if self.separate:
            tasks["Separating"] = Separating(saved.recipe, saved.channel, band=saved.band)
        if self.measure:
            recipe, detectors = (
                measuring_recipe(saved.recipe),
                saved.recipe.detectors(saved.detectors),
            )
            plan = plan_of(replace(saved, recipe=recipe, detectors=detectors))
            if self.detections:
                plan = replace(plan, detections=Detections.at([self.detections]))
            tasks["Measuring"] = Measuring(
                plan, all_channels=self.all_channels, local_zone=self.local_zone
            )
        return tasks


def forecast(order: Order) -> Iterator[str]:
    """Better and better accounts of the recordings found, and of the space their results need."""
    found, channel_files = find_recordings([order.source], order.out, lambda _: None)
    files = {file: order.out / place for file, place in found.items() if isinstance(place, Path)}
    if not files:
        yield " ".join(map(str, found.values()))
        return
    count = counted(len(files), "recording")
    tasks = replace(order, detections=None).tasks().values()
    seconds, needed, usable = 0.0, 0, 0
    for done, (file, folder) in enumerate(files.items()):
        if done % 20 == 0:
            yield f"{count}. Adding up their lengths…"
        with suppress(WorkbenchError):  # the run names it, with the cause
            job = Job(file, folder, files=channel_files.get(file, ()), channel=order.saved.channel)
            recording = job.open()
            job = job.on(recording.own_channel)  # so that no sound is read
            needed += sum(task.space(task.excerpt(job, recording)) for task in tasks)
            seconds += recording.frames / recording.rate
            usable += 1
    words = f"{count}, lasting {duration(seconds)}. Their results need about {_size(needed)}"
    with suppress(OSError, StopIteration):
        existing = next(filter(os.path.exists, (order.out, *order.out.parents)))
        free = shutil.disk_usage(existing).free
        words += f", {'and' if free > needed else 'but only'} {_size(free)} is free"
    if unusable := len(files) - usable:
        words += f". Damaged, or without that channel or band: {unusable:,}"
    yield f"{words}."


def _size(count: int) -> str:
    unit, name = (1e9, "GB") if count >= 1e9 else (1e6, "MB")
    return f"{count / unit:,.{1 if count < 10 * unit else 0}f} {name}"
