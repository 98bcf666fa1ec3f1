"""Measuring whistles and clicks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from workbench.api.arguments import (
    AnyPath,
    Band,
    Positions,
    as_calibration,
    as_changes,
    as_geometry,
    as_part,
    as_progress,
    as_recipe,
)
from workbench.api.tables import table_of_rows
from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.dead_channels import channel_notices
from workbench.audio.recording import Recording
from workbench.audio.response import Response
from workbench.core.arguments import as_path
from workbench.core.errors import SettingError
from workbench.core.progress import Progress
from workbench.importing.detections import Detections
from workbench.measuring import run
from workbench.measuring.delays import delay_rows
from workbench.measuring.noise import own_levels, with_levels
from workbench.measuring.plan import MeasurePlan, boxes_within, energy_rows
from workbench.measuring.result import Measurement
from workbench.measuring.tables import CallTables, Table
from workbench.separation.methods.registry import DEFAULT_METHOD
from workbench.separation.model.result import Separation
from workbench.tables.selections.reading import read_selections


@dataclass(frozen=True, eq=False)
class Measurements:
    """Tables with the columns of the CSV files that `workbench measure` writes."""

    whistles: Table
    contours: Table
    clicks: Table
    trains: Table
    energy: Table | None
    notices: tuple[str, ...]
    measurement: Measurement = field(repr=False)
    recording: Recording = field(repr=False)
    calibration: float | None = field(repr=False)
    response: Response | None = field(default=None, repr=False)
    others: Table = field(default_factory=Table)
    repetition: Table = field(default_factory=Table)
    delays: Table | None = None
    pulsed: Table = field(default_factory=Table)

    @cached_property
    def levels(self) -> Table:
        """The broadband and decidecade levels of each minute, as in `levels.csv`."""
        return own_levels(self.measurement, self.recording, self.calibration, self.response)

    @cached_property
    def millidecades(self) -> Table:
        """The spectrum of each minute, in dB per hertz."""
        measured = self.measurement, self.recording, self.calibration, self.response
        return own_levels(*measured, millidecades=True)


def measure(
    source: Recording | AnyPath | Separation,
    *,
    preset: str | None = None,
    settings: Mapping[str, object] | None = None,
    channel: int | None = None,
    start: float | None = None,
    end: float | None = None,
    band: Band | None = None,
    array: AnyPath | Positions | None = None,
    sound_speed: float | None = None,
    calibration: float | None = None,
    response: AnyPath | None = None,
    response_at: float | None = None,
    selections: AnyPath | None = None,
    detections: AnyPath | None = None,
    detector: AnyPath | None = None,
    progress: Progress | None = None,
) -> Measurements:
    """Find and measure the whistles and clicks, as `workbench measure` does.

    Parameters
    ----------
    source : recording, str, Path or separation
        A recording is first separated by the default method. Of a separation, each stem is
        searched for the kinds of call that it holds. A separation into calls gives those calls.
    preset : str, optional
        Of the default method. Not for a separation.
    settings : dict, optional
        Changes to the detectors, such as {"clicks.threshold": 20}, in seconds, hertz and
        decibels. For a recording, also changes to the preset. See `workbench measure --help`.
    channel : int, optional
        Counted from 1. By default the first that is not dead, or the one that was separated.
    start, end : float, optional
        In seconds from the start of the recording. By default, all of `source`.
    band : (float, float), optional
        Low and high edge in hertz.
    array : str, Path or array, optional
        The hydrophones' positions, for bearings and to part calls by direction: a table
        `channel,x_m,y_m,z_m`, PAMGuard's CSV file, or a row of x, y and z for each channel.
    sound_speed : float, optional
        In m/s. By default the table's, or 1500.
    calibration : float, optional
        The level of full scale in dB re 1 µPa. By default, the one saved for the recorder.
    response : str or Path, optional
        A table of the hydrophone's sensitivity in dB by frequency, to correct calibrated levels.
    response_at : float, optional
        The frequency in hertz at which the calibration holds, if not 250.
    selections : str or Path, optional
        A Raven table or Audacity labels. The energy in its boxes is measured as well.
    detections : str or Path, optional
        A file or folder of PAMGuard's or silbido's detections, or a table of contour points. They
        are imported instead of finding calls. Not for a separation.
    detector : str or Path, optional
        The file of a taught detector, which then judges the whistles. See `workbench.teach`.
    progress : function, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    Measurements with the tables `whistles`, `contours`, `clicks`, `trains`, `others` (sounds
    judged not to be calls), `repetition` (the rates of trains), `levels` and `millidecades` (a row
    for each minute) and, given `selections`, `energy` and the `delays` between channels. A table
    maps column names, which end in their unit, to arrays, and `pandas.DataFrame(table)` takes it.

    Examples
    --------
    >>> found = workbench.measure("recording.wav", settings={"clicks.threshold": 15})
    >>> found.whistles["mean_hz"].round(-2)
    array([9000.])
    >>> found.clicks.row_count
    10
    """
    changes, progress = as_changes(settings), as_progress(progress)
    if detector is not None:
        changes = {**changes, "calls.detector": str(as_path("detector", detector, "a path"))}
    geometry = as_geometry(array, sound_speed)
    recipe = replace(as_recipe(DEFAULT_METHOD, preset, None, None), array=geometry)
    plan = MeasurePlan(recipe).changed(changes)
    excerpt = as_part(source, channel, start, end, band)
    recording = excerpt.channel.recording
    full_scale, curve, doubts = as_calibration(calibration, excerpt.channel, response, response_at)
    boxes, left_out = None, list[str]()
    if selections is not None:
        table = read_selections(
            as_path("selections", selections, "the path of a table"), recording.rate
        )
        boxes, left_out = boxes_within(table, recording, excerpt)
        plan = replace(plan, boxes=table)
    if detections is not None:
        if isinstance(source, Separation):
            raise SettingError("`detections` are imported into a recording, not a separation.")
        files = Detections.at([as_path("detections", detections, "the path of a file or folder")])
        plan, left_out = replace(plan, detections=files), [*left_out, *files.notices]

    if not isinstance(source, Separation):
        start, end = excerpt.start / excerpt.rate, excerpt.stop / excerpt.rate
        plan = replace(
            plan, channel=excerpt.channel.number, start=start, end=end, band=excerpt.band
        )
        separation, found = plan.run(recording, progress)
    elif (
        preset is not None
        or changes.keys() - plan.detectors.fields().keys()
        or geometry not in (None, source.recipe.array)
    ):
        raise SettingError(
            "This is separated already, so leave out `preset`, `array` and the method's settings, "
            "or pass the recording."
        )
    else:
        separation = source
        detectors = separation.recipe.detectors().changed(changes)
        found = run.measure(separation, detectors, within=excerpt, progress=progress)
    if channel is None and not (geometry or isinstance(source, Separation)):
        left_out += channel_notices(recording, found.channel, "Choose another with `channel`.")
    delays = None
    if boxes is not None and (
        hydrophones := Hydrophones.of(excerpt.channel, separation.recipe.array)
    ):
        header, rows, misfits = delay_rows(hydrophones, boxes)
        delays, left_out = table_of_rows(header, rows), left_out + misfits
    found = replace(with_levels(found, recording), notices=(*found.notices, *left_out, *doubts))
    return Measurements(
        **CallTables(found.calls, recording.timeline, full_scale, curve).all(),
        energy=None
        if boxes is None
        else table_of_rows(*energy_rows(separation, boxes, full_scale, response=curve)),
        notices=(*recording.notices, *found.notices),
        measurement=found,
        recording=recording,
        calibration=full_scale,
        response=curve,
        delays=delays,
    )
