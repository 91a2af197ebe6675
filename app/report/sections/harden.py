"""The hardening study: what to do, at what price and gain, and the frontier of cost against punctuality."""

from collections.abc import Iterator

from cellwright import wording
from cellwright.report import advice
from cellwright.report.blocks import Block, Chart, Notes, Opening, Spec, Step, Table
from cellwright.report.drawing import marks, style
from cellwright.report.opening import opening as of_the_plan
from cellwright.scenarios.results.hardening import Hardening, Option
from cellwright.wording import hardening
from cellwright.wording.subject import Subject

OUTCOMES = {
    "already_holds": "The plan already holds",
    "reached": "There is a plan that holds",
    "undecided": "The best plan is too close to call",
    "out_of_reach": "The target is out of reach",
}
NEEDS = {"cost": "Allow more money", "capacity": "Add working time", "repair_time": "Repair faster"}
MOST_STEPS = 3
LOOKS = {
    "Nominal": marks.marker("diamond", style.INK, 13),
    "Other plans": marks.marker("circle", style.BLUE, 10),
    "Beyond the limit": marks.marker("circle-open", style.MUTED, 10),
    "Recommended": marks.STAR,
}


def opening(subject: Subject, study: Hardening) -> Opening:
    return of_the_plan(subject)._replace(
        job="Hardening", headline=OUTCOMES[study.outcome], sentence=study.sentence
    )


def steps(subject: Subject, study: Hardening) -> Iterator[Step]:
    for action in study.actions[:MOST_STEPS]:
        gain = f" It gains {wording.points_with_span(action.gain, 'points')}." if action.gain else ""
        reason = f"{action.sentence}{gain} Price: {hardening.price(action)}. {action.unpriced}"
        yield Step(wording.capital(action.name), reason.rstrip())
    confirm = ("simulate", *subject.saved_plan)
    if study.outcome == "undecided":
        more = subject.command(*confirm, "--set", f"simulation.replications={4 * study.replications}")
        yield Step("Make more runs", "The target lies within the best plan's interval.", more)
    elif study.changes:
        reason = "plan.json holds every change, and the floor rules to go with them."
        yield Step("Adopt the recommended plan", reason, subject.command(*confirm))
    for need in (need for need in study.needs if need.kind != "target"):
        command = subject.command("harden", "--set", need.setting) if need.setting else ""
        yield Step(NEEDS[need.kind], need.sentence, command)
    yield from (Step("Get a price", what_if.sentence) for what_if in study.what_ifs[:1])
    yield advice.find_limits(subject)


def blocks(subject: Subject, study: Hardening) -> Iterator[Block]:
    if study.actions:
        yield _actions(study)
    else:
        yield Notes("What the recommended plan changes", [change.sentence for change in study.changes])
    note = f"{hardening.method(study)} The table names each point."
    yield Chart(
        "frontier", "Cost against units on time", _sentence(study), {"": _frontier(subject, study)}, note
    )
    yield _table(study)
    if study.what_ifs:
        yield _what_ifs(study)
    yield Notes("What would be needed", [need.sentence for need in study.needs])
    notes = [*filter(None, [study.cost_basis]), *study.notes]
    yield Notes("Notes", [*notes, "The sections below are about the recommended plan."])


def _actions(study: Hardening) -> Table:
    rows = [
        (
            f"{number}. {action.sentence} {action.unpriced}".rstrip(),
            hardening.price(action),
            hardening.gain(action),
            wording.share(action.on_time.mean) if action.on_time else "",
        )
        for number, action in enumerate(study.actions, start=1)
    ]
    sentence = (
        "The most gain for the money comes first. Each price and gain is on top of the actions above it."
    )
    return Table("What to do", ("Action", "Price", "Points gained", "On time"), rows, sentence)


def _what_ifs(study: Hardening) -> Table:
    rows = [
        (
            row.action,
            row.column,
            wording.points_with_span(row.gain),
            wording.share(row.on_time.mean),
            "none" if row.best_buy_below is None else f"{wording.amount(row.best_buy_below, 3)} {row.per}",
        )
        for row in study.what_ifs
    ]
    headings = ("What if", "Its price goes in", "Points gained", "On time", "Best buy below")
    return Table(
        "Levers with no price", headings, rows, "These are not used until they have a price.", names=2
    )


