"""A task on every recording of an archive: find them, see what is missing, and do that."""

import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from workbench.archive.clocks import KnownClocks
from workbench.archive.cluster import on_cluster
from workbench.archive.finding import find_recordings
from workbench.archive.manifest import ResultStatus, extras_of, owner_of, result_status
from workbench.archive.processes import in_processes
from workbench.archive.report import Kind, Outcome, Pace, Report, Status, Watch
from workbench.archive.staging import drafts_folder, publish, sweep
from workbench.archive.tasks import Job, Measuring, Task
from workbench.archive.work import Draft, in_this_process
from workbench.core.errors import Cancelled, SettingError, WorkbenchError, reason
from workbench.measuring.noise import add_levels
from workbench.measuring.reading import Results
from workbench.measuring.spectra_file import SPECTRA_NAME
from workbench.store.exports import FILES_TABLE

_OURS_TO_FILL = ResultStatus.NOTHING, ResultStatus.INCOMPLETE


def run_archive(
    inputs: Iterable[Path],
    out: Path,
    task: Task,
    jobs: int | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    watch: Watch = lambda _: None,
    tell: Callable[[Outcome], None] = lambda outcome: None,
    *,
    as_channels: bool = False,
) -> Report:
    """Do `task` on files, and on the recordings in folders, mirroring those in `out`.

    The work is done by `jobs` other processes, by the Dask cluster at `scheduler`, or else here.
    `tell` hears of each file as soon as it is settled. Only what stops the whole run is raised,
    such as a lack of space. However the run ends, the results that it finished stay.
    With `as_channels`, the inputs are the channels of one recording.
    """
    if jobs is not None and jobs < 1:
        raise SettingError(f"Ask for 1 job or more, not {jobs}.")
    run = _Run(task, out, overwrite, watch, tell)
    _check_folder(out)
    sweep(out)
    inputs = list(inputs)
    run.check(inputs, as_channels)
    if run.seconds:
        _check_space(out, run.space + sum(sorted(run.replaced)[-(jobs or 1) :]))
        run.work(jobs, scheduler)
    if isinstance(task, Measuring):
        run.add_levels()
    several = len(inputs) > 1 or any(map(os.path.isdir, inputs)) or len(run.report.done) > 1
    if isinstance(task, Measuring) and (
        several or task.local_zone or os.path.lexists(out / FILES_TABLE)
    ):
        run.add_up(task.local_zone)
    elif run.earlier:
        run.report.notices.append(
            "Results that another release made, and that are left as they are: "
            f"{len(run.earlier):,}. To make them again, add --overwrite."
        )
    return run.report


