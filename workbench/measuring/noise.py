"""What is measured on the mixture once the calls are found: its spectra, and each call's SNR."""

from collections.abc import Iterable, Sequence
from csv import writer
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from functools import partial
from pathlib import Path

import numpy as np

from workbench.audio.recording import Recording
from workbench.audio.response import Response
from workbench.calls.call import SNR
from workbench.calls.snr import with_snr
from workbench.core.files import atomic_file
from workbench.core.parallel import concurrently
from workbench.core.progress import Progress, no_progress, portion
from workbench.measuring.reading import Results
from workbench.measuring.result import Measurement
from workbench.measuring.spectra_file import as_stored, write_spectra
from workbench.measuring.tables import Table
from workbench.soundscape.averages import Averages, minutes_of
from workbench.soundscape.bands import (
    decibels,
    decidecade_edges,
    decidecade_names,
    millidecade_centres,
)
from workbench.soundscape.clock import runs_of
from workbench.soundscape.spectra import Spectra, measure_spectra
from workbench.tables.writing import cell

NOISE = "whistle_band_noise_db"


def with_levels(
    found: Measurement, recording: Recording, progress: Progress = no_progress
) -> Measurement:
    """With its `spectra` and the SNR of its calls. Sound is read only for what it lacks."""
    channel, span = recording.channel(found.channel), (found.start, found.stop)

    def measured(step: Progress) -> Spectra | None:
        if found.spectra or found.start >= found.stop:
            return found.spectra
        return as_stored(measure_spectra(channel, *span, recording.timeline, step))

    calls, spectra = concurrently(partial(with_snr, found.calls, channel), measured, progress)
    return replace(found, calls=calls, spectra=spectra)


def add_levels(results: Results, recording: Recording, progress: Progress = no_progress) -> None:
    """Give stored results their spectra, and change nothing else. Raises `Unreadable`."""
    file, before = results.file, results.found
    channel, span = recording.channel(file.channel), results.record["excerpt"]
    bounds = span["start_sample"], span["end_sample"]
    spectra = measure_spectra(channel, *bounds, file.timeline, portion(progress, 0, 0.7))
    after = with_snr(before, channel, portion(progress, 0.7, 1))
    pairs = zip(before.every, after.every, strict=True)
    snr = {new.id: new.known[SNR] for old, new in pairs if new is not old}
    write_spectra(results.path, spectra, file.sha256, file.channel, snr)


def own_levels(
    found: Measurement,
    recording: Recording,
    calibration: float | None,
    response: Response | None,
    *,
    millidecades: bool = False,
) -> Table:
    """A row for each minute of one measurement. With no clock, they count from the file's start."""
    assert found.spectra
    rate, timeline = recording.rate, recording.timeline
    runs = runs_of(timeline, found.start / rate, found.stop / rate)
    minutes = minutes_of(found.spectra, runs, calibration, response)
    zone = timeline.start.tzinfo if timeline else None
    table = times_table(minutes, zone, dated=bool(timeline), calibrated=calibration is not None)
    return Table(**table, **(millidecades_table if millidecades else levels_table)(minutes, rate))


def level_unit(calibrated: bool) -> str:
    return "dB re 1 uPa" if calibrated else "dB re full scale (uncalibrated)"


def times_table(minutes: Averages, zone: tzinfo | None, *, dated: bool, calibrated: bool) -> Table:
    """The columns that a table of minutes begins with. `zone` is None for an unknown one."""
    seconds, unit = minutes.seconds.round(3), np.full(len(minutes.times), level_unit(calibrated))
    if not dated:
        blank = np.full(len(seconds), "")
        return Table(clock_time=blank, start_s=minutes.times, recorded_s=seconds, unit=unit)
    moments = (datetime.fromtimestamp(time, zone or UTC) for time in minutes.times.tolist())
    texts = [(one if zone else one.replace(tzinfo=None)).isoformat() for one in moments]
    return Table(clock_time=np.array(texts, str), recorded_s=seconds, unit=unit)


def levels_table(minutes: Averages, rate: int) -> Table:
    """The broadband level, from 9 Hz to half the rate; the noise; and each whole decidecade."""
    power = minutes.power_in(decidecade_edges(rate)).astype(float)
    bands = zip(decidecade_names(rate), decibels(power).round(2).T, strict=False)
    return Table(
        broadband_db=decibels(power.sum(axis=1)).round(2),
        **{NOISE: decibels(minutes.noise).round(2)},
        **{f"TOL_{name}": levels for name, levels in bands},
    )


def millidecades_table(minutes: Averages, rate: int) -> Table:
    """In dB per hertz, each under its centre in whole hertz, as PAMscapes names them."""
    levels = decibels(minutes.density.astype(float)).round(2).T
    bands = zip(millidecade_centres(rate), levels, strict=True)
    return Table(**{f"HMD_{hertz:.0f}": band for hertz, band in bands})


def write_tables(path: Path, header: Sequence[str], tables: Iterable[Table]) -> None:
    """One after another, with blanks for the columns that one lacks.

    It is several times as quick as `write_csv` on these tables, whose numbers are rounded.
    """
    with (
        atomic_file(path) as draft,
        draft.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        rows = writer(file)
        rows.writerow(header)
        for table in tables:
            cells = np.full((table.row_count, len(header)), None, object)
            for place, name in enumerate(header):
                if (column := table.get(name)) is not None and column.dtype.kind == "f":
                    np.copyto(cells[:, place], column, where=np.isfinite(column))
                elif column is not None:
                    cells[:, place] = [*map(cell, column.tolist())]
            rows.writerows(cells.tolist())