def _role(study: Hardening, option: Option) -> str:
    if option.recommended:
        return "Recommended"
    if option == study.nominal:
        return "Nominal"
    return "Other plans" if option.affordable else "Beyond the limit"


def _sentence(study: Hardening) -> str:
    before, after = study.nominal, study.recommended
    if before.recommended:
        return f"The nominal plan is the one to keep, with {wording.share(after.on_time.mean)} on time."
    saved = wording.with_span(study.late_units_saved, digits=3)
    sentence = (
        f"The recommended plan takes the share on time from {wording.share(before.on_time.mean)} to "
        f"{wording.share(after.on_time.mean)}, and the cost from {wording.amount(before.cost)} to "
        f"{wording.amount(after.cost)}. That is {saved} fewer late units."
    )
    if study.rules_share:
        sentence += f" Dispatch and release rules alone give {study.rules_share:z.0%} of that."
    return sentence


def _frontier(subject: Subject, study: Hardening) -> Spec:
    numbered = dict(enumerate(study.frontier, start=1))
    unbeaten = [
        option
        for option in study.frontier
        if not any(o.cost <= option.cost and o.on_time.mean > option.on_time.mean for o in study.frontier)
    ]
    steps = {
        "mode": "lines",
        "line": {"color": style.MID_BLUE, "width": 2, "shape": "hv"},
        "hoverinfo": "skip",
    }
    traces = [marks.dots([o.cost for o in unbeaten], [o.on_time.mean for o in unbeaten], [], **steps)]
    for role, look in LOOKS.items():
        if options := {n: option for n, option in numbered.items() if _role(study, option) == role}:
            shares = [option.on_time for option in options.values()]
            tips = [
                f"{n}. {o.label}\ncost {wording.amount(o.cost)}"
                f"\n{wording.with_span(o.on_time, percent=True)} on time"
                for n, o in options.items()
            ]
            dots = marks.dots([o.cost for o in options.values()], [e.mean for e in shares], tips, name=role)
            named = {
                "mode": "markers+text",
                "text": [f" {n}" for n in options],
                "textposition": "bottom right",
            }
            traces.append(dots | named | {"marker": look, "error_y": marks.whiskers(shares, style.GREY)})
    lines, costs = [marks.target(study.target_on_time)], [option.cost for option in study.frontier]
    if study.budget is None:
        # A budget limits whole prices, of which a cost holds only a part, so it has no place on this axis.
        lines.append(marks.rule("x", study.cost_limit, "cost limit ", dash="dot"))
        costs.append(study.cost_limit)
    spare = 0.08 * (max(costs) - min(costs)) or 1.0
    across = [min(costs) - spare, max(costs) + spare]
    x = style.axis(f"Cost ({wording.cost_unit(subject.document.plan)})", zeroline=False, range=across)
    return style.figure(traces, x, marks.ON_TIME, 340, shapes=lines)


def _table(study: Hardening) -> Table:
    rows = [
        (
            f"{number}. {wording.capital(option.label)}" + " (recommended)" * option.recommended,
            wording.amount(option.cost if option.running_cost is None else option.running_cost),
            wording.amount(option.purchases) if option.purchases else "",
            wording.amount(option.cost) + (f" ({option.extra_cost:+z.1%})" if option.extra_cost else ""),
            wording.with_span(option.on_time, percent=True),
            wording.amount(option.late_units.mean, 3),
            hardening.chance(option),
        )
        for number, option in enumerate(study.frontier, start=1)
    ]
    sentence = "The cost is the running cost, and what is written off of the purchases within this plan."
    headings = (
        "Plan, by what it changes",
        "Running cost",
        "Purchases",
        "Cost",
        "On time",
        "Late units",
        "Holds",
    )
    return Table("The plans on the chart", headings, rows, sentence)
