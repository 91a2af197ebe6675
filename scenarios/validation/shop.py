"""Checks of work in progress, assemblies, ovens and changeovers."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from operator import attrgetter

from cellwright.scenarios.validation.consistency import grouped
from cellwright.scenarios.validation.draft import Draft, listed
from cellwright.scenarios.validation.messages import suggestion
from cellwright.scenarios.validation.references import MOST_SUGGESTED, report_unknown
from cellwright.scenarios.values import quoted

LONGEST_CYCLE_SHOWN = 12


def check_shop(draft: Draft) -> None:
    _components_have_no_cycle(draft)
    _ovens_have_loads(draft)
    if draft.tables["routings"].complete:
        _wip_is_at_real_steps(draft)
        if draft.tables["parts"].complete:
            _families_are_known(draft)
    if draft.tables["demand"].complete:
        _wip_is_for_real_orders(draft)


def _components_have_no_cycle(draft: Draft) -> None:
    rows = draft.rows("components")
    users: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        users[row.component].append(row.part)
    try:
        TopologicalSorter(users).prepare()
    except CycleError as error:
        cycle = error.args[1]
        links = set(pairwise(cycle))
        indices = [index for index, row in enumerate(rows) if (row.part, row.component) in links]
        first = cycle.index(rows[indices[0]].part)
        names = list(map(quoted, cycle[first:] + cycle[1 : first + 1]))
        names[LONGEST_CYCLE_SHOWN:-1] = ["..."] * (len(names) > LONGEST_CYCLE_SHOWN + 1)
        problem = f"the components form a cycle, in which each part needs the next: {' -> '.join(names)}"
        draft.report("components", indices, "component", problem, "Delete or mend one of these rows.")


def _ovens_have_loads(draft: Draft) -> None:
    rows, table = draft.rows("machines"), draft.tables["machines"]
    ovens = {row.machine for row in rows if row.kind == "oven"}
    for column in ("load", "min_load"):
        if wrong := [i for i, row in enumerate(rows) if getattr(row, column) and row.machine not in ovens]:
            problem = f"machine {quoted(rows[wrong[0]].machine)} has a {column}, which only an oven has"
            heading = table.place(wrong[0], column)[1]
            remedy = (
                f'Set its kind to oven. If the column means something else, add --map "ignore={heading}".'
            )
            draft.report("machines", wrong, column, problem, remedy)
    for index, row in enumerate(rows):
        if row.load and row.min_load and row.min_load > row.load:
            problem = f"{row.min_load} is above the oven's load ({row.load})"
            draft.report("machines", [index], "min_load", problem, "Change one of them.")


def _wip_is_at_real_steps(draft: Draft) -> None:
    wip = draft.rows("wip")
    parts = {row.part for row in wip}
    routes: dict[str, dict[str, dict[int | None, list[float | None]]]] = defaultdict(dict)
    for row in draft.rows("routings") if wip else ():
        if row.part in parts and row.period in (None, 1):
            routes[row.part].setdefault(row.route, {}).setdefault(row.period, []).append(row.step)
    known = {row.part for row in draft.rows("routings")} if wip else set()
    for (part, name, step), indices in grouped(wip, attrgetter("part", "route", "step")).items():
        route = name or next(iter(routes[part]), "")
        if by_period := routes[part].get(route):
            steps = by_period.get(1) or by_period[None]
            numbers = sorted({n if step is None else step for n, step in enumerate(steps, 1)})
            if step not in numbers:
                where = f"route {quoted(route)} of " * (len(routes[part]) > 1)
                shown = ", ".join(f"{number:g}" for number in numbers[:30])
                remedy = f"Give the next step to do, one of {shown}. Finished units are initial_stock."
                draft.report(
                    "wip", indices, "step", f"{where}part {quoted(part)} has no step {step:g}", remedy
                )
        elif part in known and not routes[part]:
            problem = f"part {quoted(part)} has no route in period 1"
            draft.report("wip", indices, "part", problem, "Add routings for that period.")


def _wip_is_for_real_orders(draft: Draft) -> None:
    uses = {order: at for order, at in grouped(draft.rows("wip"), attrgetter("order")).items() if order}
    if not uses:
        return
    ordered: dict[str, set[str]] = defaultdict(set)
    for row in draft.rows("demand"):
        if row.order:
            ordered[row.order].add(row.part)
    report_unknown(draft, "wip", "order", uses, ordered, "the demand table as an open order")
    components = {row.component for row in draft.rows("components")}
    for index, row in enumerate(draft.rows("wip") if draft.tables["components"].complete else ()):
        if row.order in ordered and row.part not in ordered[row.order] and row.part not in components:
            parts = listed(sorted(map(quoted, ordered[row.order])))
            problem = f"order {quoted(row.order)} is for {parts}, not for {quoted(row.part)}"
            draft.report("wip", [index], "order", problem, "Mend it, or leave it blank.")


def _families_are_known(draft: Draft) -> None:
    if not draft.rows("changeovers"):
        return
    stated = {row.part: row.family for row in draft.rows("parts") if row.family}
    families = dict.fromkeys(stated.get(row.part, row.part) for row in draft.rows("routings"))
    families |= dict.fromkeys(stated.values())
    for field, column in (("origin", "from"), ("to", "to")):
        uses = grouped(draft.rows("changeovers"), attrgetter(field))
        for rank, name in enumerate(name for name in uses if name and name not in families):
            hint = suggestion(name, families) if rank < MOST_SUGGESTED else ""
            if name in stated:
                hint = f"That part is of the family {quoted(stated[name])}: name that."
            remedy = hint or "Give its parts that family in the parts table, or mend the name."
            draft.report(
                "changeovers", uses[name], column, f"no part is of the family {quoted(name)}", remedy
            )
