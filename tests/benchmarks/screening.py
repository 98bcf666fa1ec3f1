"""Whether leaving out empty sea changes any table.

`python -m tests.benchmarks.screening [FOLDER...]`, by default on all of `../shared/data`.
"""

import sys
from pathlib import Path
from unittest.mock import patch

from tests.benchmarks.harness import report
from tests.support import ROOT
from workbench.audio.recording import open_recording
from workbench.core.errors import WorkbenchError
from workbench.measuring.plan import MeasurePlan
from workbench.measuring.tables import tables_of
from workbench.tables.writing import csv_text
from workbench.transforms import stft

SOUND = (".wav", ".flac", ".aif", ".aiff", ".ogg", ".mp3")


def tables(recording, plan):
    found = tables_of(plan.run(recording)[1], recording)
    return {name: csv_text(table.rows()) for name, table in found.items()}


def main(folders):
    files = sorted(f for folder in folders for f in folder.rglob("*") if f.suffix.lower() in SOUND)
    unscreened = MeasurePlan().changed({"whistles.screening": False})
    count = seconds = whistles = differing = 0
    for file in files:
        try:
            recording = open_recording(file)
            screened = tables(recording, MeasurePlan())
        except WorkbenchError as error:
            print(f"Left out: {error}")
            continue
        with patch.object(stft, "SPARSE", 0):
            plain = tables(recording, unscreened)
        count, seconds = count + 1, seconds + recording.duration
        whistles += plain["whistles"].count("\n")
        if names := [name for name in plain if plain[name] != screened[name]]:
            differing += 1
            print(f"{file.name}: {', '.join(names)}")
    title = f"Recordings whose tables differ, of {count} ({seconds:.0f} s, {whistles} whistles)"
    report(title, differing, "", at_most=0)


if __name__ == "__main__":
    main([*map(Path, sys.argv[1:])] or [ROOT.parent / "shared/data"])
