"""The plan: what it costs, and what it makes when and on which route."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import Block, Chart, Spec, Table, shortlisted
from cellwright.report.drawing import marks, style
from cellwright.report.sections import resources
from cellwright.scenarios.results.plan import Plan
from cellwright.wording import plans
from cellwright.wording.subject import Subject

ROUTE_COLOURS = (style.BLUE, style.MID_BLUE, style.PALE_BLUE)


def blocks(subject: Subject) -> Iterator[Block]:
    plan = subject.document.plan
    if plan is None or plan.loading is None:
        return
    yield from _cost(subject, plan)
    if plan.production:
        yield from _routing_mix(plan)
        yield _production(subject, plan)
    yield from _stock(subject, plan)
    yield from resources.operators(subject, plan)
    yield from resources.magazines(subject, plan)
    yield from _proof(plan)


def _cost(subject: Subject, plan: Plan) -> Iterator[Chart]:
    priced, simulation = wording.priced_stages(plan), subject.document.simulation
    terms = wording.totals(
        ((name, t), cost) for name, stage in priced.items() for t, cost in stage.terms.items()
    )
    realised = {row.term: row.realised for row in simulation.costs} if simulation else {}
    if not any(terms.values()) or not plans.has_cost(plan):
        return
    arose = {key for key, cost in realised.items() if cost.mean}
    terms = {key: cost for key, cost in terms.items() if cost or ".".join(key) in arose}
    names, costs = [wording.term_name(term) for _, term in terms], list(terms.values())
    # At a bar's end, the figure would collide with the floor's mark.
    rows = naming.labels((f"{n}: {wording.amount(cost)}" for n, cost in zip(names, costs, strict=True)), 40)
    tips = [f"{name}: {wording.amount(cost, 6)} planned" for name, cost in zip(names, costs, strict=True)]
    traces = [marks.bars(rows, costs, tips)]
    sentence = f"The plan costs {wording.amount(plan.cost, 6)}, {wording.proof(priced.values(), plan)}."
    sentence += f" {basis}" if (basis := plans.cost_basis(plan)) else ""
    sentence += f" It pays for shifts: {plans.extra_shifts(plan)}." if plan.extra_shifts else ""
    sentence += f" Purchases come to {plans.purchases(plan)}." if plan.purchases else ""
    sentence += f" The largest term is {names[0].lower()}, at {wording.amount(costs[0])}."
    met = {row: realised[key] for row, key in zip(rows, map(".".join, terms), strict=True) if key in realised}
    if met:
        tips = [f"{row} planned, {wording.with_span(cost)} on the floor" for row, cost in met.items()]
        floor = marks.dots([cost.mean for cost in met.values()], list(met), tips, name="On the floor")
        traces = [traces[0] | {"name": "Planned"}, floor | {"error_x": marks.whiskers(list(met.values()))}]
    if met and len(met) == len(terms):
        sentence += f" On the floor the whole comes to {wording.with_span(realised['total'])}."
    reach = max([*costs, *(cost.high for cost in met.values())])
    x = style.axis(f"Cost ({wording.cost_unit(plan)})", range=[min(0, *costs), 1.05 * reach])
    yield Chart("cost", "Cost by term", sentence, {"": marks.row_chart(traces, rows, "", x)}, half=True)


def _proof(plan: Plan) -> Iterator[Table]:
    stages = wording.stages(plan)
    rows = [
        (
            f"{name.capitalize()} ({stage.method.replace('_', ' ')})",
            wording.amount(stage.objective, 6),
            "unknown" if stage.bound is None else wording.amount(stage.bound, 6),
            "unknown" if stage.gap is None else f"{stage.gap:.2%}",
            "yes" if stage.status == "optimal" else "no",
        )
        for name, stage in stages.items()
    ]
    sentence = "No plan can do better than a stage's bound; the gap is the most that could still be gained."
    if plan.design.method == "families":
        sentence += " The design's objective scores the cells, and is no part of the cost."
    if rows:
        headings = ("Stage", "Objective", "Bound", "Gap", "Proven")
        yield Table("How near the best it is", headings, rows, sentence, folded=True)


def _routing_mix(plan: Plan) -> Iterator[Chart]:
    offered = wording.totals((row.part, 1) for row in plan.families)
    mix: dict[str, dict[str, float]] = defaultdict(dict)
    for (part, route), units in wording.totals(
        ((r.part, r.route), r.quantity) for r in plan.production
    ).items():
        mix[part][route] = units
    if all(offered.get(part, 1) == 1 for part in mix):
        return
    parts = sorted(mix, key=lambda part: (len(mix[part]) == 1, -sum(mix[part].values())))
    split = [part for part in parts if len(mix[part]) > 1]

    def draw(shown: Sequence[str]) -> Spec:
        rows, traces = dict(zip(shown, naming.labels(shown), strict=True)), []
        for rank in range(max(len(mix[part]) for part in shown)):
            used = [(part, *list(mix[part].items())[rank]) for part in shown if rank < len(mix[part])]
            tips = [f"{part} on route {route}: {wording.amount(units)} units" for part, route, units in used]
            bars = marks.bars([rows[part] for part, _, _ in used], [units for *_, units in used], tips)
            names = [f"route {route}" if len(route) <= 2 else naming.shortened(route) for _, route, _ in used]
            traces.append(bars | marks.segments(names, ROUTE_COLOURS[rank % len(ROUTE_COLOURS)]))
        x = style.axis("Units made, by route")
        return marks.row_chart(traces, list(rows.values()), "Part", x, **marks.STACKED)

    sentence = (
        f"The plan uses more than one route for {len(split)} of {wording.counted(len(parts), 'part')}."
        if split
        else "Each part keeps to one of its routes throughout."
    )
    views = shortlisted(parts, draw, "split or largest")
    yield Chart("routing_mix", "Routing mix", sentence, views, half=True)


def _production(subject: Subject, plan: Plan) -> Chart:
    routes = wording.totals((part, 1) for part, _ in {(row.part, row.route) for row in plan.production})
    made = {
        (f"{row.part}/{row.route}" if routes[row.part] > 1 else row.part, row.period): row.quantity
        for row in plan.production
    }
    periods = wording.totals((row.period, row.quantity) for row in plan.production)
    period, most = wording.first(periods)
    # Jobs count in the period of their release, and include what will be scrapped.
    verb, what = ("starts", "units started") if plan.jobs else ("makes", "units made")
    sentence = f"The plan {verb} {wording.counted(sum(periods.values()), 'unit')} of "
    sentence += wording.counted(len(routes), "part")
    sentence += (
        f", the most in {subject.times.period(period, True)} ({wording.amount(most)})."
        if len(periods) > 1
        else "."
    )
    if started := sum(job.quantity for job in plan.jobs if job.in_progress):
        sentence += f" That includes the {wording.amount(started)} on the floor at the start."
    sentence += "" if plan.inventory else " It holds no stock."
    noun = "Part/route" if max(routes.values()) > 1 else "Part"
    views = _units_grid(subject, made, noun, what)
    return Chart("production", wording.capital(what), sentence, views, half=len(subject.periods) <= 8)


def _stock(subject: Subject, plan: Plan) -> Iterator[Chart]:
    # Jobs are in whole units, so a fraction is only their expected scrap.
    stock = ((row, round(row.quantity) if plan.jobs else row.quantity) for row in plan.inventory)
    held = {(row.part, row.period): units for row, units in stock if units}
    if not held:
        return
    period, most = wording.first(wording.totals((period, units) for (_, period), units in held.items()))
    parts = wording.totals((part, units) for (part, _), units in held.items())
    sentence = (
        f"Stock peaks at {wording.counted(most, 'unit')} as {subject.times.period(period, True)} ends. "
        f"Largest first, it is held for {wording.listed(parts)}."
    )
    views = _units_grid(subject, held, "Part", "units in stock")
    yield Chart("stock", "Units in stock", sentence, views, half=len(subject.periods) <= 8)


def _units_grid(
    subject: Subject, units: Mapping[tuple[str, int], float], noun: str, what: str
) -> dict[str, Spec]:
    scale = marks.colour_scale(style.BLUES, wording.capital(what), max(units.values()))
    cells = {
        (name, period): marks.Square(
            n, wording.amount(n, 3), f"{name}, {subject.times.period(period)}: {wording.amount(n)} {what}"
        )
        for (name, period), n in units.items()
    }
    ranked = list(wording.totals((name, value) for (name, _), value in units.items()))
    return shortlisted(
        ranked,
        lambda shown: marks.period_grid(
            naming.in_order(shown), subject.periods, cells, noun, scale, times=subject.times
        ),
        "largest",
    )
