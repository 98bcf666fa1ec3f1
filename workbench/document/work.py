"""What the user has made of a recording. Undo steps from one `Work` to the one before."""

from dataclasses import dataclass

from workbench.separation.result import Separation


@dataclass(frozen=True)
class Work:
    separation: Separation | None = None
