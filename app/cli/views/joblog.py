"""What an import read, assumed and left out, and each machine's hours beside the log's."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import facts, plain, table
from cellwright.scenarios.joblog.account import Account, Imported, MachineHours
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.wording import amount, counted, listed

_COLUMNS = ("logged", "left_out", "down", "scenario")


def view(imported: Imported) -> RenderableType:
    scenario, account = imported.scenario, imported.account
    headings = ("Hours", "copies", "logged", "left out", "down", "scenario", "gap", "scaled")
    hours = table(headings, _hours(account))
    return Group(plain(scenario.name, "bold"), facts(_facts(scenario, account)), "", hours, "")


def _facts(scenario: Scenario, account: Account) -> Iterator[tuple[str, str]]:
    yield "Log", f"{counted(account.reports, 'report')} of {counted(account.orders, 'order')}"
    yield "Read", ", ".join(f"{field}={heading}" for field, heading in account.read_as.items())
    if account.ignored:
        yield "Ignored", ", ".join(account.ignored)
    sizes = {
        "machine": len(scenario.machines),
        "part": len({row.part for row in scenario.routings}),
        "route": len({(row.part, row.route) for row in scenario.routings}),
        "worker": len(scenario.workers),
        "period": 0 if scenario.settings.start else max(row.period for row in scenario.demand),
    }
    yield "Scenario", ", ".join(counted(count, noun) for noun, count in sizes.items() if count)
    for index, sentence in enumerate(account.assumed):
        yield "" if index else "Assumed", f"- {sentence}"
    for index, left in enumerate(account.left_out):
        size = counted(left.reports, "report") + f", {amount(left.hours, 3)} hours" * bool(left.hours)
        rows = f"row{'s' * (left.reports > 1)} {listed(map(str, left.rows))}"
        yield "" if index else "Left out", f"- {left.reason.capitalize()}: {size} ({rows})."
    if not account.left_out:
        yield "Left out", "Nothing."


def _hours(account: Account) -> Iterator[list[str]]:
    for row in account.machines:
        factors = {"time": row.time_factor, "setup": row.setup_factor}
        scaled = "\n".join(f"{name} {factor:.2f}" for name, factor in factors.items() if factor != 1)
        yield [row.machine, str(row.copies), *_totals([row]), scaled]
    yield ["All", "", *_totals(account.machines), ""]


def _totals(rows: Sequence[MachineHours]) -> list[str]:
    """The gap is between the scenario's hours and those worked."""
    *totals, worked = (sum(getattr(row, name) for row in rows) for name in (*_COLUMNS, "worked"))
    gap = f"{totals[-1] / worked - 1:+z.0%}" if worked else "-"
    return [*(f"{hours:,.1f}" if hours else "-" for hours in totals), gap]
