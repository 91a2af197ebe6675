"""What to do, what each action costs and gains, and the frontier of money against punctuality."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.table import Table

from cellwright.cli.views.parts import facts, plain, table
from cellwright.scenarios.results.hardening import Hardening, Option
from cellwright.wording import amount, hardening, share, with_span


def view(study: Hardening) -> RenderableType:
    over = ["* marks a plan beyond the limit."] if any(not row.affordable for row in study.frontier) else []
    notes = [*filter(None, [study.cost_basis]), *study.notes]
    return Group(
        plain(study.sentence, "bold"),
        *(("", _actions(study)) if study.actions else ()),
        *(("", facts(lines)) if (lines := list(_lines(study))) else ()),
        "",
        _frontier(study),
        *(plain(f"Note: {note}", "dim") for note in notes),
        plain(" ".join(["> marks the recommended plan.", *over, hardening.method(study)]), "dim"),
    )


def _actions(study: Hardening) -> RenderableType:
    rows = (
        (
            str(number),
            f"{action.sentence} {action.unpriced}".rstrip(),
            hardening.price(action),
            hardening.gain(action),
            share(action.on_time.mean) if action.on_time else "",
        )
        for number, action in enumerate(study.actions, 1)
    )
    return _wrapping(table(("", "What to do", "Price", "Points gained", "On time"), rows, names=2))


def _frontier(study: Hardening) -> RenderableType:
    buys = any(option.purchases != study.nominal.purchases for option in study.frontier)

    def row(option: Option) -> tuple[str, ...]:
        return (
            ">" if option.recommended else "",
            option.label,
            *([amount(option.purchases)] if buys else []),
            amount(option.cost) + ("" if option.affordable else "*"),
            with_span(option.on_time, percent=True),
            hardening.chance(option),
        )

    headings = ("", "Plan", *(["Purchases"] if buys else []), "Cost", "On time", "Holds")
    return _wrapping(table(headings, map(row, study.frontier), names=2))


def _wrapping(grid: Table) -> Table:
    """Only the words give way on a narrow screen."""
    for column in grid.columns:
        column.no_wrap = column is not grid.columns[1]
    return grid


def _lines(study: Hardening) -> Iterator[tuple[str, str]]:
    needs = [need for need in study.needs if need.sentence not in study.sentence]
    yield from ((("" if n else "Or else"), need.sentence) for n, need in enumerate(needs))
    yield from ((("" if n else "What if"), what_if.sentence) for n, what_if in enumerate(study.what_ifs))
