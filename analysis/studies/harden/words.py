"""Actions in the shop's words."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from cellwright.analysis.studies.harden import differences
from cellwright.analysis.studies.harden.candidate import Candidate
from cellwright.optimise.loading.orders.retiming import release_of
from cellwright.optimise.revision import actions, capacity, people, solving, timing
from cellwright.optimise.revision.actions import Action, Rules
from cellwright.optimise.revision.timing import Due, due_of
from cellwright.scenarios.results.hardening import Change, Lever
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.settings import Dispatch
from cellwright.scenarios.wording import Times, amount, listed, share

MOST_IN_NAME = 3


class Words(NamedTuple):
    lever: Lever
    name: str
    """It can follow "with"."""
    sentence: str
    details: tuple[Change, ...] = ()


class Case(NamedTuple):
    plant: Plant
    before: Plan
    after: Plan


def describe(plant: Plant, action: Action, before: Plan, after: Plan) -> Words:
    return _WORDS[type(action)](action, Case(plant, before, after))


def name_of(plant: Plant, nominal: Plan, candidate: Candidate) -> str:
    rules_last = sorted(candidate.recipe, key=lambda action: isinstance(action, Rules))
    names = [describe(plant, action, nominal, candidate.plan).name for action in rules_last]
    return listed(names if len(names) <= MOST_IN_NAME else [*names[: MOST_IN_NAME - 1], "more"])


def rule_words(rule: Dispatch) -> str:
    return f"{differences.DISPATCH_WORDS.get(rule, 'the next lot by another rule')} (dispatch {rule})"


def _rules(action: Rules, case: Case) -> Words:
    before = case.before.control
    after = action.applied(case.plant, case.before).control
    said = " ".join(differences.rules(before, after)) if before and after else ""
    if isinstance(action, actions.Rerouting):
        return Words("rules", "rerouting" if after and after.reroute else "no rerouting", said)
    other = before and after and before.dispatch != after.dispatch
    return Words(
        "rules", f"dispatch by {after.dispatch}" if after and other else "another release rule", said
    )


def _loading(action: Action, case: Case) -> Words:
    plant, before, after = case
    found: dict[Lever, Iterable[str]] = {
        "copies": differences.copies(before, after) if isinstance(action, solving.NewDesign) else (),
        "stock": differences.stock(before, after),
        "routing": differences.routing(before, after),
        "load": differences.load(plant, before, after),
        "tools": differences.tools(before, after),
    }
    changes = tuple(Change(lever=lever, sentence=text) for lever, texts in found.items() for text in texts)
    names = {"copies": "a line with more machines", "stock": "building ahead", "routing": "other routes"}
    if sum(row.quantity for row in after.inventory) <= sum(row.quantity for row in before.inventory):
        names["stock"] = "other stock"
    ahead, rerouted = differences.units_moved(before, after)
    sizes = {"copies": float("inf"), "stock": ahead, "routing": rerouted}
    main = sorted((c for c in changes if c.lever in names), key=lambda change: -sizes[change.lever])
    if not main:
        return Words(
            "routing", "a new loading", "Shift fractions of units between routes or periods.", changes
        )
    name = " and ".join(dict.fromkeys(names[change.lever] for change in main))
    return Words(main[0].lever, name, " ".join(change.sentence for change in main), changes)


def _staffing(_action: Action, case: Case) -> Words:
    return Words("operators", "more operators", " ".join(differences.operators(case.before, case.after)))


def _where(machine: str, cell: str) -> str:
    return f"{machine} in cell {cell}" if cell else machine


def _copies(action: capacity.Copies, _case: Case) -> Words:
    more = [f"{'another' if n == 1 else f'{n:g} more'} {_where(*key)}" for key, n in action.amounts]
    return Words("copies", listed(more) if len(more) < 3 else "more machines", f"Buy {listed(more)}.")


def _overtime(action: capacity.ExtraHours, case: Case) -> Words:
    times, hours = Times.of(case.plant), defaultdict[str, dict[int, float]](dict)
    copies = {(row.machine, row.cell * case.after.splits_machines): row.count for row in case.after.stations}
    for (machine, cell, worker, period), time in action.amounts:
        several = (case.plant.workers[worker].count if worker else copies.get((machine, cell), 1)) > 1
        hours["each " * several + (worker or _where(machine, cell))][period] = time
    groups: dict[str, list[str]] = defaultdict(list)
    for who, own in hours.items():
        periods: dict[str, list[int]] = defaultdict(list)
        for period, time in own.items():
            periods[times.duration(time)].append(period)
        groups[
            "; ".join(f"{time} {_in_periods(case.plant, found)}" for time, found in periods.items())
        ].append(who)
    said = " ".join(f"Work overtime on {listed(names)}: {when}." for when, names in groups.items())
    # Operators stay for the same hours as their machines.
    of_machines = sum(time for key, time in action.amounts if key[0])
    whole = times.duration(of_machines or sum(time for _, time in action.amounts))
    return Words("overtime", f"{whole} of overtime" + f" on {listed(hours)}" * (len(hours) < 3), said)


def _in_periods(plant: Plant, periods: list[int]) -> str:
    times = Times.of(plant)
    if len(periods) == 1:
        return f"in {times.period(periods[0], article=True)}"
    each = f"a {times.period_noun}"
    if len(periods) == len(plant.periods):
        return each
    first, last = (times.period(period, article=True) for period in (periods[0], periods[-1]))
    if periods == list(range(periods[0], periods[-1] + 1)):
        return f"{each} from {first} to {last}"
    return f"{each} in {listed(times.period(period, article=True) for period in periods)}"


def _shifts(action: capacity.Shifts, _case: Case) -> Words:
    who = listed(machine or worker for (machine, worker), _ in action.amounts[::-1])
    return Words("shifts", f"another shift for {who}", f"Add a shift to each working day of {who}.")


def _tools(action: capacity.Tools, _case: Case) -> Words:
    bought = listed(f"{n:g} more of {tool}" for (tool,), n in action.amounts)
    spares = listed(f"{'a' if n == 1 else f'{n:g}'} spare {tool}" for (tool,), n in action.amounts)
    return Words("tools", spares if len(action.amounts) < 3 else "spare tools", f"Buy {bought}.")


def _spares(_action: Action, case: Case) -> Words:
    said = " ".join(differences.tools(case.before, case.after)) or "Mount spare tools in the free slots."
    return Words("tools", "more tools mounted", said)


def _hiring(action: people.Hiring, _case: Case) -> Words:
    heads: dict[str, float] = defaultdict(float)
    for (worker, _), n in action.amounts:
        heads[worker] += n
    more = listed(f"{n:g} more like {worker}" for worker, n in heads.items())
    machines = listed(dict.fromkeys(machine for (_, machine), _ in action.amounts if machine))
    return Words(
        "operators",
        f"hiring {more}",
        f"Hire {more}" + (f", first of all for {machines}." if machines else "."),
    )


def _training(action: people.Training, _case: Case) -> Words:
    pairs = listed(f"{worker} on {machine}" for (worker, machine), _ in action.amounts)
    return Words(
        "training", f"training {pairs}" if len(action.amounts) < 3 else "training", f"Train {pairs}."
    )


def _ahead(action: timing.BuildAhead, case: Case) -> Words:
    parts = [part for (part,), _ in action.amounts]
    whose = (
        "each part's"
        if len(parts) == len({row.part for row in case.after.production})
        else f"{listed(parts)}'s"
    )
    most = share(min(max(n for _, n in action.amounts), 1), 0)
    early = f"a {Times.of(case.plant).period_noun} early"
    said = f"Make up to {most} of {whose} quantities {early}, where there is room."
    return Words("stock", f"building {most} ahead", said)


def _lots(action: timing.SmallerLots, case: Case) -> Words:
    sizes = {
        part: [job.batch for job in case.after.jobs if job.part == part and not job.in_progress]
        for (part,), _ in action.amounts
    }
    every = [size for own in sizes.values() for size in own] or [0]
    name = f"lots of {_span(min(every), max(every))}"
    return Words("lots", name, f"Make {listed(sizes)} in {name}.")


def _span(least: float, most: float) -> str:
    return amount(most) if least == most else f"{amount(least)} to {amount(most)}"


def _earlier(_action: Action, case: Case) -> Words:
    plant, first = case.plant, list[dict[Due, float]]()
    for plan in (timing.in_jobs(plant, case.before), case.after):
        first.append({})
        for job in (job for job in plan.jobs if not job.in_progress):
            key = due_of(job.part, job.due)
            first[-1][key] = min(first[-1].get(key, float("inf")), release_of(plant, job))
    gaps = {key: gap for key, at in first[1].items() if (gap := first[0].get(key, at) - at) > 1e-9}
    times = [Times.of(plant).elapsed(pick(gaps.values(), default=0.0)) for pick in (min, max)]
    by = times[1] if times[0] == times[1] else f"up to {times[1]}"
    said = f"Release {_orders(plant, gaps) or 'work'} earlier, by {by}."
    return Words("release", f"earlier release ({by})", said)


def _expediting(action: timing.Expediting, case: Case) -> Words:
    orders = _orders(case.plant, dict(action.amounts))
    name = f"priority for {orders if len(action.amounts) < 3 else 'late orders'}"
    return Words("priorities", name, f"Give priority to {orders}.")


def _deferring(action: timing.Deferring, case: Case) -> Words:
    orders = _orders(case.plant, dict(action.amounts))
    said = f"Let all other work go ahead of {orders}, which is likely to be late anyway."
    return Words("priorities", f"putting {orders if len(action.amounts) < 3 else 'late orders'} last", said)


def _orders(plant: Plant, dues: Iterable[Due]) -> str:
    chosen, times = set(dues), Times.of(plant)
    lines = [line for line in plant.orders if due_of(line.part, line.due) in chosen]
    parts = dict.fromkeys(line.part for line in lines)
    if len(lines) > 2 and len(lines) == sum(line.part in parts for line in plant.orders):
        return "all work" if len(lines) == len(plant.orders) else f"all work on {listed(parts)}"
    named = plant.has_orders and all(plant.scenario.demand[line.line - 1].order for line in lines)
    names = dict.fromkeys(
        line.order
        if named
        else f"{line.part} for {times.day(line.due) if plant.dated else times.period(line.period)}"
        for line in lines
    )
    if len(names) > 8 and 2 * len(lines) > len(plant.orders):
        noun = "order lines" if plant.has_orders else "quantities"
        return f"{len(lines):,} of the {len(plant.orders):,} {noun}"
    return listed(names)


_WORDS: dict[type[Action], Callable[[Any, Case], Words]] = {
    actions.Sequencing: _rules,
    actions.Rerouting: _rules,
    solving.NewDesign: _loading,
    solving.NewLoading: _loading,
    solving.NewStaffing: _staffing,
    capacity.Copies: _copies,
    capacity.ExtraHours: _overtime,
    capacity.Shifts: _shifts,
    capacity.Tools: _tools,
    capacity.Spares: _spares,
    people.Hiring: _hiring,
    people.Training: _training,
    timing.BuildAhead: _ahead,
    timing.SmallerLots: _lots,
    timing.EarlierRelease: _earlier,
    timing.Expediting: _expediting,
    timing.Deferring: _deferring,
}
