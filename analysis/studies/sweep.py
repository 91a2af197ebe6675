"""One setting or table value over a range, and the Pareto front of the weighted loading."""

import math
from collections.abc import Iterator, Sequence

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.money import Bill, bill, cost_basis, fewest_owned, owned
from cellwright.analysis.studies.planning import Attempt, differ_on_the_floor, planned, status_of
from cellwright.analysis.studies.values import HOW, Value, parse_values
from cellwright.analysis.studies.variants import varied
from cellwright.optimise.loading.weighted.front import front_terms, pareto_front
from cellwright.optimise.planner import make_plan
from cellwright.scenarios import wording
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.findings import Sweep, SweepPoint
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario


def sweep(
    scenario: Scenario,
    key: str,
    values: str | Sequence[Value],
    pool: Pool,
    simulate: bool = False,
    design_only: bool = False,
) -> Document:
    """Plan for each value of `key`. The document's plan is that of the scenario as it stands.

    A key that only the floor reads is simulated without being asked, as the costs would all be the same.
    So is any key of a dated scenario.
    """
    values = parse_values(values) if isinstance(values, str) else list(values)
    if not values:
        raise InputError(Fault(f"there are no values of {key} to try", HOW))
    if simulate and design_only:
        raise InputError(
            Fault("cells alone cannot be simulated", "Sweep the whole plan, or do not simulate.")
        )
    variants = [changed(scenario, {key: value}) for value in values]
    nominal, *attempts = planned([scenario, *variants], pool, design_only)
    if all(attempt.plan is None and attempt.failure == "refused" for attempt in attempts):
        attempts[0].plan_or_raise(f"{key} = {values[0]}")
    plans = {n: attempt.plan for n, attempt in enumerate(attempts) if attempt.plan}
    at_hand = owned(nominal.plan) if nominal.plan else fewest_owned(plans.values())
    cases = {n: (plant := Plant(variants[n]), plan, bill(plant, plan, at_hand)) for n, plan in plans.items()}
    points = [
        _point(value, attempt, nominal.plan, cases[n][2] if n in cases else None)
        for n, (value, attempt) in enumerate(zip(values, attempts, strict=True))
    ]
    # Lateness is what an order book is about, and its plans often cost nothing.
    if simulate or (not design_only and (differ_on_the_floor(variants) or Plant(scenario).dated)):
        points = [_simulated(*case, pool) for case in zip(points, variants, attempts, strict=True)]
    basis = "" if design_only else cost_basis(list(cases.values()), varied(variants))
    section = Sweep(
        sentence=" ".join(filter(None, [*_findings(key, points, design_only), basis])),
        cost_basis=basis,
        key=key,
        points=tuple(points),
        notes=tuple(_notes(points, Plant(scenario).loading_method == "orders")),
    )
    return Document(plan=nominal.plan, sweep=section)


def pareto(scenario: Scenario, terms: Sequence[str] | None, pool: Pool, simulate: bool = False) -> Document:
    """The plans that no other beats on both of two weighted terms. The document's plan is as in `sweep`."""
    first, second = front_terms(scenario, terms)
    nominal = pool.call(make_plan, scenario)
    points = []
    for number, plan in enumerate(pool.call(pareto_front, scenario, (first, second)), start=1):
        routes = dict.fromkeys(f"{row.part}:{row.route}" for row in plan.production)
        point = _point(number, Attempt(plan=plan), nominal).model_copy(update={"routes": " ".join(routes)})
        points.append(_simulated(point, scenario, Attempt(plan=plan), pool) if simulate else point)
    sentence = " ".join([_trade(points, first, second), *_on_the_floor("point", points)])
    return Document(
        plan=nominal, sweep=Sweep(sentence=sentence, pareto=(first, second), points=tuple(points))
    )


def _point(value: Value, attempt: Attempt, nominal: Plan | None, own: Bill | None = None) -> SweepPoint:
    plan = attempt.plan
    if plan is None:
        return SweepPoint(value=value, status=attempt.failure, reason=attempt.reason)
    terms = {
        f"{name}.{term}": amount
        for name, stage in plan.stages.items()
        if stage.terms
        for term, amount in {"objective": stage.objective, **stage.terms}.items()
    }
    # The score of one design says nothing of another's under other weights.
    base = nominal.cost if nominal and nominal.loading else 0.0
    cost = own.cost if own else plan.cost
    return SweepPoint(
        value=value,
        status=status_of(plan),
        cost=cost if plan.loading else plan.design.objective,
        purchases=own.purchases if own and plan.loading else None,
        running_cost=own.running_cost if own and plan.loading else None,
        change=round(cost / base - 1, 9) + 0.0 if base else None,
        cells=len({row.cell for row in plan.stations if row.period == 1}),
        terms=terms,
    )


