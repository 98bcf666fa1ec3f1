"""Whether leaving out empty sea changes any table.

`python -m tests.benchmarks.screening [FOLDER...]`, by default on all of `../shared/data`.
"""

import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np

from tests.benchmarks.harness import report
from tests.support import ROOT
from workbench.audio.recording import open_recording
from workbench.core.errors import WorkbenchError
from workbench.measuring.plan import MeasurePlan
from workbench.measuring.tables import CallTables
from workbench.transforms import stft

SOUND = (".wav", ".flac", ".aif", ".aiff", ".ogg", ".mp3")


# Sums in another order round differently, which can turn a column's last digit.
ROUNDING = {"_hz": 1.001, "_db": 0.011, "_per_s": 1, "cofm": 1e-4, "confidence": 0.0011}


def tables(recording, plan):
    return CallTables(plan.run(recording)[1].calls, recording.timeline).all()


def differences(one, other):
    """The columns of two tables that differ by more than rounding."""
    if one.row_count != other.row_count:
        yield "the number of rows"
        return
    for name, values in one.items():
        leeway = next((most for end, most in ROUNDING.items() if name.endswith(end)), 0)
        if values.dtype.kind == "f":
            if not np.allclose(values, other[name], rtol=0, atol=leeway, equal_nan=True):
                yield f"{name} by {np.nanmax(abs(values - other[name])):.3g}"
        elif not np.array_equal(values, other[name]):
            yield name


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
        whistles += plain["whistles"].row_count
        if names := [f"{n}: {d}" for n in plain for d in differences(plain[n], screened[n])]:
            differing += 1
            print(f"{file.name}: {', '.join(names)}")
    title = f"Recordings whose tables differ, of {count} ({seconds:.0f} s, {whistles} whistles)"
    report(title, differing, "", at_most=0)


if __name__ == "__main__":
    main([*map(Path, sys.argv[1:])] or [ROOT.parent / "shared/data"])
