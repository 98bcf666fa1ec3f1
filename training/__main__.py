"""Makes the shipped networks from a seed and ../shared/data: `python -m training`."""

import runpy
import time

import click
import numpy as np
import torch

from training.fitting import save
from training.pulsed import network as pulsed
from training.ridges import joins
from training.ridges import network as ridges
from training.ridges.recorded import recorded_whistles
from workbench.core.memory import reuse_freed_memory
from workbench.core.parallel import cores, limit_threads

_PARTS = "ridges", "joins", "pulsed", "clicks", "ica"


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(_PARTS))
@click.option("--seed", default=0, help="Of the ridges, joins and pulsed calls.")
def main(parts: tuple[str, ...], seed: int) -> None:
    """Train all the networks, or these PARTS. The joins are fitted to the ridges."""
    reuse_freed_memory(1 << 30)
    limit_threads(1)  # processes use the cores
    torch.set_num_threads(cores())
    for part in parts or _PARTS:
        rng, began = np.random.default_rng(seed + _PARTS.index(part)), time.perf_counter()
        torch.manual_seed(seed)
        if part == "ridges":
            # A first tracer, from synthesised whistles alone, finds real ones to learn from.
            network = ridges.untrained()
            ridges.train_and_save(network, rng, 3000)
            save(joins.train(rng, 900), "track_joins")
            ridges.train_and_save(network, rng, 18_000, recorded_whistles())
        elif part == "joins":
            save(joins.train(rng, 6000, recorded_whistles()), "track_joins")
        elif part == "pulsed":
            pulsed.train_and_save(pulsed.untrained(), rng)
        else:
            runpy.run_module(f"training.{part}", run_name="__main__")
        print(f"The part {part} took {time.perf_counter() - began:.0f} s.", flush=True)


if __name__ == "__main__":
    main()