def _simulated(point: SweepPoint, scenario: Scenario, attempt: Attempt, pool: Pool) -> SweepPoint:
    from cellwright.analysis.experiment import simulate_plan
    from cellwright.analysis.statistics.verdict import on_parts

    if attempt.plan is None:
        return point
    try:
        simulation = simulate_plan(scenario, attempt.plan, pool, remedies=False)
    except InputError as error:
        return point.model_copy(update={"reason": str(error)})
    metrics = {name: value for name, value in simulation.metrics.items() if name in SweepPoint.model_fields}
    reason = on_parts(simulation.parts) or None
    return point.model_copy(update={"verdict": simulation.verdict, "reason": reason, **metrics})


def _findings(key: str, points: Sequence[SweepPoint], design_only: bool) -> Iterator[str]:
    costs = {point.value: point.cost for point in points if point.cost is not None}
    what = "design's objective" if design_only else "cost"
    if costs:
        least, most = min(costs, key=costs.__getitem__), max(costs, key=costs.__getitem__)
        low, high = wording.amount(costs[least], 5), wording.amount(costs[most], 5)
        if math.isclose(costs[least], costs[most], rel_tol=1e-6):
            yield f"The {what} is {low} at {key} = {_spans(points, list(costs))}."
        else:
            yield f"The {what} runs from {low} at {key} = {least} to {high} at {most}."
    if bought := [point for point in points if point.purchases]:
        dearest = max(bought, key=lambda point: point.purchases or 0.0)
        price, running = (
            wording.amount(money or 0.0, 5) for money in (dearest.purchases, dearest.running_cost)
        )
        yield f"At {dearest.value} it has purchases of {price}, beside a running cost of {running}."
    for status, outcome in (
        ("infeasible", "No plan exists"),
        ("out_of_time", "No plan was found in time"),
        ("refused", "The scenario is refused"),
    ):
        if values := [point.value for point in points if point.status == status]:
            yield f"{outcome} at {'' if costs else f'{key} = '}{_spans(points, values)}."
    yield from _on_the_floor("", points)


def _on_the_floor(noun: str, points: Sequence[SweepPoint]) -> Iterator[str]:
    shares = [point.on_time.mean for point in points if point.on_time]
    if not shares:
        return
    low, high = wording.share(min(shares)), wording.share(max(shares))
    held = [point.value for point in points if point.verdict == "holds"]
    where = f"holds at {f'{noun} {_spans(points, held)}'.strip()}" if held else "is not shown to hold at any"
    spread = low if low == high else f"{low} to {high}"
    yield f"On the floor, {spread} of units are on time, and the plan {where}."


def _spans(points: Sequence[SweepPoint], chosen: Sequence[Value]) -> str:
    """The chosen values, with three or more numbers in a row shortened to the first and the last."""
    runs: list[list[Value]] = [[]]
    for point in points:
        if point.value in chosen:
            runs[-1].append(point.value)
        else:
            runs.append([])
    words: list[str] = []
    for run in runs:
        numbers = all(not isinstance(value, str) or value.startswith("*") for value in run)
        words += [f"{run[0]} to {run[-1]}"] if numbers and len(run) > 2 else map(str, run)
    return wording.listed(words)


def _trade(points: Sequence[SweepPoint], first: str, second: str) -> str:
    if len(points) == 1:
        return f"One plan is best on both {first} and {second}, so there is nothing to trade."
    (x1, x2), (y1, y2) = (
        [wording.amount(point.terms[f"loading.{term}"]) for point in (points[0], points[-1])]
        for term in (first, second)
    )
    best = min(points, key=lambda point: point.cost or 0.0)
    dearer = f", {best.change:.1%} above the best plan on all five terms" if best.change else ""
    return (
        f"{len(points)} plans are on the front: as {first} rises from {x1} to {x2}, {second} falls from "
        f"{y1} to {y2}. Point {best.value} costs least{dearer}."
    )


def _notes(points: Sequence[SweepPoint], scheduled: bool) -> Iterator[str]:
    if unproven := [point.value for point in points if point.status == "feasible"]:
        why = "orders are scheduled by rules" if scheduled else "a longer time_limit may change those rows"
        yield f"Not proven best at {_spans(points, unproven)}; {why}."
