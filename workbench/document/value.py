"""A value that can be observed."""

from dataclasses import replace
from typing import Any, Generic, TypeVar

from psygnal import Signal

T = TypeVar("T")


class Value(Generic[T]):
    """Holds something immutable, and emits `changed` when it is replaced by something else."""

    changed = Signal()

    def __init__(self, value: T) -> None:
        self._value = value

    @property
    def value(self) -> T:
        return self._value

    def update(self, **changes: Any) -> None:
        """Replace some fields of a dataclass value."""
        self.set(replace(self.value, **changes))  # type: ignore[type-var]

    def set(self, value: T) -> None:
        if value != self._value:
            self._value = value
            self.changed.emit()
