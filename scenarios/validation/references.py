"""Checks that each name used in one table is known from another."""

from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter

from cellwright.scenarios.schema.tables import tool_needs
from cellwright.scenarios.validation.consistency import grouped
from cellwright.scenarios.validation.draft import Draft
from cellwright.scenarios.validation.messages import suggestion
from cellwright.scenarios.values import quoted

# Looking for a near miss among thousands of names is slow, so only the first few get one.
MOST_SUGGESTED = 10

_USERS = {
    "machine": ("tool_limits", "skills", "outages", "closures", "changeovers"),
    "tool": ("tool_limits", "outages"),
    "part": ("demand", "parts", "labour", "wip", "components"),
    "worker": ("skills", "labour", "outages", "closures"),
}


def check_references(draft: Draft) -> None:
    used = {"machine": _uses(draft, "routings", "machine"), "tool": _tool_uses(draft)}
    for noun, users in _USERS.items():
        own = f"{noun}s"
        source = own if noun == "worker" or (noun in used and _exists(draft, own)) else "routings"
        if not draft.tables[source].complete:
            continue
        known = used[noun] if source == "routings" and noun in used else _uses(draft, source, noun)
        uses = [(table, noun, _uses(draft, table, noun)) for table in users]
        if noun in used:
            uses.append(("routings", "tools" if noun == "tool" else noun, used[noun]))
        for table, column, names in uses:
            if table == "parts":
                # A component that is bought in may be listed too.
                bought = _uses(draft, "components", "component")
                names = {
                    n: at
                    for n, at in names.items()
                    if n not in bought and draft.tables["components"].complete
                }
            report_unknown(draft, table, column, names, known, f"the {source} table")
    for table in ("demand", "labour", "wip"):
        _names_real_routes(draft, table)


def report_unknown(
    draft: Draft,
    table: str,
    column: str,
    uses: Mapping[str, Sequence[int]],
    known: Collection[str],
    where: str,
) -> None:
    for rank, name in enumerate(name for name in uses if name not in known):
        hint = suggestion(name, known) if rank < MOST_SUGGESTED else ""
        if column == "tools" and any(" " in tool for tool in known):
            hint = "Spaces separate the tools of a step, so write End_mill for End mill in both tables."
        problem = f"{column.removesuffix('s')} {quoted(name)} is not in {where}"
        draft.report(
            table, uses[name], column, problem, hint or "Add it there, mend the name, or delete this row."
        )


def _exists(draft: Draft, table: str) -> bool:
    return bool(draft.rows(table)) or not draft.tables[table].complete


def _uses(draft: Draft, table: str, column: str) -> dict[str, list[int]]:
    rows, name_of = draft.rows(table), attrgetter(column)
    uses = grouped(rows, name_of) if any(map(name_of, rows)) else {}
    return {name: indices for name, indices in uses.items() if name is not None}


def _tool_uses(draft: Draft) -> dict[str, list[int]]:
    uses: dict[str, list[int]] = {}
    for text, indices in _uses(draft, "routings", "tools").items():
        for tool, _ in tool_needs(text):
            uses.setdefault(tool, []).extend(indices)
    return {tool: sorted(indices) for tool, indices in uses.items()}


def _names_real_routes(draft: Draft, table: str) -> None:
    if not any(row.route for row in draft.rows(table)) or not draft.tables["routings"].complete:
        return
    routes: dict[str, dict[str, None]] = {}
    for row in draft.rows("routings"):
        routes.setdefault(row.part, {})[row.route] = None
    for (part, route), indices in grouped(draft.rows(table), attrgetter("part", "route")).items():
        if route is not None and part in routes and route not in routes[part]:
            problem = f"part {quoted(part)} has no route {quoted(route)}"
            draft.report(table, indices, "route", problem, f"Its routes are {', '.join(routes[part])}.")
