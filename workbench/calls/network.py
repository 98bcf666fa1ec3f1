"""A small multilayer perceptron for classifying measured features. `training/` fits its weights."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from workbench.core.arrays import Floats
from workbench.core.files import resource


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
        values = np.maximum(values, self.low.astype(kind))
        np.minimum(values, self.high.astype(kind), out=values)
        for depth, (weights, biases) in enumerate(self.layers):
            if depth:
                values.clip(0, np.inf, out=values)
            values = values @ weights.astype(kind)
            values += biases.astype(kind)
        return np.asarray(values)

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
    return Network.from_json(resource(f"networks/{name}.json").read_text(encoding="utf-8"))
