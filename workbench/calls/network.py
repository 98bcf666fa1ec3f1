"""Running the networks that `training/` fits: small multilayer perceptrons, and ONNX files."""

import json
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from workbench.core.arrays import Floats, at_least
from workbench.core.errors import WorkbenchError
from workbench.core.files import resource

_BATCH = 1024  # rows at once, which keeps the work in the processor's cache

_local = threading.local()  # OpenCV's networks cannot be shared between threads


@dataclass(frozen=True, eq=False)
class Network:
    """Rectified linear layers of (weights, biases), and a softmax over `classes`.

    Each feature is first clipped to the range from `low` to `high` that training covered, since a
    network's answer beyond that range is arbitrary.
    """

    features: tuple[str, ...]
    classes: tuple[str, ...]
    low: Floats
    high: Floats
    layers: tuple[tuple[Floats, Floats], ...]

    def outputs(self, rows: ArrayLike) -> Floats:
        """The last layer, before the softmax. Single precision in gives single precision out."""
        values = np.asarray(rows).reshape(-1, len(self.features))
        kind = np.result_type(values, np.float32)
        low, high = self.low.astype(kind), self.high.astype(kind)
        layers = [(weights.astype(kind), biases.astype(kind)) for weights, biases in self.layers]

        def batch(first: int) -> Floats:
            active = np.minimum(np.maximum(values[first : first + _BATCH], low), high)
            for depth, (weights, biases) in enumerate(layers):
                active = (at_least(active, 0) if depth else active) @ weights
                active += biases
            return np.asarray(active)

        return np.concatenate([batch(first) for first in range(0, max(len(values), 1), _BATCH)])

    def probabilities(self, rows: ArrayLike) -> Floats:
        """Indexed [row, class], for `rows` indexed [row, feature]."""
        logits = self.outputs(np.asarray(rows, float))
        odds: Floats = np.exp(logits - logits.max(axis=1, keepdims=True))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))

    @classmethod
    def from_json(cls, text: str) -> Self:
        content = json.loads(text)
        layers = tuple((np.array(w), np.array(b)) for w, b in content["layers"])
        names = tuple(content["features"]), tuple(content["classes"])
        return cls(*names, np.array(content["low"]), np.array(content["high"]), layers)


@cache
def trained(name: str) -> Network:
    """The network in `resources/networks/NAME.json`."""
    path = resource(f"networks/{name}.json")
    try:
        return Network.from_json(path.read_text(encoding="utf-8"))
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise broken_weights(path) from error


def forward(path: Path, inputs: Floats, *names: str) -> list[Floats]:
    """The outputs of these names that an ONNX file gives for one input."""
    networks = vars(_local)
    if (key := str(path)) not in networks:
        networks[key] = _load(path)
    networks[key].setInput(inputs[None])
    return [output[0].copy() for output in networks[key].forward(list(names))]


def _load(path: Path) -> Any:
    import cv2  # slow to import

    cv2.setNumThreads(0)  # blocks are already worked on in parallel
    try:
        return cv2.dnn.readNetFromONNX(np.fromfile(path, np.uint8))
    except (OSError, cv2.error) as error:
        raise broken_weights(path) from error


def broken_weights(path: Path) -> WorkbenchError:
    return WorkbenchError(
        f"The network in {path} is missing or damaged. Install the program again."
    )
