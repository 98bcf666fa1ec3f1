from collections import Counter

import pytest

from tests.listening.tones import tone_test
from workbench.core.errors import WorkbenchError
from workbench.listening.plan import read_plan
from workbench.listening.schedule import Trial, schedule, scores


def test_training_comes_first_then_every_set_in_a_new_order(tmp_path):
    plan = read_plan(
        tone_test(tmp_path, "dcr6", items="abcdef", training=3, sets=5, pause_s=[3, 4])
    )
    trials = schedule(plan, 1)
    assert [trial.training for trial in trials] == [True] * 3 + [False] * 60
    sets = [tuple((t.item, t.condition) for t in trials[n : n + 12]) for n in range(3, 63, 12)]
    assert len(set(sets)) == 5
    assert all(len(set(one)) == 12 for one in sets)
    assert all(t.sounds == ("reference", t.condition) and 3 <= t.pause_s <= 4 for t in trials)
    assert trials == schedule(plan, 1) != schedule(plan, 2)


@pytest.mark.parametrize(("kind", "orders"), [("abx", 4), ("ccr", 2)])
def test_without_a_reference_conditions_meet_each_other_in_every_order(tmp_path, kind, orders):
    trials = schedule(read_plan(tone_test(tmp_path, kind, reference=False, sets=100)), 0)
    counts = Counter(trial.sounds for trial in trials)
    assert {(trial.condition, trial.against) for trial in trials} == {("wiener", "median")}
    assert len(counts) == orders
    assert min(counts.values()) > 50 / orders


def test_the_hidden_reference_has_no_place_of_its_own(tmp_path):
    trials = schedule(read_plan(tone_test(tmp_path, "mushra", sets=50)), 0)
    assert set(trials[0].sounds) == {"reference", "wiener", "median", "anchor35", "anchor70"}
    assert {trial.sounds.index("reference") for trial in trials} == set(range(5))


@pytest.mark.parametrize(
    ("kind", "sounds", "response", "score"),
    [("ccr", "rc", 2, 2), ("ccr", "cr", 2, -2), ("abx", "crr", 1, 1), ("abx", "crr", 0, 0)],
)
def test_scores_undo_the_order(kind, sounds, response, score):
    assert scores(kind, Trial("item", tuple(sounds), "c", "r"), [response]) == {"c": score}


def test_an_endless_test_is_refused(tmp_path):
    plan = read_plan(tone_test(tmp_path, "dcr5", items=range(51), sets=100))
    with pytest.raises(WorkbenchError, match="10200 trials"):
        schedule(plan, 0)
