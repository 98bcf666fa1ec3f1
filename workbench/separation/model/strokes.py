"""What the user paints: a region of time and frequency whose energy goes to another stem."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

LONGEST_STROKE = 1 << 23
"""In samples."""

Sample = Annotated[float, Field(ge=-(2**53), le=2**53)]
Hertz = Annotated[float, Field(ge=0, le=1e9)]


class Stroke(BaseModel):
    """A brush along `points`, or a box with two of them as corners.

    The brush reaches `across` samples, and `up` hertz; or, if `logarithmic`, `up` in the natural
    logarithm of frequency. `sources` and `target` are ids of groups.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    shape: Literal["brush", "box"]
    points: Annotated[tuple[tuple[Sample, Hertz], ...], Field(min_length=1, max_length=10_000)]
    across: Annotated[float, Field(ge=0)] = 0.0
    up: Annotated[float, Field(ge=0, le=1e9)] = 0.0
    logarithmic: bool = False
    sources: tuple[int, ...]
    target: int

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.span[1] - self.span[0] > LONGEST_STROKE:
            raise ValueError("a stroke is too long")
        if self.shape == "brush" and not (self.across and self.up):
            raise ValueError("a brush needs a size")
        return self

    @property
    def span(self) -> tuple[int, int]:
        samples = [sample for sample, _ in self.points]
        return int(min(samples) - self.across), int(max(samples) + self.across) + 1

    def between(self, ids: dict[int, int]) -> "Stroke | None":
        """With its stems under new ids. None if it can no longer move anything."""
        target = ids.get(self.target)
        sources = tuple(sorted({ids[id] for id in self.sources if id in ids} - {target}))
        if target is None or not sources:
            return None
        return self.model_copy(update={"sources": sources, "target": target})
