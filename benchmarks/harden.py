"""Nominal against hardened plans, on the bundled examples and on generated plants.

    python benchmarks/harden.py [--time-limit 100] [--seeds 1 2 3] [--replications 200] [NAME ...]

Each study's plans are simulated again under a seed that neither its search nor its own numbers used.
"""

import argparse
import time
import warnings

from design_plants import dynamic_plant, tandem_plant
from loading_scale import generated

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.harden import harden
from cellwright.analysis.studies.harden.first_plans import nominal_plan
from cellwright.scenarios import examples
from cellwright.scenarios.changes import changed
from cellwright.scenarios.checker import check_plan
from cellwright.scenarios.errors import CellwrightWarning, PlanError
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.plant import Plant

OTHER_SEED = 10_000
HEADINGS = (
    "Plant",
    "Seed",
    "Outcome",
    "Nominal cost",
    "Extra cost",
    "Late, nominal",
    "Late, hardened",
    "Ratio",
    "Actions",
    "Seconds",
)


def failing(tables, uptime, repair):
    """With breakdowns whose mean times are these shares of a period."""
    scenario = read_scenario(tables)
    period = Plant(scenario).period_length
    chance = {"mtbf": uptime * period, "mttr": repair * period, "target_on_time": 0.98}
    return changed(scenario, {f"simulation.{name}": value for name, value in chance.items()})


def plants():
    found = {name: read_scenario(name) for name in examples.names()}
    loading = changed(read_scenario(generated(10, periods=4)), {"parts.batch": 5})
    return found | {
        "reconfigurable, no wear": changed(found["reconfigurable"], {"simulation.tool_wear": False}),
        "generated loading": failing(loading, 0.5, 0.1),
        "generated tandem": failing(tandem_plant(12, 6, 3, 6), 1, 0.1),
        "generated dynamic": failing(dynamic_plant(8, 6, 5, 2, 2, 4), 1, 0.1),
    }


def late_units(scenario, plan, control, replications, pool):
    rules = {f"simulation.{name}": value for name, value in control or ()}
    other = changed(scenario, rules | {"simulation.seed": scenario.settings.simulation.seed + OTHER_SEED})
    runs = Experiment(other, plan).sample(range(replications), pool)
    return sum(run.late_units for run in runs) / replications


def measured(scenario, replications):
    with Pool() as pool:
        start = time.perf_counter()
        document = harden(scenario, pool)
        seconds, study, plan = time.perf_counter() - start, document.harden, document.plan
        if violations := check_plan(scenario, plan):
            raise PlanError(*violations)
        nominal = nominal_plan(scenario, pool)
        before, after = (
            late_units(scenario, own, own.control, replications, pool) for own in (nominal, plan)
        )
    return (
        study.outcome,
        f"{nominal.cost:,.2f}",
        f"{plan.cost / nominal.cost - 1:.1%}" if nominal.cost else f"{plan.cost:g}",
        f"{before:.2f}",
        f"{after:.2f}",
        f"{after / before:.2f}" if before else "",
        ", ".join(action.name for action in study.actions),
        f"{seconds:.0f}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="only these plants")
    parser.add_argument("--time-limit", type=float, default=100, help="harden.time_limit")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--replications", type=int, default=200, help="of each plan, under the other seed")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", CellwrightWarning)
    known = plants()
    if unknown := set(arguments.names) - known.keys():
        parser.error(f"no plant is named {sorted(unknown)}; there are {list(known)}")
    print(f"| {' | '.join(HEADINGS)} |\n|{'---|' * len(HEADINGS)}")
    for name in arguments.names or known:
        for seed in arguments.seeds:
            settings = {"harden.time_limit": arguments.time_limit, "simulation.seed": seed}
            cells = measured(changed(known[name], settings), arguments.replications)
            print(f"| {name} | {seed} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
