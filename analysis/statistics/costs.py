"""What a replication cost, priced as the plan was. Terms that the floor cannot change stay as planned."""

from collections.abc import Iterator

import numpy as np

from cellwright.analysis.statistics.deliveries import Delivered
from cellwright.analysis.statistics.moves import Moves, period_of
from cellwright.scenarios.results.plan import Plan
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import TIME_TOLERANCE, Floats, Ints, LotRecords

# The objectives of these are scores, not money.
UNPRICED = ("families", "weighted")


def planned_costs(plan: Plan) -> dict[str, float]:
    """Each money term of the plan, named stage.term, and what is written off of its own purchases."""
    costs = {
        f"{name}.{term}": float(cost)
        for name, stage in plan.stages.items()
        if stage.method not in UNPRICED
        for term, cost in stage.terms.items()
    }
    written_off = sum(row.charge for row in plan.purchases if not row.in_design)
    return costs | ({"purchases": written_off} if written_off else {})


class Prices:
    """Worked out once a plan."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint, plant = blueprint, blueprint.plant
        self.planned = planned_costs(blueprint.plan)
        self.holding = np.array(
            [[plant.holding_cost(part, p) for p in plant.periods] for part in blueprint.parts]
        )
        self.lot_costs = np.array([plant.parts[part].lot_cost for part in blueprint.parts])
        self.stock = np.array([plant.parts[part].initial_stock for part in blueprint.parts])
        self.wages = np.zeros((blueprint.periods, len(blueprint.stations)))
        for (period, station), people in blueprint.attendants.items():
            machine = blueprint.stations[station].machine
            skills = (plant.skill(blueprint.people[person].worker, machine) for person in people)
            self.wages[period - 1, station] = sum(skill.wage for skill in skills if skill)

    def realised(self, delivered: Delivered, moves: Moves, busy: Floats, overtime: float) -> dict[str, float]:
        """`busy[period - 1, station]` has one more row, for all that follows the last period."""
        settings, lots = self.blueprint.plant.settings, delivered.records.lots
        wages = float((busy[:-1] * self.wages).sum() + busy[-1] @ self.wages[-1])
        by_trip = self.blueprint.plan.design.method == "flow"
        found = {
            "loading.moves": settings.loading.move_cost * moves.units,
            "loading.holding": self._holding(lots) if self.holding.any() else 0.0,
            "loading.lots": float(self.lot_costs[lots.part].sum()),
            "loading.overtime": overtime,
            "loading.lateness": self._lateness(delivered),
            "design.moves": settings.design.move_cost * (moves.distance if by_trip else moves.unit_distance),
            "design.inter_moves": settings.design.move_cost * moves.distance,
            "design.intra_moves": settings.design.intra_move_cost * moves.within_cells,
            "design.wages": wages,
            "operators.wages": wages,
        }
        return {term: found.get(term, cost) for term, cost in self.planned.items()}

    def _holding(self, lots: LotRecords) -> float:
        """On the stock as each period ends."""
        blueprint = self.blueprint
        changes = np.zeros((len(blueprint.parts), blueprint.periods + 1))
        np.add.at(changes, (lots.part, period_of(blueprint, lots.finished) - 1), lots.good)
        for component, period, units in self._taken(lots):
            changes[component] -= np.bincount(period - 1, units, blueprint.periods + 1)
        levels = self.stock[:, None] + np.cumsum(changes[:, :-1] - blueprint.demand, axis=1)
        return float((np.maximum(levels, 0.0) * self.holding).sum())

    def _taken(self, lots: LotRecords) -> Iterator[tuple[int, Ints, Floats]]:
        """A component, and the periods in which an assembly's lots took so many of it."""
        blueprint, plant = self.blueprint, self.blueprint.plant
        if not plant.scenario.components:
            return
        kitted = np.array([*(not job.in_progress for job in blueprint.plan.jobs), True])[lots.job]
        numbers = {part: number for number, part in enumerate(blueprint.parts)}
        for part in filter(plant.components, blueprint.parts):
            own = kitted & (lots.part == numbers[part])
            # One that enters as a period begins takes from that period's stock.
            period = period_of(blueprint, lots.entered[own] * (1 + 4 * TIME_TOLERANCE))
            for component, each in plant.components(part).items():
                yield numbers[component], period, each * lots.units[own]

    def _lateness(self, delivered: Delivered) -> float:
        """Each unit pays for every period that it is late, or a part of one."""
        price = self.blueprint.plant.settings.loading.late_cost
        if not price:
            return 0.0
        late = (
            np.minimum(delivered.times, delivered.records.end) - delivered.book.due[delivered.handovers.line]
        )
        periods = np.maximum(np.ceil(late / self.blueprint.period_length - 1e-9), 1.0)
        return price * float(periods @ delivered.late_by_handover)
