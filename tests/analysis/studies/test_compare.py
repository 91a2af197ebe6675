from itertools import combinations

import numpy as np
import pytest

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies import paired
from cellwright.analysis.studies.compare import compare, entries_for
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import InputError, NoPlanError
from cellwright.scenarios.results.plan import Control
from tests.analysis.studies.plants import breaking_down, planned, side_by_side


def compared(**scenarios):
    return compare(entries_for(scenarios, Pool(1)), Pool(1)).compare


def leads(found, metric="on_time"):
    return {(gap.first, gap.second): gap for gap in found.differences if gap.metric == metric}


def costing(entry, cost):
    scenario, plan = entry
    return scenario, plan.model_copy(update={"design": plan.design.model_copy(update={"objective": cost})})


def test_a_paired_interval_is_students_on_the_differences():
    gap = paired.difference([11, 22, 33, 44], [10, 20, 30, 40])
    half = 3.1824 * np.std([1, 2, 3, 4], ddof=1) / 2
    assert (gap.low, gap.high) == pytest.approx((2.5 - half, 2.5 + half), abs=1e-3)


@pytest.mark.parametrize(("plans", "least", "most"), [(2, 0.93, 0.97), (5, 0.94, 0.98)])
def test_the_intervals_of_all_pairs_cover_together_95_times_in_100(plans, least, most):
    """Late shares are skewed, and mostly common to the plans."""
    random, pairs = np.random.default_rng(1), list(combinations(range(plans), 2))
    means = 0.02 + 0.004 * np.arange(plans)

    def covered():
        late = random.exponential(0.03, 30) + random.exponential(means[:, None], (plans, 30))
        gaps = {(a, b): paired.difference(late[a], late[b], len(pairs)) for a, b in pairs}
        return all(gap.low <= means[a] - means[b] <= gap.high for (a, b), gap in gaps.items())

    assert least <= np.mean([covered() for _ in range(1000)]) <= most


def test_floors_without_chance_are_ranked_exactly_and_ties_share_a_rank():
    found = compared(over=side_by_side([125]), light=side_by_side([50]), full=side_by_side([100]))
    assert [(row.label, row.rank) for row in found.contenders] == [("light", 1), ("full", 1), ("over", 3)]
    gap = leads(found)["light", "over"].difference
    assert (gap.low, gap.high, found.replications) == (pytest.approx(0.2), pytest.approx(0.2), 1)


def test_equal_plans_do_not_differ_even_if_their_seeds_did():
    other = changed(breaking_down(replications=9), {"simulation.seed": 99})
    found = compared(one=breaking_down(), other=other)
    assert {(gap.difference.low, gap.difference.high) for gap in found.differences} == {(0, 0)}
    assert (found.seed, found.replications) == (1, 9)
    assert "seed 1" in found.notes[0]


def test_pairing_finds_a_difference_that_the_separate_intervals_hide():
    base = breaking_down(replications=40)
    found = compared(slow=changed(base, {"simulation.mttr": 6}), quick=base)
    quick, slow = found.contenders
    assert (quick.label, slow.rank) == ("quick", 2)
    assert quick.on_time.low < slow.on_time.mean
    assert leads(found)["quick", "slow"].real


def test_more_pairs_widen_each_interval():
    base = breaking_down(replications=20)
    two = {"a": base, "b": changed(base, {"simulation.mttr": 9})}
    narrow = leads(compared(**two))["a", "b"].difference
    wide = leads(compared(**two, c=side_by_side([50], {"replications": 20})))["a", "b"].difference
    # Student's t for 19 degrees of freedom, at 5% and at 5% / 3.
    assert (wide.high - wide.mean) / (narrow.high - narrow.mean) == pytest.approx(2.625 / 2.093, rel=1e-3)


def test_a_precision_adds_runs_until_the_difference_is_known_that_well():
    base = changed(breaking_down(), {"simulation.precision": 0.015})
    found = compared(quick=base, slow=changed(base, {"simulation.mttr": 8}))
    gap = leads(found)["quick", "slow"].difference
    assert found.replications > 6
    assert gap.high - gap.mean <= 0.015


def test_a_plans_control_rules_apply():
    scenario, plan = planned(side_by_side([10]))
    tuned = plan.model_copy(update={"control": Control(dispatch="fifo", release="conwip", wip_limit=1)})
    found = compare([("plain", scenario, plan), ("tuned", scenario, tuned)], Pool(1)).compare
    assert [row.flow_time.mean for row in found.contenders] == [5.5, 1]


def test_the_choice_is_the_cheapest_that_nothing_beats():
    good, late = planned(side_by_side([50])), planned(side_by_side([125]))
    entries = [("dear", *costing(good, 9)), ("fair", *costing(good, 5)), ("cheap", *costing(late, 1))]
    document = compare(entries, Pool(1))
    assert (document.compare.choice, document.plan.cost) == ("fair", 5)
    assert "the cheapest, cheap, costs 1 but is late more often" in document.compare.sentence


def test_what_cannot_be_compared_is_refused_by_name():
    entry = ("a", *planned(side_by_side([10])))
    with pytest.raises(InputError, match="nothing to compare"):
        compare([entry], Pool(1))
    with pytest.raises(InputError, match="both called 'a'"):
        compare([entry, entry], Pool(1))
    tight = changed(entry[1], {"loading.method": "multi_period", "machines.M1.capacity": 5})
    with pytest.raises(NoPlanError, match=r"^tight: "):
        compared(roomy=entry[1], tight=tight)


def test_a_plan_whose_work_never_finishes_gets_a_note_with_the_cause():
    stuck = side_by_side([10], steps={1: {"tools": "T"}}, tools=[{"tool": "T", "copies": 0}])
    note = compared(sound=side_by_side([10]), stuck=stuck).notes[-1]
    assert note.startswith("stuck: ")
    assert "10 units can never finish" in note