@dataclass
class _Run:
    task: Task
    out: Path
    overwrite: bool
    watch: Watch
    tell: Callable[[Outcome], None]
    report: Report = field(default_factory=Report)
    seconds: dict[Job, float] = field(default_factory=dict)  # of sound, in each job to be done
    space: int = 0  # bytes that the output will grow by
    replaced: list[int] = field(default_factory=list)  # bytes held twice while a job is redone
    earlier: list[Job] = field(
        default_factory=list
    )  # results of another release, which were skipped

    def check(self, inputs: list[Path], as_channels: bool) -> None:
        self.watch(Status("Checking", 0, 0, 0))
        owner = partial(owner_of, self.task)
        places, channel_files = find_recordings(inputs, self.out, owner, as_channels=as_channels)
        recordings = [file for file, place in places.items() if isinstance(place, Path)]
        self.task = self.task.among(recordings)
        clocks = KnownClocks(self.out) if isinstance(self.task, Measuring) else None
        if isinstance(self.task, Measuring) and self.task.plan.detections:
            self.report.notices += self.task.plan.detections.notices_among(recordings)
        if self.task.placement:
            self.report.notices += self.task.placement.notices
        for done, (file, place) in enumerate(places.items()):
            self.watch(Status("Checking", done, len(places), done / len(places)))
            if isinstance(place, WorkbenchError):
                self._add(Outcome("failed", file, None, (str(place),)))
                continue
            whole = Job(file, self.out / place, files=channel_files.get(file, ()))
            try:
                if clocks and len(inputs) == 1 and inputs[0].absolute() in file.parents:
                    whole = self._apart_from_other_sites(whole, inputs[0], clocks.recordings)
                jobs = self.task.jobs(whole)
            except WorkbenchError as error:
                self._fail(whole, error)
                continue
            if not jobs:
                notice = (
                    f"{file.name}: The table has no selections for it, so nothing was separated."
                )
                self._add(Outcome("skipped", file, None, (notice,)))
            for job in jobs:
                try:
                    self._check(replace(job, clock=clocks.of(file, job.folder)) if clocks else job)
                except WorkbenchError as error:
                    self._fail(job, error)
                except OSError as error:
                    self._fail(job, WorkbenchError(f"Cannot use {job.folder}: {reason(error)}."))

    def work(self, count: int | None, scheduler: str | None) -> None:
        pace = Pace(self.seconds, self.watch)
        with drafts_folder(self.out) as drafts:
            arguments = self.task, list(self.seconds), drafts, pace.pulse
            if scheduler:
                results = on_cluster(*arguments, scheduler)
            else:
                results = in_processes(*arguments, count) if count else in_this_process(*arguments)
            with closing(results):
                for job, result in results:
                    if isinstance(result, Draft):
                        self._publish(job, result)
                    else:
                        self._fail(job, result)
                    pace.finish(job, worked=isinstance(result, Draft))

    def add_levels(self) -> None:
        """To the results of another release that have none. Their calls stay as they are."""
        jobs = [job for job in self.earlier if not (job.folder / SPECTRA_NAME).exists()]

        def report(done: int, share: float) -> None:
            self.watch(Status("Adding levels", done, len(jobs), (done + share) / len(jobs)))

        added = 0
        for done, job in enumerate(jobs):
            report(done, 0)
            try:
                add_levels(Results.open(job.folder), job.open(), partial(report, done))
                added += 1
            except Cancelled:
                raise
            except WorkbenchError as error:
                self.report.notices.append(f"{job.title}: Its levels were not added: {error}")
        if added:
            self.report.notices.append(
                f"Earlier results that had no levels, and were given them: {added:,}."
            )

    def add_up(self, local_zone: str) -> None:
        from workbench.archive.totals.update import add_up  # slow, and one file needs no totals

        if not (self.report.done or self.report.skipped):
            return
        try:
            self.report.notices += add_up(
                self.out, self.report, self.watch, overwrite=self.overwrite, local_zone=local_zone
            )
        except WorkbenchError as error:
            self._add(Outcome("failed", self.out, None, (f"The totals are not written. {error}",)))

    def _apart_from_other_sites(self, job: Job, site: Path, held: Mapping[Path, Path]) -> Job:
        """Under its site's name, if a recording that lies elsewhere has its folder of results."""
        own = self.out / site.resolve().name / job.folder.relative_to(self.out)
        other = held.get(job.folder, job.file)
        is_taken = (
            not self.overwrite
            and other != job.file
            and os.path.isfile(other)  # noqa: PTH113 - never raises
            and result_status(self.task, job) is ResultStatus.OTHER_INPUT
            and not other.samefile(job.file)
        )
        return replace(job, folder=own) if is_taken or held.get(own) == job.file else job

    def _check(self, job: Job) -> None:
        if self._is_settled(job, status := result_status(self.task, job)):
            return
        if status in (ResultStatus.INCOMPLETE, ResultStatus.CORRECTED):
            job = replace(job, has_results=True, extras=extras_of(self.task, job.folder))
        recording = job.open()
        excerpt = self.task.excerpt(job.on(recording.own_channel), recording)  # reads no sound
        needed = self.task.space(excerpt)
        freed = min(needed, sum(map(os.path.getsize, self.task.outdated(job, recording))))
        self.seconds[job] = excerpt.frames / excerpt.rate
        self.space += needed - freed
        self.replaced.append(freed)

    def _is_settled(self, job: Job, status: ResultStatus) -> bool:
        """Reports a job that is not to be done."""
        if status is ResultStatus.FINISHED:
            self._settle("skipped", job)
        elif status is ResultStatus.EARLIER and not self.overwrite:
            self.earlier.append(job)
            self._settle("skipped", job)
        elif status in _OURS_TO_FILL or self.overwrite:
            return False
        else:
            self._settle("conflicting", job, f"{job.title}: {job.folder} {status.value}.")
        return True

    def _publish(self, job: Job, draft: Draft) -> None:
        try:
            status = result_status(self.task, job)  # another run may have been here meanwhile
            if not self._is_settled(job, status):
                fresh = status is ResultStatus.NOTHING
                outdated = [] if fresh else self.task.outdated(job, job.open())
                publish(draft.folder, job.folder, outdated, self.task.record_name)
                self._settle("done", job, *(f"{job.title}: {text}" for text in draft.notices))
        except WorkbenchError as error:
            self._fail(job, error)
        shutil.rmtree(draft.folder, ignore_errors=True)

    def _fail(self, job: Job, error: WorkbenchError) -> None:
        """Equal names are common in an archive, so a file in a subfolder is given with its path."""
        text, nested = str(error), job.folder.parent != self.out and not job.row
        title = str(job.file) if nested else job.title
        named = title in text or f"{job.folder}:" in text
        self._settle("failed", job, text if named else f"{title}: {text}")

    def _settle(self, kind: Kind, job: Job, *messages: str) -> None:
        self._add(Outcome(kind, job.file, job.folder, messages))

    def _add(self, outcome: Outcome) -> None:
        getattr(self.report, outcome.kind).append(outcome)
        self.tell(outcome)


def _check_folder(out: Path) -> None:
    if file := next(filter(os.path.isfile, (out, *out.parents)), None):
        raise WorkbenchError(f"Cannot write {out}: {file} is a file. Choose a folder.")


def _check_space(out: Path, needed: int) -> None:
    existing = next(filter(os.path.exists, (out, *out.absolute().parents)), None)
    if existing and (free := shutil.disk_usage(existing).free) < needed:
        raise WorkbenchError(
            f"There is not enough space in {out}: the results need about {needed / 1e6:,.0f} MB, "
            f"and {free / 1e6:,.0f} MB is free. Make room, or choose another drive."
        )
