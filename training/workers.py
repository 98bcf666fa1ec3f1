"""Making examples on all the cores. No result depends on their number."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from torch.utils.data import DataLoader

from workbench.core.parallel import cores

A = TypeVar("A")
B = TypeVar("B")


def in_workers(work: Callable[[A], B], items: Sequence[A]) -> Iterable[B]:
    """Like `map`, by processes that keep only a few items ahead."""
    dataset: Any = items
    return DataLoader(dataset, batch_size=None, num_workers=cores(), collate_fn=work)
