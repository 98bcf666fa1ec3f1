"""Fitting a `Network` to any loss, by minibatch gradient descent (Adam with weight decay).

scikit-learn, which fits the classifiers, has no loss that spans several rows or mixed outputs.
"""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from workbench.calls.network import Network
from workbench.core.arrays import Floats

Loss = Callable[[Floats], tuple[float, Floats]]
"""From a network's outputs to the loss and its gradient."""

Batch = tuple[Floats, Loss]
"""Rows of features, and their loss."""

_RATE, _DECAY = 0.004, 0.03


def descend(
    batches: Sequence[Batch],
    features: Sequence[str],
    hidden: Sequence[int],
    outputs: Sequence[str],
    epochs: int,
) -> Network:
    """The network that minimises the batches' losses. The learning rate falls to nothing."""
    rng = np.random.default_rng(0)
    sample = np.concatenate([rows[::7] for rows, _ in batches])
    low, high = np.quantile(sample, (0.0002, 0.9998), axis=0).astype(np.float32)
    mean, spread = sample.mean(axis=0), sample.std(axis=0) + 1e-3
    sizes = itertools.pairwise([len(features), *hidden, len(outputs)])
    weights = [rng.normal(0, size[0] ** -0.5, size).astype(np.float32) for size in sizes]
    biases = [np.zeros(layer.shape[1], np.float32) for layer in weights]
    moments = [(np.zeros_like(one), np.zeros_like(one)) for one in weights + biases]
    inputs = [(np.clip(rows, low, high) - mean) / spread for rows, _ in batches]
    step, steps = 0, epochs * len(batches)
    for epoch in range(epochs):
        total = 0.0
        for index in rng.permutation(len(batches)):
            loss, gradients = _backpropagate(weights, biases, inputs[index], batches[index][1])
            total, step = total + loss, step + 1
            rate = _RATE * min(step / 200, 1 - step / steps)
            for one, gradient, (first, second) in zip(
                weights + biases, gradients, moments, strict=True
            ):
                first += 0.1 * (gradient + 1e-12 - first)  # the constants keep clear of denormals
                second += 0.005 * (gradient**2 + 1e-12 - second)
                one -= rate * (first / np.sqrt(second) + _DECAY * one)
        print(f"epoch {epoch + 1}: loss {total / len(batches):.4g}", flush=True)
    # The first layer takes over the standardising.
    weights[0], biases[0] = weights[0] / spread[:, None], biases[0] - (mean / spread) @ weights[0]
    layers = tuple(zip(weights, biases, strict=True))
    return Network(tuple(features), tuple(outputs), low, high, layers)


def _backpropagate(
    weights: Sequence[Floats], biases: Sequence[Floats], rows: Floats, loss_of: Loss
) -> tuple[float, list[Floats]]:
    """The loss, and its gradients for the weights and then the biases."""
    values = [rows]
    for layer, bias in zip(weights[:-1], biases[:-1], strict=True):
        values.append(np.maximum(values[-1] @ layer + bias, 0))
    loss, gradient = loss_of(values[-1] @ weights[-1] + biases[-1])
    gradient, for_weights, for_biases = gradient.astype(np.float32), list[Floats](), list[Floats]()
    for depth in reversed(range(len(weights))):
        for_weights.insert(0, values[depth].T @ gradient)
        for_biases.insert(0, gradient.sum(axis=0))
        if depth:
            gradient = (gradient @ weights[depth].T) * (values[depth] > 0)
    return loss, for_weights + for_biases
