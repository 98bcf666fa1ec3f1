"""The trials that one listener is given, in their order, and what an answer to each scores."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice

from workbench.core.errors import WorkbenchError
from workbench.listening.plan import Item, Plan
from workbench.listening.ratings import LOW_ANCHOR, MID_ANCHOR, REFERENCE, SORTING_KINDS, Kind

MOST_TRIALS = 10_000
_BETWEEN_SOUNDS, _TO_ANSWER = 0.5, 3.0  # seconds


@dataclass(frozen=True)
class Trial:
    """`sounds` are conditions as presented: a pair in its order, A B X, or MUSHRA's sliders.

    `condition` and `against` are those of the rating. MUSHRA, which rates every sound, has neither.
    In a sorting test `against` is the whistle's type, and `sounds` are the templates' types.
    """

    item: str
    sounds: tuple[str, ...]
    condition: str = ""
    against: str = ""
    pause_s: float = 0.0
    training: bool = False


def schedule(plan: Plan, seed: int) -> list[Trial]:
    chance = random.Random(seed)

    # The templates keep their places throughout, since a judge learns where each one is.
    templates = tuple(chance.sample(sorted(plan.templates), len(plan.templates)))

    def trials_of(item: Item) -> list[Trial]:
        if item.type:
            return [] if item.template else [Trial(item.name, templates, against=item.type)]
        return _trials_of(item, plan, chance)

    def one_set() -> list[Trial]:
        trials = [trial for item in plan.items for trial in trials_of(item)]
        chance.shuffle(trials)
        return trials

    samples = one_set()
    if (count := plan.training + plan.sets * len(samples)) > MOST_TRIALS:
        raise WorkbenchError(
            f"This test has {count} trials, and the most is {MOST_TRIALS}. "
            "Give it fewer sets, items or conditions."
        )
    training = [replace(trial, training=True) for trial in islice(cycle(samples), plan.training)]
    counted = [trial for _ in range(plan.sets) for trial in one_set()]
    return [replace(trial, pause_s=chance.uniform(*plan.pause_s)) for trial in training + counted]


def trials_per_set(kind: Kind, conditions: int, *, referenced: bool) -> int:
    """The number of trials that one item adds to a set."""
    if kind == "mushra" or kind in SORTING_KINDS:
        return 1
    return conditions if referenced else math.comb(conditions, 2)


def trial_seconds(kind: Kind, conditions: int, heard_s: float) -> float:
    """A rough time for one trial, given how long each sound plays."""
    hearings = {"mushra": 2 * (conditions + 4), "abx": 4, "matching": 5, "sorting": 5}.get(kind, 2)
    answers = conditions + 3 if kind == "mushra" else 1
    return hearings * (heard_s + _BETWEEN_SOUNDS) + answers * _TO_ANSWER


def _trials_of(item: Item, plan: Plan, chance: random.Random) -> list[Trial]:
    if plan.kind == "mushra":
        sounds = [*item.files, *((LOW_ANCHOR, MID_ANCHOR) if plan.anchors else ())]
        return [Trial(item.name, tuple(chance.sample(sounds, len(sounds))))]
    if plan.kind in ("dcr5", "dcr6"):
        return [Trial(item.name, (REFERENCE, name), name) for name in item.conditions]
    trials = []
    for pair in item.pairs():
        unknown = [chance.choice(pair)] if plan.kind == "abx" else []
        trials.append(Trial(item.name, (*chance.sample(pair, 2), *unknown), *pair))
    return trials


def scores(kind: Kind, trial: Trial, response: Sequence[int]) -> dict[str, int]:
    """By condition. A response is MUSHRA's sliders, a point of a scale, or 0 for A and 1 for B.

    In matching it is the place of a template, and its similarity.
    """
    if kind == "matching":
        return {trial.sounds[response[0]]: response[1]}
    if kind == "mushra":
        return dict(zip(trial.sounds, response, strict=True))
    (score,) = response
    if kind == "abx":
        score = int(trial.sounds[score] == trial.sounds[2])
    elif kind == "ccr" and trial.sounds[0] == trial.condition:
        score = -score  # the listener judged the second against the first
    return {trial.condition: score}
