"""The delays and the direction of the sound in boxes that the user drew."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.arrays.boxes import BOX_REACH, Box, PairDelay, Span
from workbench.arrays.directions import angle_columns
from workbench.arrays.hydrophones import Hydrophones
from workbench.core.progress import Progress, no_progress
from workbench.tables.selections.table import Selection

_SIGMAS = 3  # standard deviations by which a delay must exceed the possible, to be too long


class BoxDelays(NamedTuple):
    """`angles` are by the name of their column. `misfit` says why there are none, if known."""

    pairs: list[PairDelay]
    angles: dict[str, float]
    misfit: str


def box_delays(hydrophones: Hydrophones, span: Span, band: Span) -> BoxDelays:
    """For a span in seconds and a band in hertz."""
    geometry, reach = hydrophones.geometry, max(BOX_REACH, 2 * hydrophones.reach.max(initial=0))
    box = Box(hydrophones, span, band, reach)
    pairs, misfit = list(box.pair_delays(reach)), ""
    if not geometry:
        return BoxDelays(pairs, {}, "")
    for first, second, delay, error in pairs:
        spacing = np.linalg.norm(np.diff(geometry.positions([first, second]), axis=0))
        if abs(delay) - _SIGMAS * error > 1.1 * spacing / geometry.sound_speed:
            misfit = (
                f"channels {first} and {second} differ by {1000 * abs(delay):.3g} ms, which is too "
                f"long for their spacing of {spacing:.3g} m at {geometry.sound_speed:g} m/s"
            )
    direction = box.direction()
    angles = {n: np.nan if misfit else direction[n].item() for n in angle_columns(geometry)}
    return BoxDelays(pairs, angles, misfit)


def delay_rows(
    hydrophones: Hydrophones, boxes: Sequence[Selection], progress: Progress = no_progress
) -> tuple[Sequence[str], Sequence[Sequence[object]], list[str]]:
    """The header, a row for each box and pair of channels, and a notice on any that misfit."""
    rows, notices, top = list[Sequence[object]](), list[str](), hydrophones.rate / 2
    for done, box in enumerate(boxes):
        progress(done / len(boxes))
        band = (0, top) if box.low == box.high else (box.low, min(box.high or top, top))
        found = box_delays(hydrophones, (box.begin, box.end), band)
        rows += [
            (box.number, box.label, *pair[:2], *np.round(pair[2:], 9), *found.angles.values())
            for pair in found.pairs
        ]
        if found.misfit and not notices:
            notices.append(f"Selection {box.number} has no direction: {found.misfit}.")
    header = "Selection", "Annotation", "first_channel", "second_channel", "delay_s", "delay_sd_s"
    return (*header, *angle_columns(hydrophones.geometry)), rows, notices
