"""A detector that was taught at one site, and its file, which holds only names and numbers.

It adds to the log odds of the shipped detector a sum of Gaussian kernels, centred on some of the
site's sounds. So a sound that is like none of them keeps its confidence.
"""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from workbench.calls.call import DISPUTED, UNCHECKED, WHISTLE, Call
from workbench.calls.whistles.judging.features import FEATURE_VERSION, FEATURES
from workbench.core.arrays import Floats, Integers
from workbench.core.errors import WorkbenchError
from workbench.core.files import write_text
from workbench.core.versions import Entry, parse_json, refuse_newer_json
from workbench.tables.text import read_text

FORMAT_VERSION = 1

UNLABELLED = "not a whistle"
"""The kind of a call that it sets aside, if none of its labels fits."""
REASON = "It is like the sounds that were rejected when the detector was taught."

_SURE = 0.01  # no shipped confidence counts as nearer than this to 0 or 1, so it can be outweighed
_LABEL_FITS = 0.25  # the least score at which a label is given. Its own examples have about 1
_BATCH = 4096  # lines at once
_MOST_BYTES = 10_000_000

_Number = Annotated[float, Field(ge=-1e9, le=1e9)]


class TaughtDetector(Entry):
    """A line's features less `mean`, times `scale`, are compared with each of the `centres`.

    Each centre has a row of `weights`: for the log odds of a whistle, and then for the `labels`.
    `taught_from` says in words what it learnt from.
    """

    model_config = ConfigDict(allow_inf_nan=False)

    format_version: Literal[1]
    feature_version: int
    taught_from: str
    labels: tuple[Annotated[str, Field(min_length=1)], ...]
    features: tuple[str, ...]
    mean: tuple[_Number, ...]
    scale: tuple[_Number, ...]
    centres: tuple[tuple[_Number, ...], ...] = Field(min_length=1)
    weights: tuple[tuple[_Number, ...], ...]

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        widths = {len(row) for row in (self.features, self.mean, self.scale, *self.centres)}
        outputs = {len(row) for row in self.weights} | {1 + len(self.labels)}
        if len(widths) > 1 or len(outputs) > 1 or len(self.weights) != len(self.centres):
            raise ValueError("its lists differ in length")
        return self

    @cached_property
    def name(self) -> str:
        """A digest of its content, by which results say which detector made them."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:10]

    def judge(self, features: Floats) -> tuple[Floats, Integers]:
        """For each row of features: its confidence, and the number of its label from 1, or 0."""
        mean, scale, centres, weights = (
            np.array(one, np.float32) for one in (self.mean, self.scale, self.centres, self.weights)
        )
        scores = np.zeros((len(features), weights.shape[1]), np.float32)
        for part in (slice(n, n + _BATCH) for n in range(0, len(features), _BATCH)):
            scores[part] = likeness((features[part] - mean) * scale, centres) @ weights
        confidence = 0.5 + 0.5 * np.tanh((shipped_log_odds(features) + scores[:, 0]) / 2)
        scores[:, 0] = _LABEL_FITS
        return confidence.astype(float).round(4), scores.argmax(axis=1)

    def applied(self, calls: Sequence[Call], least: float) -> list[Call]:
        """The same calls in the same order, judged again. Those with a verdict keep their kind."""
        places = [n for n, c in enumerate(calls) if c.contour and len(c.contour.features)]
        contours = [contour for n in places if (contour := calls[n].contour)]
        features = np.reshape([one.features for one in contours], (-1, len(self.features)))
        after, (confidences, labels) = list(calls), self.judge(features.astype(np.float32))
        for n, contour, sure, label in zip(places, contours, confidences, labels, strict=True):
            call = replace(calls[n], geometry=replace(contour, confidence=float(sure)))
            if call.verdict not in (UNCHECKED, DISPUTED):
                after[n] = call
            elif sure >= least:
                after[n] = replace(call, kind=WHISTLE, reason="")
            else:
                kind = (UNLABELLED if call.counts else call.kind, *self.labels)[label]
                after[n] = replace(call, kind=kind, reason=REASON if call.counts else call.reason)
        return after


def likeness(points: Floats, centres: Floats) -> Floats:
    """The Gaussian kernel, indexed [point, centre]."""
    squares = (points**2).sum(axis=1)[:, None] - 2 * points @ centres.T + (centres**2).sum(axis=1)
    return np.asarray(np.exp(-squares.clip(0, 50)))


def shipped_confidence(features: Floats) -> Floats:
    return features[:, FEATURES.index("confidence")]


def shipped_log_odds(features: Floats) -> Floats:
    confidence = shipped_confidence(features).clip(_SURE, 1 - _SURE)
    return np.asarray(np.log(confidence / (1 - confidence)))


def parse_detector(text: str, path: Path) -> TaughtDetector:
    """Raises `WorkbenchError` if it is damaged, newer, or made for other features."""
    found = parse_json(TaughtDetector, text, path, FORMAT_VERSION, "taught detector")
    if (found.feature_version, found.features) != (FEATURE_VERSION, FEATURES):
        raise WorkbenchError(
            f"The detector in {path} was taught with another release, which describes sounds by "
            "other features. To teach it again, measure its recordings with --overwrite, which "
            "keeps the verdicts, and then use Teach in the review or 'workbench teach'."
        )
    return found


def read_detector(path: Path) -> TaughtDetector:
    return parse_detector(read_text(path, _MOST_BYTES), path)


def refuse_to_replace(path: Path, overwrite: bool, option: str) -> None:
    """Raise if a file is in the way. Only a detector is replaced, and only with that `option`."""
    if not os.path.lexists(path):
        return
    if not (path.is_file() and '"taught_from"' in read_text(path, _MOST_BYTES)):
        raise WorkbenchError(f"{path} exists, and is no taught detector. Choose another name.")
    if not overwrite:
        raise WorkbenchError(f"{path} exists. Add {option} to replace it.")


def write_detector(path: Path, detector: TaughtDetector) -> None:
    refuse_newer_json(path, FORMAT_VERSION)
    write_text(path, detector.model_dump_json() + "\n")


@lru_cache(2)
def named_detector(path: str, name: str) -> TaughtDetector:
    """The one in that file, which must still have this name."""
    advice = "Choose the taught detector anew, or none, among the detectors' settings."
    if not os.path.lexists(path):
        raise WorkbenchError(f"{path} is no longer there. {advice}")
    if (detector := read_detector(Path(path))).name != name:
        raise WorkbenchError(f"{path} has been taught again since it was chosen. {advice}")
    return detector
