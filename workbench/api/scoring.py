"""Scoring a separation against its true sources."""

from collections.abc import Mapping
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike

from workbench.api.arguments import (
    AnyPath,
    as_array,
    as_named,
    as_progress,
    as_recording,
    as_separation,
)
from workbench.api.tables import table_of_rows
from workbench.audio.in_memory import full_scale_floats
from workbench.audio.recording import Recording
from workbench.audio.sound import Clip, Sound
from workbench.comparing import scoring
from workbench.core.arguments import as_switch
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress
from workbench.measuring.tables import Table
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.result import Separation


def score(
    separation: Separation,
    sources: Mapping[str, ArrayLike | Recording | AnyPath],
    *,
    add_background: bool = False,
    progress: Progress | None = None,
) -> Table:
    """Score a separation against the true sources. Each is matched to its closest stem.

    Parameters
    ----------
    separation : separation
    sources : dict
        Two or more sources by any name, at the recording's rate. Each is an array of one channel,
        a recording or a path, and is as long as the recording or as the separated span.
    add_background : bool
        Let the background join the stem that it helps most, as `workbench compare` does for clips
        that carry noise of their own. By default, stems are scored as they are saved.
    progress : function, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    A table with a row for each source: `source`, `stem`, then `si_sdr_gain_db` (the SI-SDR of
    the stem less that of the mixture) and BSS-Eval's `sdr_db`, `sir_db` and `sar_db`, all in
    decibels, and the spectrogram `rmse` of all sources together (0 is exact, 1 is silence).

    Examples
    --------
    >>> mixture = workbench.from_array(whistle + clicks, 48_000)
    >>> scores = workbench.score(workbench.separate(mixture), {"W": whistle, "C": clicks})
    >>> scores["stem"].tolist()
    ['whistles', 'clicks']
    >>> bool(scores["si_sdr_gain_db"].min() > 10)
    True
    """
    excerpt = as_separation(separation).excerpt
    joining, progress = as_switch("add_background", add_background), as_progress(progress)
    named = as_named("sources", sources, '{"whistle": samples, "clicks": other_samples}')
    sounds = {name: _source(name, value, excerpt) for name, value in named.items()}
    if len(sounds) < 2:
        raise WorkbenchError(f"Scoring needs at least two sources, not {len(sounds)}.")
    scores = scoring.score(separation, sounds, progress, add_background=joining)
    if scores is None:
        raise WorkbenchError("The separated span is silent, so there is nothing to score.")
    header = ("source", "stem", *(measure.column for measure in scoring.MEASURES))
    rows = [(one.source, one.stem, *one.ratios, scores.rmse) for one in scores.sources]
    return table_of_rows(header, rows)


def _source(name: str, value: object, excerpt: Excerpt) -> Sound:
    """The source over the excerpt's span, in its place on the recording's timeline."""
    if isinstance(value, Recording | str | PathLike):
        recording = as_recording(value)
        if recording.rate != excerpt.rate:
            raise WorkbenchError(
                f"The source '{name}' has {recording.rate} samples a second, and the separation "
                f"{excerpt.rate}. Resample it first."
            )
        channel = excerpt.channel.number if recording.channels > 1 else 1
        samples = recording.read(channel=channel)
    else:
        samples = full_scale_floats(as_array(f"sources[{name!r}]", value))
    lengths = dict.fromkeys((excerpt.channel.stop, excerpt.frames))
    if samples.ndim != 1 or len(samples) not in lengths:
        raise WorkbenchError(
            f"The source '{name}' must be one channel of {' or '.join(map(str, lengths))} samples, "
            f"like what was separated. Its shape is {samples.shape}."
        )
    if len(samples) != excerpt.frames:
        samples = samples[excerpt.start : excerpt.stop]
    if not np.isfinite(samples).all():
        raise WorkbenchError(f"The source '{name}' holds NaN or infinity.")
    if not samples.any():
        raise WorkbenchError(f"The source '{name}' is silent in the separated span. Leave it out.")
    return Clip(samples, excerpt.rate, excerpt.start)
