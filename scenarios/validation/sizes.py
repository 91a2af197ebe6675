"""Sizes that are each allowed, but together would exhaust memory or time."""

from operator import attrgetter, countOf

from cellwright.scenarios.errors import Fault
from cellwright.scenarios.validation.draft import Draft

MOST_COPIES = 50_000
"""Of all machines together, and of all workers."""
MOST_BY_PERIOD = 1_000_000
"""Parts, tools, machine copies or people, times periods."""
MOST_STEPS_BY_PERIOD = 20_000_000


def check_sizes(draft: Draft, periods: int) -> None:
    routings = draft.rows("routings")
    counts = dict.fromkeys(map(attrgetter("machine"), routings), 1) | _counts(draft, "machines")
    copies = {"machines": sum(counts.values()), "workers": sum(_counts(draft, "workers").values())}
    for table, total in copies.items():
        if total > MOST_COPIES:
            problem = f"the counts add up to {total:,}, more than the limit of {MOST_COPIES:,}"
            draft.faults.append(
                Fault(problem, "Check that the column holds numbers of copies.", table, None, "count")
            )
            return
    for noun, size, limit in (
        ("parts", len(set(map(attrgetter("part"), routings))), MOST_BY_PERIOD),
        ("machines", copies["machines"], MOST_BY_PERIOD),
        ("people", copies["workers"], MOST_BY_PERIOD),
        ("tools", len({row.tool for row in draft.rows("tools")}), MOST_BY_PERIOD),
        ("routing steps", countOf(map(attrgetter("period"), routings), None), MOST_STEPS_BY_PERIOD),
    ):
        if size * periods > limit:
            problem = (
                f"{size:,} {noun} in {periods:,} periods make {size * periods:,}, more than the limit of "
                f"{limit:,}"
            )
            remedy = "Check the last period or due date, use longer periods, or leave out what has no demand."
            draft.faults.append(Fault(problem, remedy, "demand"))
            return


def _counts(draft: Draft, table: str) -> dict[str, int]:
    counts: dict[str, int] = {}
    for row in draft.rows(table):
        name = getattr(row, row.KEY[0])
        counts[name] = max(counts.get(name, 1), row.count)
    return counts
