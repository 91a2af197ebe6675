"""What a replication cost, priced as the plan was. Terms that the floor cannot change stay as planned."""

import numpy as np

from cellwright.analysis.statistics.lateness import period_of
from cellwright.scenarios.results.plan import Plan
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import Floats, Records

# The objectives of these are scores, not money.
UNPRICED = ("families", "weighted")


def planned_costs(plan: Plan) -> dict[str, float]:
    """Each money term of the plan, named stage.term."""
    return {
        f"{name}.{term}": float(cost)
        for name, stage in plan.stages.items()
        if stage.method not in UNPRICED
        for term, cost in stage.terms.items()
    }


class Prices:
    """Worked out once a plan."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint, plant = blueprint, blueprint.plant
        self.planned = planned_costs(blueprint.plan)
        self.holding = np.array(
            [[plant.holding_cost(part, p) for p in plant.periods] for part in blueprint.parts]
        )
        self.wages = np.zeros((blueprint.periods, len(blueprint.stations)))
        for (period, station), people in blueprint.attendants.items():
            machine = blueprint.stations[station].machine
            skills = (plant.skill(blueprint.people[person].worker, machine) for person in people)
            self.wages[period - 1, station] = sum(skill.wage for skill in skills if skill)
        cells = {cell: number for number, cell in enumerate(blueprint.cells)}
        self.cell = np.array([[cells[cell] for cell in place.cells] for place in blueprint.stations])
        self.distance = np.array([[blueprint.distance(origin, to) for to in cells] for origin in cells])

    def realised(self, records: Records, levels: Floats, busy: Floats) -> dict[str, float]:
        """`busy[period - 1, station]` has one more row, for all that follows the last period."""
        if not self.planned:
            return {}
        wages = float((busy[:-1] * self.wages).sum() + busy[-1] @ self.wages[-1])
        found = self._moves(records) | {
            "loading.holding": float((np.maximum(levels, 0.0) * self.holding).sum()),
            "design.wages": wages,
            "operators.wages": wages,
        }
        return {term: found.get(term, cost) for term, cost in self.planned.items()}

    def _moves(self, records: Records) -> dict[str, float]:
        """Each move is between the cells that its two stations stood in when the lot left the first."""
        blueprint, settings = self.blueprint, self.blueprint.plant.settings
        visits = records.visits
        turn = np.argsort(visits["lot"], kind="stable")
        lot, station = visits["lot"][turn], blueprint.station_of[visits["machine"][turn]]
        moved = np.flatnonzero(lot[1:] == lot[:-1])
        period = np.minimum(period_of(blueprint, visits["end"][turn[moved]]), blueprint.periods) - 1
        origin, to = self.cell[station[moved], period], self.cell[station[moved + 1], period]
        units, distance = records.lots.units[lot[moved]], self.distance[origin, to]
        within = (origin == to) & (station[moved] != station[moved + 1])
        return {
            "loading.moves": settings.loading.move_cost * float(units[origin != to].sum()),
            "design.moves": settings.design.move_cost * float((units * distance).sum()),
            "design.inter_moves": settings.design.move_cost * float(distance.sum()),
            "design.intra_moves": settings.design.intra_move_cost * float(within.sum()),
        }
