"""Clicks and their trains as a few long arrays and plain values, for storing."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.calls.clicks.table import Clicks
from workbench.calls.clicks.train import Train

_ARRAYS = ("times", "echoes", "rate_times", "rates")


def packed(clicks: Clicks, put: Callable[[Any], Any]) -> dict[str, Any]:
    """The entries `clicks` and `trains`, fit for JSON. `put` stores an array and names it."""
    stems = {stem: clicks.only(clicks.stem == stem) for stem in np.unique(clicks.stem).tolist()}
    trains = [
        {name: len(value) if name in _ARRAYS else value for name, value in vars(train).items()}
        for train in clicks.sequences
    ]
    values = [getattr(train, name) for train in clicks.sequences for name in _ARRAYS]
    return {
        "clicks": {
            stem: {name: put(column) for name, column in own.columns.items() if name != "stem"}
            for stem, own in stems.items()
        },
        "trains": {"each": trains, "values": put(np.concatenate([np.zeros(0), *values]))},
    }


def unpacked(content: Mapping[str, Any], get: Callable[[Any], Any]) -> Clicks:
    """The reverse of `packed`. Version 1 has no `trains`, only each stem's numbers for them."""
    parts = []
    for stem, stored in content["clicks"].items():
        columns = {name: get(array) for name, array in stored.items()}
        count = len(columns["time"])
        parts.append(Clicks(**{"echo": np.zeros(count), **columns}, stem=np.full(count, stem)))
    if "trains" not in content:
        return Clicks.merged([replace(p, sequences=tuple(p.trains_by(p.train))) for p in parts])
    each = content["trains"]["each"]
    ends = np.cumsum([train[name] for train in each for name in _ARRAYS], dtype=int)
    arrays = iter(np.split(get(content["trains"]["values"]), ends))
    trains = tuple(Train(**train | {name: next(arrays) for name in _ARRAYS}) for train in each)
    return replace(Clicks.merged(parts), sequences=trains)
