"""The kinds of call that can be measured, and what a sound is known to hold of them."""

from collections.abc import Iterable
from typing import Literal

Kind = Literal["whistles", "clicks"]

Kinds = frozenset[Kind] | None
"""None if unknown, so that every kind is searched for. Empty if known to hold none."""


def union(parts: Iterable[Kinds]) -> Kinds:
    """The kinds in a sum of sounds: unknown if those of any part are."""
    found: frozenset[Kind] = frozenset()
    for kinds in parts:
        if kinds is None:
            return None
        found |= kinds
    return found
