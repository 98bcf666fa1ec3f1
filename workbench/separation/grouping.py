"""Which stem each component belongs to."""

from pydantic import BaseModel, ConfigDict

from workbench.separation.method import Suggestion

BACKGROUND = 0
BACKGROUND_NAME = "background"
BACKGROUND_COLOUR = "#9a9a9a"

# Okabe and Ito's colours for colour-blind readers, then two of Paul Tol's.
PALETTE = (
    "#56b4e9",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#f0e442",
    "#d55e00",
    "#0072b2",
    "#bbcc33",
    "#aa4499",
)


class Group(BaseModel):
    """A stem's identity. Its `id` outlives renaming, and the removal of other stems."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    id: int
    name: str
    colour: str


class Grouping(BaseModel):
    """The stems besides the background, and for each component the id of its stem."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    groups: tuple[Group, ...]
    labels: tuple[int, ...]

    @classmethod
    def suggested(cls, suggestion: Suggestion) -> "Grouping":
        groups = tuple(
            Group(id=index + 1, name=name, colour=PALETTE[index % len(PALETTE)])
            for index, name in enumerate(suggestion.names)
        )
        return cls(groups=groups, labels=suggestion.labels)

    def members(self, group: int) -> list[int]:
        return [index for index, label in enumerate(self.labels) if label == group]
