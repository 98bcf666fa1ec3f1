"""Makes the shipped networks from a seed and ../shared/data: `python -m training`."""

import runpy
from pathlib import Path

import click
import numpy as np
import torch

from training.ridges import joins, unet
from workbench.calls.ridges import maps

_PARTS = "ridges", "joins", "clicks", "ica"
_STEPS = 21_000


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(_PARTS))
@click.option("--seed", default=0, help="Of the ridge and join networks.")
@click.option("--ridges", default=maps.WEIGHTS, type=Path, help="The ridge network's file.")
def main(parts: tuple[str, ...], seed: int, ridges: Path) -> None:
    """Train all the networks, or these PARTS. The joins are fitted to the ridges."""
    torch.set_num_threads(1)  # so that sums are made in one order on every machine
    maps.WEIGHTS = ridges
    for part in parts or _PARTS:
        rng = np.random.default_rng(seed + _PARTS.index(part))
        torch.manual_seed(seed)
        if part == "ridges":
            unet.train(rng, _STEPS, lambda network: unet.export(network, ridges))
        elif part == "joins":
            joins.train_and_save(rng)
        else:
            runpy.run_module(f"training.{part}", run_name="__main__")


if __name__ == "__main__":
    main()
