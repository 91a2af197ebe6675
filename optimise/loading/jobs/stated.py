"""The loading `none` in jobs: the stated or first routes, started as late as they may be."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.jobs.needs import Need, Needs, netted, to_start
from cellwright.optimise.loading.jobs.pegging import Pegging, Piece, loads_of
from cellwright.optimise.loading.jobs.runs import Run, Runs
from cellwright.optimise.loading.paths import Path, Stop
from cellwright.optimise.loading.shop import Loading, OrderKey, Shop, StationKey
from cellwright.scenarios.errors import Fault, InputError

ROUNDS = 4
"""Each part chooses among its alternatives again, once it knows what the others chose."""
MOST_CHOICES = 40
"""For one run: its lots choose in so many groups."""


def load(runs: Runs, budget: Budget) -> Loading:
    needs = Needs(runs)
    sharing = _Sharing(needs)
    for _ in range(ROUNDS):
        pegged = Pegging(needs, sharing.pieces, lambda _run: True)
        if not (sharing.chose and budget.left):
            break
    return Loading(budget.stage("none", 0.0, 0.0, {}), jobs=tuple(pegged.jobs), job_steps=tuple(pegged.steps))


def no_route(part: str, period: int) -> InputError:
    problem = f"{part} is demanded in period {period} and has no route then"
    return InputError(Fault(problem, "Add one, or set loading.method=multi_period.", "routings"))


class _Sharing:
    """Sends each lot to the alternative where it adds least to the sum of squared utilisations."""

    def __init__(self, needs: Needs) -> None:
        self._runs, self._shop = needs.runs, needs.shop
        self._loads: dict[StationKey, float] = defaultdict(float)
        self._chosen: dict[str, list[Piece]] = {}
        self.chose = False

    def pieces(self, part: str, needs: list[Need]) -> list[Piece]:
        self._book(self._chosen.get(part, []), -1)
        pieces: list[Piece] = []
        for number, row in self._runs.wip[part]:
            if run := self._runs.of_wip(number, 1):
                own = list(self._shared(run, math.ceil(row.quantity), good=False))
                pieces += own
                needs.sort(key=lambda need: not (row.order and need.order == row.order))
                needs = sorted(netted(needs, _good(own)), key=lambda need: need.urgency)
        wanted: dict[Run, float] = defaultdict(float)
        for need in needs:
            wanted[self._run_for(part, need)] += need.quantity
        spare = 0.0
        for run in sorted(wanted, key=lambda run: run.period):
            own = list(self._shared(run, wanted[run] - spare, good=True))
            spare += _good(own) - wanted[run]
            pieces += own
        self._chosen[part] = pieces
        return pieces

    def _run_for(self, part: str, need: Need) -> Run:
        plant = self._shop.plant
        name = need.line.route if need.line and plant.design_method not in ("tandem", "dynamic") else None
        found = None
        for period in range(max(need.period, need.start_by), 0, -1):
            runs = self._runs.of(part, period)
            found = next((run for run in runs if run.route.name == name), runs[0] if runs else found)
            if found is None:
                raise no_route(part, period)
            if period <= need.start_by and (found.finish <= need.period or need.release is not None):
                break
        if found is None:
            raise no_route(part, need.period)
        return found

    def _shared(self, run: Run, amount: float, good: bool) -> Iterator[Piece]:
        """`amount` is in good units, or else in units started."""
        batch = self._shop.plant.batch(run.part)
        group = batch * math.ceil(max(amount, 1) / batch / MOST_CHOICES) if run.is_split else math.inf
        units: Counter[tuple[Stop, ...]] = Counter()
        while amount > 1e-7:
            stops = self._choose(run, min(group, amount))
            share = Path(run.route, stops).good if good else 1.0
            more = int(min(group, max(to_start(amount, share), 1)))
            self._book([Piece(run.on(stops), more)], 1)
            units[stops] += more
            amount -= more * share
        return (Piece(run.on(stops), number) for stops, number in units.items())

    def _choose(self, run: Run, units: float) -> tuple[Stop, ...]:
        self.chose |= run.is_split
        lots = math.ceil(units / self._shop.plant.batch(run.part))
        own: dict[StationKey, float] = defaultdict(float)
        chosen: dict[int, Stop] = {}

        def added(index: int, stop: Stop) -> tuple[float, bool]:
            station, time = _main(run, index, stop), stop.unit * units + stop.lot * lots
            growth = (
                time * (2 * (self._loads[station] + own[station]) + time) / _hours(self._shop, station) ** 2
            )
            return round(math.log(growth), 9) if growth else -math.inf, chosen.get(
                index - 1, stop
            ).cell != stop.cell

        # The steps that have no choice come first.
        for index in sorted(range(len(run.options)), key=lambda index: len(run.options[index]) > 1):
            stop = chosen[index] = min(run.options[index], key=lambda stop: added(index, stop))
            own[_main(run, index, stop)] += stop.unit * units + stop.lot * lots
        return tuple(chosen[index] for index in sorted(chosen))

    def _book(self, pieces: list[Piece], sign: int) -> None:
        for station, time in loads_of(self._shop, pieces).items():
            self._loads[station] = max(self._loads[station] + sign * time, 0.0)


def _main(run: Run, index: int, stop: Stop) -> StationKey:
    return max(run.stations(index, stop), key=lambda each: each[1])[0]


def in_own_periods(shop: Shop, production: Mapping[OrderKey, float]) -> Pegging:
    """Jobs for whole quantities that are each made within their period."""
    runs = Runs(shop, timed=False)
    pieces: dict[str, list[Piece]] = defaultdict(list)
    for (period, part, name), units in production.items():
        pieces[part] += [Piece(run, round(units)) for run in runs.of(part, period) if run.route.name == name]
    return Pegging(Needs(runs), lambda part, _needs: pieces[part], lambda _run: False)


def _good(pieces: list[Piece]) -> float:
    return sum(piece.units * piece.run.path.good for piece in pieces)


def _hours(shop: Shop, station: StationKey) -> float:
    hours = shop.capacity(station)
    return shop.plant.period_length * shop.copies(station) if hours is None else hours or 1e-9
