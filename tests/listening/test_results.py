from dataclasses import astuple, replace

import pytest
from pytest import approx
from scipy import stats

from tests.listening.simulated import simulated
from workbench.listening.results import Condition, analyse
from workbench.listening.screening import screen
from workbench.listening.statistics import binomial_test, holm, summarise

# The extra hours of sleep in Student's "The probable error of a mean".
FIRST = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
SECOND = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]


def test_a_summary_has_the_worked_values():
    # The SD is √(32/7), and t(0.975, 7) is 2.3646.
    found = astuple(summarise([2, 4, 4, 4, 5, 5, 7, 9]))
    assert found == approx((8, 5, 2.1381, 1.7875, 4.5, 4, 5.5, 1.5), abs=1e-4)


def test_a_paired_comparison_has_the_worked_values():
    (pair,) = analyse(simulated(a=FIRST, b=SECOND)).comparisons
    assert (pair.t, *pair.difference.interval) == approx((-4.0621, -2.4599, -0.7001), abs=1e-4)
    assert pair.p == approx(0.002833, abs=1e-6) == pair.p_holm


def test_holm_keeps_the_order_and_skips_tests_that_were_not_made():
    assert holm([0.01, 0.04, None, 0.03, 0.005]) == approx([0.03, 0.06, None, 0.06, 0.02])
    assert holm([0.6, 0.9]) == [1, 1]


@pytest.mark.parametrize(("right", "trials"), [(9, 10), (10, 12), (12, 16), (15, 20), (18, 25)])
def test_the_usual_pass_marks_of_abx_are_the_lowest_significant_ones(right, trials):
    assert binomial_test(right, trials) <= 0.05 < binomial_test(right - 1, trials)


def test_abx_is_tested_pooled_and_by_listener():
    found = analyse(simulated("abx", "b", a=[[1] * 9 + [0], [0] * 10])).tallies
    assert [(tally.listener, tally.right, tally.trials) for tally in found] == [
        (None, 9, 20),
        ("L0", 9, 10),
        ("L1", 0, 10),
    ]
    pooled = stats.binomtest(9, 20, alternative="greater").pvalue
    assert [tally.p for tally in found] == approx([pooled, 11 / 1024, 1])
    assert found[1].p_holm == approx(22 / 1024)


def test_repeated_ratings_add_no_certainty():
    ratings = simulated(a=[[10, 30], [50, 70], [90, 80]], b=[[5, 9], [60, 20], [70, 70]])
    once, often = analyse(ratings), analyse(replace(ratings, rows=ratings.rows + ratings.rows[:7]))
    assert (often.conditions, often.comparisons) == (once.conditions, once.comparisons)
    assert astuple(once.conditions[Condition("a")])[:2] == (3, 55)
    assert once.items["item1", Condition("a")].mean == 60


def test_only_items_rated_in_both_conditions_are_compared():
    (pair,) = analyse(simulated(a=[[50, 0], [60, 0]], b=[40, 40])).comparisons
    assert pair.difference.mean == 15


def test_ccr_joins_a_pair_and_its_mirror_and_tests_it_against_zero():
    ahead, behind = simulated("ccr", "b", a=[1, 2, 3]), simulated("ccr", "a", b=[-1, -2, -1])
    (pair,) = analyse(replace(ahead, rows=ahead.rows + behind.rows)).comparisons
    assert (pair.first, pair.second) == ("a", "b")
    assert (pair.t, pair.p) == approx(tuple(stats.ttest_1samp([1, 2, 2], 0)))


def test_listeners_who_all_differ_alike_get_the_sign_test():
    pairs = analyse(simulated("dcr5", a=[5, 4, 3], b=[4, 3, 2], c=[4, 3, 2])).comparisons
    assert [(pair.t, pair.p) for pair in pairs] == [(None, 0.25), (None, 0.25), (None, 1)]


def test_the_reference_may_be_missed_on_15_percent_of_items_and_no_more():
    ratings = simulated(reference=[[89] * 3 + [90] * 17, [89] * 4 + [100] * 16])
    assert screen(ratings.rows) == {"id1": "Rated the hidden reference below 90 on 4 of 20 items."}
    assert analyse(ratings).conditions[Condition("reference")].n == 1
    assert analyse(ratings, screening=False).conditions[Condition("reference")].n == 2
    assert analyse(simulated("dcr5", reference=[5, 4])).conditions[Condition("reference")].n == 2


def test_an_anchor_that_many_rate_highly_counts_against_nobody():
    assert list(screen(simulated(anchor70=[91, 90, 50, 50]).rows)) == ["id0"]
    assert screen(simulated(anchor70=[91, 91, 50, 50]).rows) == {}


def test_names_that_differ_only_in_case_are_pointed_out():
    (notice,) = analyse(simulated(ica=[1, 2], ICA=[3, 4])).notices
    assert notice.startswith("“ICA” and “ica” differ")
