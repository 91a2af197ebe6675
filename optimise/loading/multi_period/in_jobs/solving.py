"""Solves the model, turns its flows into paths and its runs into jobs, and prices them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.jobs.pegging import Pegging, Piece, loads_of
from cellwright.optimise.loading.jobs.runs import Run, Runs
from cellwright.optimise.loading.multi_period import bands, work
from cellwright.optimise.loading.multi_period.decisions import stage
from cellwright.optimise.loading.multi_period.in_jobs import paths
from cellwright.optimise.loading.multi_period.in_jobs.horizon import LAST_PERIOD, Horizon
from cellwright.optimise.loading.multi_period.in_jobs.model import build
from cellwright.optimise.loading.multi_period.search import FEW_CHOICES
from cellwright.optimise.loading.multi_period.solving import solve
from cellwright.optimise.loading.shop import Loading, MountKey, Shop
from cellwright.optimise.solver import Model, Outcome
from cellwright.scenarios.errors import NoPlanError

from pyomo.core import NonNegativeReals, Var, value

STRETCHES = (1, 3, 10)


class _Solved(NamedTuple):
    model: Model
    outcome: Outcome

    @property
    def score(self) -> tuple[float, float]:
        return round(value(self.model.lateness), 5), value(self.model.objective)


def load(runs: Runs, budget: Budget) -> Loading | None:
    """None when it is proven that there is no loading."""
    shop = runs.shop
    shop.refuse_hopeless(budget)
    for stretch in STRETCHES:
        horizon = Horizon(runs, stretch)
        model = build(horizon, budget=budget)
        has_choices = any(run.is_split for run in model.runs.values())
        relaxed = has_choices and _relaxed_if_large(model)
        outcome = solve(shop, model, budget.portion(0.3 if relaxed else 0.6 if has_choices else 0.9))
        if outcome.status != "infeasible" or not shop.plans_lateness or LAST_PERIOD in horizon.periods:
            break
    if outcome.status == "infeasible":
        return None
    if not outcome.found:
        raise budget.out_of_time("loading")
    if relaxed or not paths.are_exact(model):
        model = _on_paths(horizon, _Solved(model, outcome), budget)
    bound = None if outcome.bound is None else max(outcome.bound - value(model.delay), 0.0)
    return _read(horizon, model, budget, bound)


def _relaxed_if_large(model: Model) -> bool:
    """Whole numbers on many flows are slow to find, and the paths need finding again in any case."""
    whole = [each for each in model.component_data_objects(Var) if each.is_integer() and not each.is_binary()]
    for variable in whole if len(whole) > FEW_CHOICES else ():
        variable.domain = NonNegativeReals
    return len(whole) > FEW_CHOICES


def _on_paths(horizon: Horizon, flows: _Solved, budget: Budget) -> Model:
    """The same model once more, with whole units and lots on the paths that the flows suggest."""
    found: list[_Solved] = []
    for widely in (False, True):
        if found and budget.left < budget.spent:
            break
        model = build(horizon, budget=None, runs=paths.candidates(flows.model, widely))
        if (outcome := solve(horizon.shop, model, budget.portion(0.85 if widely else 0.6))).found:
            found.append(_Solved(model, outcome))
            (late, cost), (least_late, least) = found[-1].score, flows.score
            if late <= least_late and (cost <= least or budget.proves(cost, least)):
                break
    if not found:
        raise NoPlanError(
            "No plan was found that shares whole lots among the alternatives, though one may exist. "
            "Set a smaller batch, allow a little more capacity, or raise time_limit.",
            proven=False,
        )
    return min(found, key=lambda solved: solved.score).model


def _read(horizon: Horizon, model: Model, budget: Budget, bound: float | None) -> Loading:
    shop, pieces = horizon.shop, paths.pieces(model)
    by_part: dict[str, list[Piece]] = defaultdict(list)
    for piece in pieces:
        by_part[piece.run.part].append(piece)
    loads = loads_of(shop, pieces)
    overtime = work.overtime(model, shop, loads)

    def may_split(run: Run) -> bool:
        """Only where one more lot costs nothing and breaks no limit."""
        times = loads_of(shop, [Piece(run, 1)])
        fixed = bands.any_set(shop.plant.settings.loading) or shop.workers_bind
        if not work.counts_lots(shop, run.part, run.path.stops):
            return True
        if fixed or shop.plant.parts[run.part].lot_cost:
            return False
        if any(
            (most := shop.capacity(s)) is not None and loads[s] + time > most for s, time in times.items()
        ):
            return False
        for station, time in times.items():
            loads[station] += time
        return True

    pegged = Pegging(horizon.needs, lambda part, _needs: by_part[part], may_split)
    terms = _terms(horizon, pegged.pieces) | {"overtime": work.overtime_cost(shop, overtime)}
    tooling = shop.copies_for(_tool_uses(shop, pieces))
    return Loading(
        stage(budget, terms, bound), {}, tooling, tuple(pegged.jobs), tuple(pegged.steps), overtime
    )


def _terms(horizon: Horizon, pieces: Sequence[Piece]) -> dict[str, float]:
    plant, rules = horizon.plant, horizon.plant.settings.loading
    change: dict[tuple[int, str], float] = defaultdict(float)
    for run, units in pieces:
        change[run.finish, run.part] += units * run.path.good
        for component, each in plant.components(run.part).items() if run.wip is None else ():
            change[run.period, component] -= each * units
    new = [piece for piece in pieces if piece.run.wip is None]
    holding = late = 0.0
    for part in horizon.runs.parts:
        level = plant.parts[part].initial_stock
        for period in horizon.periods:
            level += change[period, part] - plant.demand(part, period)
            holding += plant.holding_cost(part, period) * max(level, 0.0) * (period in plant.periods)
            late += -level if level < -1e-6 else 0.0
    return {
        "moves": rules.move_cost * sum(units * run.path.moves for run, units in pieces),
        "holding": holding,
        "lots": sum(
            plant.parts[run.part].lot_cost * -(-units // plant.batch(run.part)) for run, units in new
        ),
        "lateness": (rules.late_cost or 0.0) * late,
    }


def _tool_uses(shop: Shop, pieces: Sequence[Piece]) -> Iterator[tuple[MountKey, int, float]]:
    for run, units in pieces:
        for index, (stop, reaching) in enumerate(zip(run.path.stops, run.path.reaching, strict=False)):
            time = units * reaching * stop.step.time * stop.step.passes
            for station, share in run.stations(index, stop):
                for tool, copies in stop.step.tools if share and station in shop.counts else ():
                    yield (*station, tool), copies, copies * share * time
