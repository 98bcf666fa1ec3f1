"""Mixtures whose sources are known, and which stem of a separation stands for each source."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import scipy
from pydantic import Field

from workbench.audio.recording import Recording, open_recording
from workbench.audio.sound import CHUNK, Sound, Sum
from workbench.comparing.metrics import decibels
from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError
from workbench.core.versions import Entry, parse_json
from workbench.separation.model.result import Separation, Stem
from workbench.tables.text import read_text

RECORD_NAME = "mixture.json"
FORMAT_VERSION = 1
_MOST_BYTES = 1_000_000


class SavedSound(Entry):
    """A file in the record's own folder."""

    file: Annotated[str, Field(pattern=r"^[^/\\:\x00]+\.wav$")]
    sha256: str


class SavedSource(SavedSound):
    name: str
    clip: str
    channel: int
    span_s: tuple[float, float]
    level_db: float
    offset_s: float


class MixtureRecord(Entry):
    format_version: Literal[1]
    sample_rate: int
    mixture: SavedSound
    sources: list[SavedSource]


def read_record(folder: Path) -> MixtureRecord:
    path = folder / RECORD_NAME
    text = read_text(path, _MOST_BYTES)
    return parse_json(MixtureRecord, text, path, FORMAT_VERSION, RECORD_NAME)


def known_sources(recording: Recording) -> dict[str, Sound]:
    """The true sources by name, if `mixture.json` lists any. Raises if a file has changed."""
    folder = recording.path.parent
    if not os.path.lexists(folder / RECORD_NAME):
        return {}
    record = read_record(folder)
    if recording.path.name != record.mixture.file:
        return {}
    _check(recording, record.mixture)
    return {
        source.name: _check(open_recording(folder / source.file), source).channel(1)
        for source in record.sources
    }


def matched(separation: Separation, sources: Mapping[str, Sound]) -> dict[str, Sound]:
    """For each source that sounds in the excerpt, what the separation made of it."""
    return {
        name: Sum([stem.sound for stem in stems], separation.excerpt.rate)
        for name, stems in matched_stems(separation, sources).items()
    }


def matched_stems(
    separation: Separation, sources: Mapping[str, Sound], add_background: bool = True
) -> dict[str, list[Stem]]:
    """The stems of each source, by the assignment with the highest total SI-SDR.

    Real clips carry noise of their own, so `add_background` lets the background join one stem, if
    it does not stand for a source itself. Where there are too few stems, a source left over shares
    its best one.
    """
    stems, excerpt = separation.stems, separation.excerpt
    sounds = [*(stem.sound for stem in stems), *sources.values()]
    products = _gram_matrix(sounds, excerpt.start, excerpt.stop)
    sounding = np.flatnonzero(products.diagonal()).tolist()
    names = {at: name for at, name in enumerate(sources, len(stems)) if at in sounding}
    found = [at for at in sounding if at < len(stems)]
    if not names or not found:
        return {}
    background = [at for at in found if stems[at].is_background]
    others = [at for at in found if at not in background]
    offers = [[[at] for at in found]]
    if add_background and len(others) >= len(names):
        offers += [
            [[at, *background] if at == taker else [at] for at in others] for taker in others
        ]
    _, best = max(_best_assignment(offer, list(names), products) for offer in offers)
    return {
        name: [stems[at] for at in parts] for name, parts in zip(names.values(), best, strict=True)
    }


def _check(recording: Recording, saved: SavedSound) -> Recording:
    if recording.checksum != saved.sha256:
        raise WorkbenchError(
            f"{saved.file} has changed since it was mixed, so the sources are no longer known. "
            "Mix the sounds again."
        )
    return recording


def _gram_matrix(sounds: Sequence[Sound], start: int, stop: int) -> Floats:
    """The Gram matrix of the sounds, from which the SI-SDR of any sum of them follows."""
    products = np.zeros((len(sounds), len(sounds)))
    for first in range(start, stop, CHUNK):
        rows = np.array([sound.read(first, min(first + CHUNK, stop)) for sound in sounds], float)
        products += rows @ rows.T
    return products


def _best_assignment(
    offer: list[list[int]], sources: list[int], products: Floats
) -> tuple[float, list[list[int]]]:
    """The total SI-SDR, and each source's choice among the sums of stems on offer."""
    energies = np.array([products[np.ix_(parts, parts)].sum() for parts in offer])
    overlaps = np.array([products[np.ix_(sources, parts)].sum(axis=1) for parts in offer]).T
    targets = overlaps**2 / products.diagonal()[sources, None]
    scores = decibels(targets, energies - targets)
    choices = scores.argmax(axis=1)
    rows, columns = scipy.optimize.linear_sum_assignment(scores, maximize=True)
    choices[rows] = columns
    return float(scores[range(len(sources)), choices].sum()), [offer[at] for at in choices]
