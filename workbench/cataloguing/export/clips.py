"""Each call alone, as a WAV file in the folder of its type."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from workbench.audio.writing import write_wav
from workbench.cataloguing.catalogue import UNTYPED, UNTYPED_NAME
from workbench.cataloguing.catalogued import Catalogued
from workbench.core.errors import WorkbenchError
from workbench.core.files import safe_names
from workbench.core.progress import Progress

PATTERNS = "*/*_whistle_[0-9]*.wav", "*/*_burst-pulse_[0-9]*.wav"

_NAMED = 5  # missing recordings that each get a sentence


def write_clips(
    folder: Path, found: Catalogued, stems: Sequence[str], progress: Progress
) -> list[str]:
    """`stems` name the deployment's files. Returns a notice for each that could not be read."""
    deployment, catalogue, calls = found.deployment, found.catalogue, found.deployment.calls
    names = {UNTYPED: UNTYPED_NAME} | {one.id: one.name for one in catalogue.types}
    folders = dict(zip(names, safe_names(names.values()), strict=True))
    whistles, notices, done = found.contours.rows, [], 0
    for place in np.unique(calls.file[whistles]).tolist():
        rows, file = whistles[calls.file[whistles] == place], deployment.files[place]
        try:
            passage = deployment.passage(place, (file.begin, file.end))
            for row, number in zip(rows.tolist(), calls.number[rows].tolist(), strict=True):
                progress((done := done + 1) / len(whistles))
                inner = folder / folders[int(catalogue.labels[row])]
                inner.mkdir(parents=True, exist_ok=True)
                sound, name = (
                    passage.sound(deployment.call(row)),
                    f"{stems[place]}_{calls.kind[row].replace(' ', '-')}_{number}.wav",
                )
                write_wav(inner / name, sound, sound.start, sound.stop)
        except WorkbenchError as error:
            notices.append(f"{error} Clips need the recording.")
    more = len(notices) - _NAMED
    return [*notices[:_NAMED], f"So it is for {more:,} more recordings."] if more > 0 else notices
