"""The optimiser of Jordan and others, "Muon: An optimizer for hidden layers in neural networks".

PyTorch's own works in bfloat16, which is eight times slower on most processors.
"""

import math

import torch
from torch import Tensor, nn

_DECAY, _MOMENTUM, _WARM_UP = 0.05, 0.95, 100


class Muon:
    """Biases and the last layer are left to Adam. The rate falls to nothing over `steps`."""

    def __init__(self, network: nn.Module, last: nn.Module, rate: float, steps: int) -> None:
        matrices = [one for one in network.parameters() if one.ndim > 1 and one is not last.weight]
        self._momenta = {weights: torch.zeros_like(weights) for weights in matrices}
        others = [one for one in network.parameters() if one not in self._momenta]
        self._adam, self._network = torch.optim.Adam(others, fused=True), network
        self._rates = (rate * min((done + 1) / _WARM_UP, 1 - done / steps) for done in range(steps))

    def descend(self, loss: Tensor, clip: float = math.inf) -> None:
        """Take one step. `clip` is the greatest norm of the gradient."""
        self._network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(self._network.parameters(), clip)
        rate = self._adam.param_groups[0]["lr"] = next(self._rates)
        self._adam.step()
        for weights, momentum in self._momenta.items():
            assert weights.grad is not None
            step = weights.grad.lerp(momentum.lerp_(weights.grad, 1 - _MOMENTUM), _MOMENTUM)
            weights.data.mul_(1 - rate * _DECAY).sub_(_orthogonalised(step), alpha=rate)


def _orthogonalised(step: Tensor) -> Tensor:
    """By Newton-Schulz iterations, and as large as a step of Adam's."""
    matrix = step.flatten(1) / (step.norm() + 1e-7)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = matrix.addmm(
            gram.addmm(gram, gram, beta=-4.775, alpha=2.0315), matrix, beta=3.4445
        )
    return matrix.view(step.shape) * (0.2 * math.sqrt(max(matrix.shape)))
