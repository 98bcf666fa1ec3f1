"""The diagnostics and notices of many blocks, merged into those of one decomposition."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from workbench.audio.recording import Channel
from workbench.separation.model.method import Component, Decomposition, Plot
from workbench.separation.running.blocks import Sources
from workbench.separation.running.whole import SILENT, damage_notices
from workbench.transforms.blocks import Block

MOST_POINTS = 500


class BlockSummary:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._blocks = 0
        self._span: tuple[int, int] | None = None
        self._better_method = ""
        self._values = defaultdict[str, list[tuple[float, float]]](list)
        self._notices = defaultdict[str, list[tuple[str, str]]](list)

    def add(self, block: Block, sources: Sources) -> None:
        start, stop = (sample / self._channel.rate for sample in block.own)
        self._blocks += 1
        self._better_method = self._better_method or sources.better_method
        self._span = (self._span or block.own)[0], block.own[1]
        for name, value in sources.values.items():
            self._values[name].append(((start + stop) / 2, value))
        for notice in sources.notices:
            kind = re.sub(r"\d[\d.]*", "", notice)  # the same, whatever its numbers
            self._notices[kind].append((notice, f"From {start:.0f} to {stop:.0f} s"))

    def decomposition(self, components: tuple[Component, ...]) -> Decomposition:
        """Each value becomes a mean over the blocks, and a curve over time if it varies."""
        values, plots = {"blocks": float(self._blocks)}, []
        for name, points in self._values.items():
            seconds, found = np.array(points).T
            values[f"mean_{name}"] = float(found.mean())
            if found.min() < found.max():
                step, label = math.ceil(len(found) / MOST_POINTS), name.replace("_", " ")
                plots.append(Plot("Time (s)", label.capitalize(), seconds[::step], found[::step]))
        notices = (*damage_notices(self._channel, *self._span or (0, 0)), *self._sentences())
        better = self._better_method
        return Decomposition(components, values, tuple(plots), notices, better_method=better)

    def _sentences(self) -> Iterator[str]:
        for (notice, where), *others in self._notices.values():
            if sum(other == notice for other, _ in others) == self._blocks - 1:
                yield notice
            elif notice != SILENT:
                more = f", and in {len(others)} more of the {self._blocks} blocks" * bool(others)
                yield f"{where}{more}: {notice}"
