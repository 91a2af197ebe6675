"""What the period models' jobs deliver in each period. Such jobs have no times of their own."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from cellwright.scenarios.checker.jobs.routed import Routed, routed
from cellwright.scenarios.checker.ledger import Ledger, exceeds
from cellwright.scenarios.errors import Violation
from cellwright.scenarios.schema.plant import Plant


def by_periods(ledger: Ledger) -> bool:
    untimed = all(job.finish is None for job in ledger.plan.jobs)
    return ledger.by_jobs and untimed and ledger.plant.loading_method in ("multi_period", "weighted")


def violations(ledger: Ledger) -> Iterator[Violation]:
    plant, jobs = ledger.plant, routed(ledger.plant, ledger.plan)
    may_be_late = plant.dated or plant.settings.loading.late_cost is not None
    grace = _grace(plant, jobs)
    for part, levels in _levels(plant, jobs).items():
        due = list(accumulate((plant.demand(part, t) for t in range(1, len(levels) + 1)), initial=0.0))
        for period, level in enumerate(levels, start=1):
            excused = due[period] - (0.0 if may_be_late else due[max(period - grace[part], 0)])
            if exceeds(due[period] - level - excused, due[period]):
                yield Violation("demand", f"{part} is {-level:g} short by the end of period {period}")
                break


def units_late(ledger: Ledger) -> float:
    """Summed over the ends of the periods."""
    levels = _levels(ledger.plant, routed(ledger.plant, ledger.plan)).values()
    return -sum(level for own in levels for level in own if level < -1e-6)


def _levels(plant: Plant, jobs: list[Routed]) -> dict[str, list[float]]:
    """Each part's stock at the end of each period, until the last job is done. Below 0, it is owed."""
    change: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for line in plant.orders:
        change[line.part][line.period] -= line.quantity
    for each in jobs:
        first, last = _periods(each)
        change[each.job.part][last] += each.good
        for component, units in () if each.job.in_progress else plant.components(each.job.part).items():
            change[component][first] -= units * each.job.quantity
    periods = range(1, max([len(plant.periods), *(_periods(each)[1] for each in jobs)]) + 1)
    return {
        part: list(accumulate((own[t] for t in periods), initial=plant.parts[part].initial_stock))[1:]
        for part, own in change.items()
    }


def _grace(plant: Plant, jobs: list[Routed]) -> dict[str, int]:
    """Work that takes several periods may be that much late, since nothing starts before the first."""
    grace = dict.fromkeys(plant.parts, 0)
    for each in jobs:
        first, last = _periods(each)
        grace[each.job.part] = max(grace[each.job.part], last - first)
    for part in reversed(plant.parts_top_down):
        grace[part] += max((grace[component] for component in plant.components(part)), default=0)
    return grace


def _periods(job: Routed) -> tuple[int, int]:
    return job.visits[0].rows[0].period, job.visits[-1].rows[-1].period
