"""The hardening study: the frontier of cost against punctuality, and what the recommended plan changes."""

import math
from collections.abc import Iterator

from cellwright import wording
from cellwright.report import advice
from cellwright.report.blocks import Block, Chart, Notes, Opening, Spec, Step, Table
from cellwright.report.drawing import marks, style
from cellwright.report.opening import opening as of_the_plan
from cellwright.scenarios.results.hardening import Hardening, Option
from cellwright.wording.subject import Subject

OUTCOMES = {
    "already_holds": "The plan already holds",
    "reached": "There is a plan that holds",
    "undecided": "The best plan is too close to call",
    "out_of_reach": "The target is out of reach",
}
NEEDS = {"cost": "Allow more cost", "capacity": "Add working time", "repair_time": "Repair faster"}
LOOKS = {
    "Nominal": marks.marker("diamond", style.INK, 13),
    "Other plans": marks.marker("circle", style.BLUE, 10),
    "Over the cost limit": marks.marker("circle-open", style.MUTED, 10),
    "Recommended": marks.STAR,
}


def opening(subject: Subject, study: Hardening) -> Opening:
    return of_the_plan(subject)._replace(
        job="Hardening", headline=OUTCOMES[study.outcome], sentence=study.sentence
    )


def steps(subject: Subject, study: Hardening) -> Iterator[Step]:
    runs = (
        f"simulation.replications={study.verdict_replications * (4 if study.outcome == 'undecided' else 1)}"
    )
    confirm = subject.command("simulate", *subject.saved_plan, "--set", runs)
    if study.outcome == "undecided":
        yield Step("Run more replications", "The target lies within the best plan's interval.", confirm)
    elif study.changes:
        reason = (
            f"{study.changes[0].sentence} plan.json holds every change, and the floor rules to go with them."
        )
        yield Step("Adopt the recommended plan", reason, confirm)
    for need in (need for need in study.needs if need.kind != "target"):
        command = ""
        if need.kind == "cost" and study.nominal.cost > 0:
            allowed = math.ceil(100 * need.value / study.nominal.cost) / 100
            command = subject.command("harden", "--set", f"harden.max_extra_cost={allowed:g}")
        yield Step(NEEDS[need.kind], need.sentence, command)
    yield advice.find_limits(subject)


def blocks(subject: Subject, study: Hardening) -> Iterator[Block]:
    note = (
        f"The search tried {wording.counted(study.candidates, 'candidate')}. Every figure here comes from "
        f"{wording.counted(study.replications, 'replication')} that it never used. "
        "The table names each point."
    )
    view = _frontier(subject, study)
    yield Chart("frontier", "Cost against units on time", _sentence(study), {"": view}, note)
    yield Notes("What the recommended plan changes", [change.sentence for change in study.changes])
    yield Notes("What would be needed", [need.sentence for need in study.needs])
    yield _table(study)
    yield Notes("Notes", [*study.notes, "The sections below are about the recommended plan."])


def _role(study: Hardening, option: Option) -> str:
    if option.recommended:
        return "Recommended"
    if option == study.nominal:
        return "Nominal"
    return "Other plans" if option.affordable else "Over the cost limit"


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
    if study.rules_share is not None:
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
    lines = [marks.target(study.target_on_time), marks.rule("x", study.cost_limit, "cost limit ", dash="dot")]
    costs = [study.cost_limit, *(option.cost for option in study.frontier)]
    spare = 0.08 * (max(costs) - min(costs)) or 1.0
    across = [min(costs) - spare, max(costs) + spare]
    x = style.axis(f"Cost ({wording.cost_unit(subject.document.plan)})", zeroline=False, range=across)
    return style.figure(traces, x, marks.ON_TIME, 340, shapes=lines)


def _table(study: Hardening) -> Table:
    rows = [
        (
            f"{number}. {wording.capital(option.label)}" + " (recommended)" * option.recommended,
            wording.amount(option.cost),
            f"{option.extra_cost:+z.1%}" if option.extra_cost else "",
            wording.with_span(option.on_time, percent=True),
            wording.amount(option.late_units.mean, 3),
            f"{option.chance_to_hold:.0%}",
        )
        for number, option in enumerate(study.frontier, start=1)
    ]
    runs = wording.counted(study.verdict_replications, "replication")
    sentence = f"The last column says how often a simulation of {runs} would find that the plan holds."
    headings = ("Plan, by what it changes", "Cost", "Extra", "On time", "Late units", "Holds")
    return Table("The plans on the chart", headings, rows, sentence)
