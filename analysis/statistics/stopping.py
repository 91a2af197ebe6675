"""How many replications to run. Work is counted, never timed, so that one seed gives one result anywhere."""

import math
from collections.abc import Callable

from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.risk import expected_failures
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.schema.settings import USUAL_REPLICATIONS
from cellwright.simulate.blueprint import Blueprint

# Work is counted in operations. A core does a few hundred thousand a second.
CHEAP_WORK = 300_000
MOST_WORK = 1_000_000
WORK_OF_ANY_RUN = 600
WORK_OF_A_MACHINE = 20
WORK_OF_A_FAILURE = 5

FEWEST_RUNS = 5
# However large the plant, an open verdict gets so many runs.
AFFORDED_RUNS = 40
# An order's chance and its P90 need more runs than the verdict does.
RUNS_FOR_ORDERS = 200
FEWEST_FOR_ORDERS = 20
# Each look is another chance to be wrong. So stopping early takes a very wide interval, whose chances to
# miss add up to LOOKS_RISK; and after a second look, the interval that is reported is wider too.
LOOKS_RISK = 0.01
AFTER_LOOKS = 0.97


def run_work(blueprint: Blueprint) -> int:
    plant, closings = blueprint.plant, 0
    for place in blueprint.stations:
        if not plant.working_time(place.machine).always_open:
            closings += place.count * len(plant.calendar(place.machine).windows(0.0, blueprint.horizon))
    machines, failures = int(blueprint.counts.sum()), int(expected_failures(blueprint).sum())
    fixed = WORK_OF_ANY_RUN + WORK_OF_A_MACHINE * machines
    return fixed + blueprint.operations + closings + WORK_OF_A_FAILURE * failures


class StoppingRule:
    """A stated number is kept to. Else the runs double until the verdict is clear or the work is spent."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.settings = settings = blueprint.settings
        if not blueprint.random:
            self.first = self.most = 1
        elif settings.replications:
            self.first = self.most = settings.replications
        else:
            work = run_work(blueprint)
            useful = RUNS_FOR_ORDERS if blueprint.plant.has_orders else USUAL_REPLICATIONS
            self.most = min(max(MOST_WORK // work, AFFORDED_RUNS), settings.max_replications)
            fewest = min(FEWEST_FOR_ORDERS, MOST_WORK // work) if blueprint.plant.has_orders else 0
            self.first = min(max(CHEAP_WORK // work, fewest, FEWEST_RUNS), useful, self.most)
        looks = math.ceil(math.log2(self.most / self.first))
        self.to_stop = 1 - LOOKS_RISK / max(looks, 1)
        """The confidence with which the verdict must be clear, to stop before the work is spent."""

    def confidence(self, runs: int) -> float:
        """The nominal confidence that makes the interval from so many runs a 95% one."""
        return AFTER_LOOKS if self.first < min(runs, self.most) else intervals.CONFIDENCE

    def wanted(self, runs: int, on_time: Estimate, is_clear: Callable[[float], bool]) -> int:
        """How many runs to have before the next look; `runs` or fewer to stop.

        `is_clear` says whether intervals of that confidence decide the verdict.
        """
        wanted = runs if runs >= self.most or is_clear(self.to_stop) else min(2 * runs, self.most)
        if self.settings.precision and (excess := intervals.reach(on_time) / self.settings.precision) > 1:
            # At most double: a small sample's interval overstates the need.
            needed = math.ceil(runs * min(max(excess, 1.05), math.sqrt(2)) ** 2)
            wanted = max(wanted, min(needed, self.settings.max_replications))
        return wanted
