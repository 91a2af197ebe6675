"""Hardening against three rules of thumb, on generated shops of which half are dated.

    python benchmarks/harden_rules.py [--shops 20] [--first 1] [--time-limit 12] [--replications 100]

The rules are: release everything earlier, build ahead evenly, and add a copy of the bottleneck; the first
two at three strengths. Every plan is costed by the checker, and run under a seed that the study never used.
The verdict is that of a plain simulation of the hardened plan under that seed.
A rule beats the study if it is cheaper and has fewer late units.
"""

import argparse
import random
import warnings
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from functools import partial
from statistics import fmean

from cellwright.analysis.experiment import simulate_plan
from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.harden import harden
from cellwright.analysis.studies.harden.evaluator import experiment_of
from cellwright.analysis.studies.harden.first_plans import nominal_plan
from cellwright.optimise.revision.building import revised
from cellwright.optimise.revision.capacity import Copies
from cellwright.optimise.revision.timing import BuildAhead, EarlierRelease, due_of
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.checker import check_plan
from cellwright.scenarios.errors import CellwrightWarning, PlanError
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.plant import Plant

START, PERIODS, HOURS = date(2027, 1, 4), 4, 40
OTHER_SEED = 10_000
HEADINGS = (
    *("Shop", "Outcome", "Actions", "Nominal late", "Extra cost", "Late", "Verdict"),
    *("Best rule that is no dearer", "Its extra cost", "Its late", "Beaten"),
)


def shop(seed):
    """Three to five machines. The busiest is loaded to 80 to 95% in its fullest week, before breakdowns."""
    draw, dated = random.Random(seed), seed % 2 == 0
    machines = [f"M{n + 1}" for n in range(draw.randint(3, 5))]
    parts = {f"P{n + 1}": draw.choice([5, 10, 20]) for n in range(draw.randint(2, 4))}
    routings = [
        {"part": part, "machine": machine, "time": draw.uniform(0.4, 1)}
        for part in parts
        for machine in sorted(draw.sample(machines, draw.randint(2, 3)))
    ]
    demand = [
        {"part": part, "period": period, "quantity": draw.choice([10, 20, 20, 30])}
        for part in parts
        for period in range(2, PERIODS + 2)
    ]
    peak = max(
        sum(r["time"] * d["quantity"] for r in routings for d in demand if _meets(r, d, machine, period))
        for machine in machines
        for period in range(2, PERIODS + 2)
    )
    scale = draw.uniform(0.8, 0.95) * HOURS / peak * (1.3 if dated else 1)
    chance = {"mtbf": draw.choice([20, 40]), "mttr": draw.choice([3, 5]), "process_cv": draw.choice([0, 0.3])}
    tables = {
        "routings": [row | {"time": round(scale * row["time"], 3)} for row in routings],
        "demand": demand,
        "parts": [
            {"part": p, "batch": batch, "holding_cost": draw.choice([0.5, 2])} for p, batch in parts.items()
        ],
        "machines": [
            {"machine": name, "cell": "A", "capacity": HOURS, "cost": draw.choice([150, 600, 2_000])}
            | ({"overtime": 8, "overtime_cost": 10} if dated and draw.random() < 0.6 else {})
            for name in machines
        ],
        "settings": {
            "time_unit": "hours",
            "loading": {"move_cost": 0},
            "simulation": chance | {"target_on_time": draw.choice([0.95, 0.97])},
            "harden": {"budget": 2_500},
        },
    }
    if dated:
        tables["settings"] |= {"start": str(START), "write_off": 168 * (PERIODS + 1)}
        for number, row in enumerate(demand, 1):
            due = START + timedelta(7 * (row.pop("period") - 1) + draw.randrange(5))
            row |= {"order": f"SO-{number}", "due": str(due)}
            row |= (
                {"release": str(max(due - timedelta(draw.randint(3, 7)), START))}
                if draw.random() < 0.5
                else {}
            )
    return tables


def _meets(step, line, machine, period):
    return step["machine"] == machine and step["part"] == line["part"] and line["period"] == period


def rules_of_thumb(plant, plan):
    dues = [due_of(line.part, line.due) for line in plant.orders]
    for periods in (0.2, 0.5, 1):
        yield f"release {periods:g} periods earlier", EarlierRelease.each(dues, periods * plant.period_length)
    for share in (0.2, 0.5, 1):
        # Jobs have no quantities to move, so the whole order book is drawn towards the start.
        drawn = EarlierRelease.of({due: share * due[1] / 2 for due in dues})
        yield (
            f"build {share:.0%} ahead",
            drawn if plan.jobs else BuildAhead.each([(p,) for p in plant.parts], share),
        )
    work = {
        name: sum(row.workload for row in plan.stations if row.machine == name) for name in plant.machines
    }
    yield "copy the bottleneck", Copies.each([(max(work, key=work.get), "")])


def late_units(scenario, plan, replications):
    experiment = experiment_of(simulating(scenario, seed=OTHER_SEED), plan)
    return experiment.book.units * (1 - fmean(map(experiment.share_on_time, range(replications))))


def verdict(scenario, plan):
    rules = dict(plan.control) | {"seed": OTHER_SEED}
    return simulate_plan(simulating(scenario, **rules), plan, remedies=False).verdict


def contest(arguments, seed):
    warnings.simplefilter("ignore", CellwrightWarning)
    scenario, alone = read_scenario(shop(seed), {"harden.time_limit": arguments.time_limit}), Pool(jobs=1)
    nominal = nominal_plan(scenario, alone)
    document = harden(scenario, alone, nominal)
    if violations := check_plan(scenario, document.plan):
        raise PlanError(*violations)
    plans = {
        name: revised(scenario, nominal, (rule,)) for name, rule in rules_of_thumb(Plant(scenario), nominal)
    }
    extra, runs = round(document.plan.cost - nominal.cost, 6), arguments.replications
    late = late_units(scenario, document.plan, runs)
    rivals = [
        (late_units(scenario, plan, runs), cost, name)
        for name, plan in plans.items()
        if plan and (cost := round(plan.cost - nominal.cost, 6)) <= extra
    ]
    beaten = any(own < late - 1e-9 and cost < extra for own, cost, _ in rivals)
    best = [(name, f"{cost:,.0f}", f"{own:.1f}") for own, cost, name in sorted(rivals)]
    return (
        f"{seed}{', dated' * Plant(scenario).dated}",
        document.harden.outcome,
        ", ".join(action.lever for action in document.harden.actions),
        f"{late_units(scenario, nominal, runs):.1f}",
        f"{extra:,.0f}",
        f"{late:.1f}",
        verdict(scenario, document.plan),
        *(best[0] if best else ("none", "", "")),
        "yes" if beaten else "no",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--shops", type=int, default=20)
    parser.add_argument("--first", type=int, default=1, help="the seed of the first shop")
    parser.add_argument("--time-limit", type=float, default=12, help="harden.time_limit")
    parser.add_argument("--replications", type=int, default=100, help="of each plan, under the other seed")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as shops:
        seeds = range(arguments.first, arguments.first + arguments.shops)
        rows = list(shops.map(partial(contest, arguments), seeds))
    print(f"| {' | '.join(HEADINGS)} |\n|{'---|' * len(HEADINGS)}")
    print("\n".join(f"| {' | '.join(row)} |" for row in rows))
    print(
        f"\nBeaten on both cost and lateness in {sum(row[-1] == 'yes' for row in rows)} of {len(rows)} shops."
    )


if __name__ == "__main__":
    main()
