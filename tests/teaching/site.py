"""A site whose lines have made-up features, and whose results are written without any tracing."""

from dataclasses import replace

import numpy as np
import soundfile

from tests.review.generated import line
from workbench.audio.recording import open_recording
from workbench.calls.call import Call, Calls
from workbench.calls.whistles.judging.features import FEATURE_VERSION, FEATURES
from workbench.measuring.export import save_measurement
from workbench.measuring.result import Measurement

RATE, FILES, EACH = 32_000, 4, 3
SOURCES = {  # the hertz at which each begins, and its shipped confidence
    "dolphin": (9000, 0.9),
    "humpback": (3000, 0.8),
    "seal": (5000, 0.7),
    "faint dolphin": (12_000, 0.3),
    "ping": (15_000, 0.05),
}
_CENTRES = np.random.default_rng(0).normal(size=(len(SOURCES), len(FEATURES)))


def lines(random, each=EACH):
    for place in range(each * len(SOURCES)):
        hertz, confidence = list(SOURCES.values())[source := place % len(SOURCES)]
        features = _CENTRES[source] + random.normal(0, 0.2, len(FEATURES))
        features[FEATURES.index("confidence")] = confidence
        start = 0.1 + 0.3 * place + random.uniform(0, 0.01)
        contour = line(start, start + 0.2, hertz, hertz + 500, confidence)
        contour = replace(contour, features=features.astype(np.float32))
        yield (
            Call("whistle", contour)
            if confidence > 0.5
            else Call("fragment", contour, 0, "Slight.")
        )


def make(root):
    (root / "sound").mkdir()
    for number in range(FILES):
        random, path = np.random.default_rng(number), root / "sound" / f"{number}.wav"
        soundfile.write(path, random.normal(0, 0.01, 5 * RATE), RATE)
        calls = Calls().holding(lines(random))
        found = Measurement(1, 0, 5 * RATE, calls, feature_version=FEATURE_VERSION)
        save_measurement(root / "results" / path.stem, found, open_recording(path))
    return root / "results"


def rows_of(deployment, source, files=range(FILES)):
    calls = deployment.calls
    own = np.isclose(calls.measures["min_hz"], SOURCES[source][0], atol=5)
    return np.flatnonzero(own & np.isin(calls.file, files))


def kinds_of(deployment, source, files=range(FILES)):
    return set(deployment.calls.kind.counts(rows_of(deployment, source, files)))
