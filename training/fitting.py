"""Fitting a `Network` with scikit-learn, and saving its weights as plain numbers."""

import json
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from workbench.calls.network import Network
from workbench.core.files import resource, write_text


def fit(
    rows: ArrayLike,
    labels: ArrayLike,
    features: Sequence[str],
    hidden: int = 24,
    penalty: float = 0.01,
    epochs: int = 150,
    members: int = 1,
) -> Network:
    """A network that gives `labels` from `rows`, which are indexed [row, feature].

    Its classes are the labels as text, sorted. `penalty` is the weight of L2 regularisation.
    The logits of so many `members` are averaged, which leaves less to the luck of one fit.
    """
    low, high = np.quantile(np.asarray(rows, float), (0.001, 0.999), axis=0)
    values = np.clip(np.asarray(rows, float), low, high)
    mean, spread = values.mean(axis=0), values.std(axis=0)
    spread[spread == 0] = 1
    model = MLPClassifier((hidden,), alpha=penalty, learning_rate_init=0.003, max_iter=epochs)
    fits = []
    for seed in range(members):
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            model.set_params(random_state=seed)
            model.fit((values - mean) / spread, np.asarray(labels).astype(str))
        fits.append((*model.coefs_, *model.intercepts_))
    firsts, lasts, first_biases, last_biases = zip(*fits, strict=True)
    # The members lie side by side in one hidden layer, which takes over the standardising.
    weights, biases = np.hstack(firsts), np.hstack(first_biases)
    layers = [
        (weights / spread[:, None], biases - (mean / spread) @ weights),
        (np.vstack(lasts) / members, np.mean(last_biases, axis=0)),
    ]
    if len(model.classes_) == 2:  # scikit-learn keeps one logit, that of the second class
        weights, biases = layers[-1]
        layers[-1] = np.pad(weights, ((0, 0), (1, 0))), np.pad(biases, (1, 0))
    return Network(tuple(features), tuple(model.classes_.tolist()), low, high, tuple(layers))


def to_json(network: Network) -> str:
    """With five significant digits, and a line for each entry."""

    def numbers(values: np.ndarray) -> object:
        return np.char.mod("%.5g", values).astype(float).tolist()

    content = {
        "features": network.features,
        "classes": network.classes,
        "low": numbers(network.low),
        "high": numbers(network.high),
        "layers": [[numbers(weights), numbers(biases)] for weights, biases in network.layers],
    }
    lines = (f'"{key}": {json.dumps(value)}' for key, value in content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def save(network: Network, name: str) -> None:
    """As `resources/networks/NAME.json`, where `trained(name)` finds it."""
    path = resource("networks") / f"{name}.json"
    path.parent.mkdir(exist_ok=True)
    write_text(path, to_json(network))
