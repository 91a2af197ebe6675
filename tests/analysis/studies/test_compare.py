from itertools import combinations

import numpy as np
import pytest

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies import paired, planning
from cellwright.analysis.studies.compare import compare, entries_for
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import InputError, NoPlanError, SolverError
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
        compared(tight=tight, again=tight)


def test_it_goes_on_past_a_variant_with_no_plan_and_names_what_was_varied():
    roomy = changed(side_by_side([10]), {"loading.method": "multi_period", "machines.M1.capacity": 50})
    found = compared(roomy=roomy, tight=changed(roomy, {"machines.M1.capacity": 5}))
    assert (found.choice, found.varied) == ("roomy", ("machines.M1.capacity",))
    assert [(row.label, row.status, row.varied) for row in found.unplanned] == [
        ("tight", "infeasible", "machines.M1.capacity = 5")
    ]
    assert "No plan exists for tight." in found.sentence


def test_values_are_named_with_their_key():
    variants = {str(n): changed(side_by_side([150]), {"machines.M1.count": n}) for n in (1, 2)}
    found = compare(entries_for(variants, Pool(1)), Pool(1), "machines.M1.count").compare
    assert found.sentence.startswith("machines.M1.count = 2 has the most units on time")
    assert "Nothing prices another M1" in found.sentence


@pytest.mark.parametrize(("write_off", "cost"), [(None, 250_000), (10_000, 2_500)])
def test_a_second_machine_is_a_purchase_written_off_over_time(write_off, cost):
    one = changed(side_by_side([150]), {"machines.M1.cost": 250_000, "write_off": write_off})
    found = compared(one=one, two=changed(one, {"machines.M1.count": 2}))
    assert [(row.label, row.purchases, row.running_cost, row.cost) for row in found.contenders] == [
        ("two", 250_000, 0, cost),
        ("one", 0, 0, 0),
    ]
    assert "cost the same" not in found.sentence
    assert "two has purchases of 250,000" in found.sentence


def test_a_count_of_moves_is_not_passed_off_as_money():
    routings = [{"part": "P1", "machine": machine, "time": 1} for machine in ("M1", "M2")]
    moving = changed(
        side_by_side([10, 0], routings=[*routings, {**routings[0], "part": "P2"}]),
        {"loading.method": "multi_period"},
    )
    priced = changed(moving, {"loading.move_cost": 3})
    assert "a count of moves, not money" in compared(a=moving, b=moving).sentence
    assert "count of moves" not in compared(a=priced, b=priced).sentence


def test_a_crashed_solver_is_not_taken_for_a_lack_of_time(monkeypatch):
    def crash(_scenario):
        raise SolverError("the solver died")

    monkeypatch.setattr(planning, "make_plan", crash)
    with pytest.raises(SolverError):
        planning.attempt(False, side_by_side([10]))


def test_a_plan_whose_work_never_finishes_gets_a_note_with_the_cause():
    stuck = side_by_side([10], steps={1: {"tools": "T"}}, tools=[{"tool": "T", "copies": 0}])
    note = compared(sound=side_by_side([10]), stuck=stuck).notes[-1]
    assert note.startswith("stuck: ")
    assert "10 units can never finish" in note


def test_a_plan_that_misses_a_parts_own_target_is_not_chosen_over_its_equal():
    """Each makes 5 units too many for one machine, but only P2 has a target."""
    parts = [{"part": "P2", "target_on_time": 0.99}]
    found = compared(late=side_by_side([100, 105], parts=parts), kept=side_by_side([105, 100], parts=parts))
    assert found.choice == "kept"
    assert "late: A part's own target is missed for P2 (95.2% against 99%)." in found.notes
