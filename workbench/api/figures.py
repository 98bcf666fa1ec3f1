"""The figure of a recording or a separation, as a matplotlib object."""

import io
import warnings
from functools import partial

from matplotlib.figure import Figure

from workbench.api.arguments import AnyPath, Band, as_calibration, as_part
from workbench.audio.recording import Recording
from workbench.core.arguments import as_instance
from workbench.pictures.figure import excerpt_figure
from workbench.pictures.style import figure_style
from workbench.separation.model.result import Separation


def figure(
    source: Recording | AnyPath | Separation,
    *,
    channel: int | None = None,
    start: float | None = None,
    end: float | None = None,
    band: Band | None = None,
    title: str | None = None,
    calibration: float | None = None,
    response: AnyPath | None = None,
    response_at: float | None = None,
) -> Figure:
    """Draw the waveform, spectrogram and scalogram, and for a separation each stem's spectrogram.

    Parameters
    ----------
    source : recording, str, Path or separation
    channel : int, optional
        Counted from 1. By default the first, or the one that was separated.
    start, end : float, optional
        In seconds from the start of the recording. By default, all of `source`.
    band : (float, float), optional
        Low and high edge in hertz.
    title : str, optional
        By default, the recording's name.
    calibration : float, optional
        The level of full scale in dB re 1 µPa. By default, the one saved for the recorder.
    response, response_at : optional
        As for `workbench.measure`. By default, the curve that is saved with the calibration.

    Returns
    -------
    A matplotlib `Figure`, 7.2 inches wide at 300 dots an inch. It opens no window: a notebook
    shows it, and `savefig` writes it.

    Examples
    --------
    >>> figure = workbench.figure(separation, band=(2000, 20_000))
    >>> figure.axes[0].get_title(loc="left")
    '(a) Waveform'
    >>> figure.savefig("figure.png")
    """
    excerpt = as_part(source, channel, start, end, band)
    if title is not None:
        as_instance("title", title, str, "text")
    full_scale, curve, doubts = as_calibration(calibration, excerpt.channel, response, response_at)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    separation = source if isinstance(source, Separation) else None
    with figure_style():
        drawn = excerpt_figure(excerpt, separation, title, full_scale, curve)
        drawn.draw_without_rendering()  # ticks take the style of the moment that they are made
    # A notebook knows how to show figures only once pyplot has been used.
    vars(drawn)["_repr_png_"] = partial(_png, drawn)
    return drawn


def _png(drawn: Figure) -> bytes:
    file = io.BytesIO()
    drawn.savefig(file, format="png")
    return file.getvalue()
