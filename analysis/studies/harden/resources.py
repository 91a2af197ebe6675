"""The actions on machines, hours, people and tools that a diagnosis suggests, with a price or without."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar, cast

from cellwright.analysis.studies.harden.diagnosis import Diagnosis
from cellwright.optimise.revision.actions import Action, Amounts
from cellwright.optimise.revision.capacity import Copies, ExtraHours, Shifts, Spares, Tools
from cellwright.optimise.revision.people import Hiring, Training
from cellwright.optimise.revision.timing import catching_up

T = TypeVar("T")
Offer = tuple[Action, ...]
Resource = tuple[str, str, str]
"""(machine, cell, worker), with blanks for what does not apply."""

# So many of the resources most at fault are helped together.
GROUPS = (1, 2, 4, 8, 16)
SUSPECTS, AT_ONCE = 3, 6
# Of the usual hours, for overtime that the scenario does not yet allow.
MORE_HOURS = 0.25


def groups(ranked: Sequence[T]) -> list[tuple[T, ...]]:
    """The first, the next two alone, which may be cheaper to help, and ever more of the first."""
    found = [*(ranked[n : n + 1] for n in range(SUSPECTS)), *(ranked[:size] for size in GROUPS)]
    return list(dict.fromkeys(tuple(group) for group in found if group))


def all_at_once(seen: Diagnosis, priced: bool, dearest: float = float("inf")) -> Offer:
    """The most that each lever offers for the likeliest stations. People who are enough today may not be."""
    wide = replace(seen, stations=seen.stations[:AT_ONCE], causes=seen.causes | {"waiting_worker"})
    most: dict[type[Amounts[Any]], dict[Any, float]] = defaultdict(dict)
    for action in (
        a for lever in Resources(wide, priced, dearest, together=True).offers() for own in lever for a in own
    ):
        for key, amount in action.amounts if isinstance(action, Amounts) else ():
            own = most[cast(type[Amounts[Any]], type(action))]
            own[key] = max(amount, own.get(key, 0.0))
    return tuple(kind.of(amounts) for kind, amounts in most.items())


class Resources:
    """With `priced`, only what has a price, of at most `dearest`; else only what has none, one at a time
    unless `together`.
    """

    def __init__(
        self, seen: Diagnosis, priced: bool, dearest: float = float("inf"), together: bool = False
    ) -> None:
        self.seen, self.plant, self.plan = seen, seen.plant, seen.plan
        self.priced, self.dearest, self.together = priced, dearest, together
        self.stations = [s for s in seen.stations if self.plant.machines[s[0]].kind != "outside"]
        self.short_handed = "waiting_worker" in seen.causes

    def offers(self) -> list[list[Offer]]:
        """By lever, the most promising first."""
        levers = (self._overtime, self._copies, self._shifts, self._hiring, self._training, self._tools)
        sooner = catching_up(self.plant, self.plan)
        return [[(*offer, *sooner) for offer in dict.fromkeys(lever())] for lever in levers]

    def _fits(self, price: float) -> bool:
        return 0 < price <= self.dearest * (1 + 1e-9) if self.priced else not price

    def _groups(self, ranked: Sequence[T]) -> list[tuple[T, ...]]:
        return groups(ranked) if self.priced or self.together else [(each,) for each in ranked[:2]]

    def _copies(self) -> Iterator[Offer]:
        for group in self._groups([s for s in self.stations if self._fits(self.plant.machines[s[0]].cost)]):
            yield (Copies.each(group),)

    @cached_property
    def _attended(self) -> list[str]:
        attended = {row.machine for row in self.plant.scenario.routings if row.attended}
        return list(dict.fromkeys(machine for machine, _ in self.stations if machine in attended))

    def _teams(self) -> Iterator[list[Resource]]:
        """A station with those who attend it, as its longer day is no use without them; and workers alone."""
        plant = self.plant
        shifted = [w for w in self.seen.workers if plant.dated and not plant.worker_time(w).always_open]
        yield from ([("", "", worker)] for worker in shifted[:SUSPECTS] if self.short_handed)
        for machine, cell in self.stations:
            crew = {
                row.worker for row in self.plan.staffing if row.machine == machine and cell in ("", row.cell)
            }
            if not plant.working_time(machine).always_open:
                people = (w for w in shifted if w in crew and machine in self._attended)
                yield [(machine, cell, ""), *(("", "", worker) for worker in people)]

    def _overtime(self) -> Iterator[Offer]:
        teams = [tuple(team) for team in self._teams() if self._sells_overtime(team[0]) == self.priced]
        late = [self.plant.period_ending(due) for _, due in self.seen.dues]
        worst = [{period - 1, period} for period in dict.fromkeys(late)]
        for number, group in enumerate(self._groups(teams)):
            hours = {
                (*resource, period): self._overtime_of(resource, period)
                for team in group
                for resource in team
                for period in self.plant.periods
                if period <= max(late, default=period) and (self._sells_overtime(resource) or not self.priced)
            }
            yield (ExtraHours.of(hours),)
            for periods in (worst[:1], worst[:3]) if self.priced and number < 2 else ():
                yield (ExtraHours.of({k: n for k, n in hours.items() if any(k[3] in p for p in periods)}),)
            if self.priced and not number:
                yield (ExtraHours.of({key: time / 2 for key, time in hours.items()}),)

    def _sells_overtime(self, resource: Resource) -> bool:
        row = self.plant.machines[resource[0]] if resource[0] else self.plant.workers[resource[2]]
        return bool(row.overtime and row.overtime_cost)

    def _overtime_of(self, resource: Resource, period: int) -> float:
        (machine, _, worker), plant = resource, self.plant
        limit = (
            plant.overtime_limit(machine, period) if machine else plant.worker_overtime_limit(worker, period)
        )
        hours = (plant.capacity(machine, period) if machine else plant.worker_capacity(worker, period)) or 0.0
        return limit if limit or self.priced else min(MORE_HOURS * hours, plant.period_length - hours)

    def _shifts(self) -> Iterator[Offer]:
        def has_price(resource: Resource) -> bool:
            row = self.plant.machines[resource[0]] if resource[0] else self.plant.workers[resource[2]]
            return row.shift_cost is not None

        teams = (
            team for team in self._teams() if has_price(team[0]) == self.priced and self._has_room(team[0])
        )
        for group in self._groups([tuple(team) for team in teams]):
            staying = (each for team in group for each in team if has_price(each) or not self.priced)
            yield (Shifts.each((machine, worker) for machine, _, worker in staying),)

    def _has_room(self, resource: Resource) -> bool:
        (machine, _, worker), plant = resource, self.plant
        hours = [
            plant.capacity(machine, t) if machine else plant.worker_capacity(worker, t) for t in plant.periods
        ]
        return (1 + MORE_HOURS) * max(each or 0.0 for each in hours) <= plant.period_length

    def _hiring(self) -> Iterator[Offer]:
        plant = self.plant
        if not self.short_handed:
            return
        if plant.operators_method == "given":
            for group in self._groups(
                [w for w in self.seen.workers if self._fits(plant.workers[w].hire_cost)]
            ):
                yield (Hiring.each((worker, "") for worker in group),)
            return
        heads = {
            name: len({r.person for r in self.plan.staffing if r.worker == name}) for name in plant.workers
        }
        posts = []
        for machine in self._attended[:SUSPECTS] if self.priced else ():
            prices = {
                name: row.hire_cost * (not row.employed) + skill.training_cost
                for name, row in plant.workers.items()
                if heads[name] < row.count and (skill := plant.skill(name, machine))
            }
            posts += [(name, machine) for name in sorted(prices, key=prices.__getitem__)[:2]]
        yield from ((Hiring.each([post]),) for post in posts)
        yield from ((Hiring.each(group),) for group in groups(posts))

    def _training(self) -> Iterator[Offer]:
        plant, serving = self.plant, {(row.worker, row.machine) for row in self.plan.staffing}

        def may_learn(worker: str, machine: str) -> bool:
            skill = plant.skill(worker, machine)
            if plant.operators_method == "planned":
                return self.priced and skill is not None
            if skill is None:
                return not self.priced
            return bool(skill.training_cost) and self._fits(skill.training_cost)

        for machine in self._attended[: SUSPECTS if self.priced else 1] if self.short_handed else ():
            idlest = (
                w for w in self.seen.workers[::-1] if (w, machine) not in serving and may_learn(w, machine)
            )
            yield from ((Training.each([(worker, machine)]),) for worker in islice(idlest, SUSPECTS))

    def _tools(self) -> Iterator[Offer]:
        scarce = [tool for tool in self.seen.tools if self._fits(self.plant.tools[tool].cost)]
        for group in self._groups(scarce) if self.seen.causes & {"waiting_tool", "tool_change"} else ():
            bought = Tools.each((tool,) for tool in group)
            yield (bought,)
            yield (bought, Spares(other_routes=False))
