"""The kinds of listening test, and the one shape in which all their answers are analysed."""

from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["dcr6", "dcr5", "mushra", "abx", "ccr", "matching", "sorting"]
SORTING_KINDS: tuple[Kind, ...] = ("matching", "sorting")
"""Their items are single whistles, which judges put into types."""

# MUSHRA's own conditions, under the names that webMUSHRA gives them.
REFERENCE = "reference"
LOW_ANCHOR = "anchor35"
MID_ANCHOR = "anchor70"


@dataclass(frozen=True)
class Rating:
    """`listener` is unique across laptops, and `listener_name` is what they typed.

    In ABX the score is 1 if right and 0 if wrong. In CCR it is how much better `condition` was
    than `against`, whichever was played first. In matching, `condition` is the chosen type and
    the score its similarity; in free sorting they are the group and its number. In both, `against`
    is the type in the catalogue. Training is never among the ratings.

    `presented` has the trial's conditions in their order, and `answer` is ABX's "A" or "B".
    """

    listener: str
    item: str
    condition: str
    score: float
    against: str = ""
    listener_name: str = ""
    trial: int = 0
    seconds: float | None = None
    comment: str = ""
    presented: tuple[str, ...] = ()
    answer: str = ""


@dataclass(frozen=True)
class Ratings:
    """`procedure` is a few sentences on how the sounds were prepared and presented."""

    title: str
    kind: Kind
    rows: tuple[Rating, ...]
    procedure: str = ""
    notices: tuple[str, ...] = field(default=())
