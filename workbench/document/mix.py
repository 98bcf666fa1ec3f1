"""Which stems are heard and seen, and how loud."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from workbench.separation.model.result import Stem, StemPath


@dataclass(frozen=True)
class Mix:
    """Solo, mute and gains. With `mixture`, the recording is played in place of the stems."""

    soloed: frozenset[StemPath] = frozenset()
    muted: frozenset[StemPath] = frozenset()
    decibels: Mapping[StemPath, float] = field(default_factory=dict)
    mixture: bool = False

    def gains(self, stems: Sequence[Stem]) -> list[float]:
        soloed = self.soloed & {stem.path for stem in stems}
        return [
            10 ** (self.decibels.get(stem.path, 0) / 20)
            if (stem.path in soloed if soloed else stem.path not in self.muted)
            else 0.0
            for stem in stems
        ]

    def solo_toggled(self, path: StemPath, *, alone: bool = True) -> "Mix":
        before = frozenset() if alone and self.soloed != {path} else self.soloed
        return replace(self, soloed=before ^ {path}, mixture=False)

    def mute_toggled(self, path: StemPath) -> "Mix":
        return replace(self, muted=self.muted ^ {path}, mixture=False)

    def faded(self, path: StemPath, decibels: float) -> "Mix":
        return replace(self, decibels={**self.decibels, path: decibels}, mixture=False)

    def handed_down(self, path: StemPath, parts: Sequence[Stem]) -> "Mix":
        """Copy a stem's mix settings to its parts. Its own remain, for after an undo."""
        heirs = {(*path, *part.path) for part in parts}
        return replace(
            self,
            soloed=self.soloed | heirs if path in self.soloed else self.soloed - heirs,
            muted=self.muted | heirs if path in self.muted else self.muted - heirs,
            decibels={**self.decibels, **dict.fromkeys(heirs, self.decibels.get(path, 0))},
        )
