"""Stock, lateness and the moment of starting, part by part.

Variables, by (period, part):
    stock    good units on hand at the period's end
    late     units that are due by then and not finished
    behind   units that should have been started by then, for a release, a lead time or an assembly
`too_soon` lists (units, component, variable) where an assembly leaves its component less than its lead time.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from cellwright.optimise.loading.jobs.needs import Need, netted
from cellwright.optimise.loading.jobs.runs import Run
from cellwright.optimise.loading.multi_period.in_jobs.flows import Flows
from cellwright.optimise.loading.multi_period.in_jobs.horizon import Horizon
from cellwright.optimise.loading.shop import OrderKey
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total

from pyomo.core import NonNegativeReals, Var

ODD_UNIT = 1 - 2e-5
"""What whole units can leave over."""
ByPart = dict[tuple[int, str], Terms]


class Balances:
    def __init__(self, model: Model, horizon: Horizon, runs: Mapping[OrderKey, Run], flows: Flows) -> None:
        self._model, self._horizon, self._plant = model, horizon, horizon.plant
        self._finished: ByPart = defaultdict(list)
        self._started: ByPart = defaultdict(list)
        self._drawn: ByPart = defaultdict(list)
        self._wanted: ByPart = defaultdict(list)
        """Components, by the period in which they should be started."""
        self._ahead: set[str] = set()
        self._in_progress: dict[str, dict[int, float]] = defaultdict(dict)
        self._components = {row.component for row in self._plant.scenario.components}
        model.too_soon = []
        self._uneven: Counter[str] = Counter(run.part for run in runs.values() if run.yields[0] < 1)
        """Each of these runs may round up for its scrap. Without that room, a first plan is hard to find."""
        wip: dict[int, Terms] = {n: [] for rows in horizon.runs.wip.values() for n, _ in rows}
        for key, run in runs.items():
            self._finished[run.finish, run.part] += flows.good(key)
            if run.wip is None:
                self._start(run, model.make[key], flows.good(key))
            else:
                wip[run.wip].append((1, model.make[key]))
                own = self._in_progress[run.part]
                own[run.wip] = max(own.get(run.wip, 0.0), run.yields[1] * horizon.most(run))
        rows = self._plant.scenario.wip
        model.wip_finished = family({n: total(runs) == -(-rows[n].quantity // 1) for n, runs in wip.items()})
        self._demand_met()
        self._released()
        self._started_in_time()

    def _start(self, run: Run, make: Any, good: Terms) -> None:
        self._started[run.period, run.part] += good
        for component, each in self._plant.components(run.part).items():
            start_by = self._horizon.needs.component_start(run, component)
            self._drawn[run.period, component].append((-each, make))
            if not start_by and self._horizon.runs.usual[component]:
                self._model.too_soon.append((each, component, make))
            self._wanted[max(start_by, 1), component].append((-each, make))
            self._ahead |= {component} if start_by < run.period else set()

    def _on_hand(self, part: str) -> float:
        return self._plant.parts[part].initial_stock + sum(self._in_progress[part].values())

    def _demand_met(self) -> None:
        model, horizon, plant = self._model, self._horizon, self._plant
        last, most, late = horizon.periods[-1], {}, {}
        for part in horizon.runs.parts:
            due = list(accumulate((plant.demand(part, t) for t in horizon.periods), initial=0.0))
            grace = last if horizon.shop.plans_lateness else horizon.grace[part]
            for t in horizon.periods:
                most[t, part] = self._on_hand(part) + horizon.to_come[part][0] + 1 + self._uneven[part]
                if t < last and (units := due[t] - due[max(t - grace, 0)]) > 0:
                    late[t, part] = units
            most[last, part] = max(self._on_hand(part) - due[-1], 0.0) + ODD_UNIT + self._uneven[part]
        model.stock = Var(list(most), bounds=lambda _, *key: (0, most[key]))
        model.late = Var(list(late), bounds=lambda _, *key: (0, late[key]))
        rows, own_demand = {}, {}
        for t, part in most:
            owed = [(sign, model.late[u, part]) for sign, u in ((1, t), (-1, t - 1)) if (u, part) in late]
            kept = [(sign, model.stock[u, part]) for sign, u in ((-1, t), (1, t - 1)) if u]
            demand = plant.demand(part, t) - plant.parts[part].initial_stock * (t == 1)
            rows[t, part] = total([*self._finished[t, part], *self._drawn[t, part], *kept, *owed]) == demand
            if part in self._components and (t, part) in late:
                # An assembly cannot wait for its components as a customer can.
                own_demand[t, part] = total(owed) <= plant.demand(part, t)
        model.demand_met = family(rows)
        model.only_demand_late = family(own_demand)

    def _net(self, part: str) -> list[Need]:
        return netted(self._horizon.needs.demanded[part], self._on_hand(part))

    def _released(self) -> None:
        """Nothing is started before its release, and each line is made between that and its due date."""
        horizon, early, between = self._horizon, {}, {}
        for part in horizon.runs.parts:
            needs = horizon.needs.demanded[part] if part in self._components else self._net(part)
            free = {need: 1 if need.release is None else need.start_by for need in needs}
            drawn = [term for t in horizon.periods for term in self._drawn[t, part]]
            punctual = not (horizon.shop.plans_lateness or horizon.grace[part] or part in self._components)
            for first in sorted(set(free.values()) - {1}):
                units = sum(need.quantity for need in needs if free[need] < first)
                started = [term for t in range(1, first) for term in self._started[t, part]]
                slack = ODD_UNIT if units or drawn or self._in_progress[part] else 0.0
                early[first, part] = total([*started, *drawn]) <= units + slack
                later = [need for need in needs if free[need] >= first]
                for last in sorted({need.period for need in later}) if punctual else ():
                    units = sum(need.quantity for need in later if need.period <= last)
                    started = [term for t in range(first, last + 1) for term in self._started[t, part]]
                    between[first, last, part] = total(started) >= units - ODD_UNIT
        self._model.released = family(early)
        self._model.made_after_release = family(between)

    def _started_in_time(self) -> None:
        model, horizon = self._model, self._horizon
        demanded = horizon.needs.demanded
        parts = [
            part
            for part in horizon.runs.parts
            if part in self._ahead or any(need.start_by < need.period for need in demanded[part])
        ]
        keys = [(t, part) for part in parts for t in self._plant.periods]
        model.ahead, model.behind = (Var(keys, domain=NonNegativeReals) for _ in range(2))
        wanted: dict[tuple[int, str], float] = defaultdict(float)
        for part in parts:
            # What is on hand goes to the most urgent lines, and only the rest to assemblies.
            wanted[1, part] -= max(self._on_hand(part) - sum(need.quantity for need in demanded[part]), 0.0)
            for need in self._net(part):
                wanted[need.start_by, part] += need.quantity
        rows = {}
        for t, part in keys:
            carried = [(-1, model.ahead[t, part]), (1, model.behind[t, part])]
            carried += [(1, model.ahead[t - 1, part]), (-1, model.behind[t - 1, part])] if t > 1 else []
            rows[t, part] = (
                total([*self._started[t, part], *self._wanted[t, part], *carried]) == wanted[t, part]
            )
        model.started_in_time = family(rows)
