"""The frontier of cost against punctuality, the recommended plan, and what it changes."""

from collections.abc import Iterator

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import facts, table
from cellwright.cli.views.study import closing
from cellwright.scenarios.results.hardening import Hardening, Option
from cellwright.scenarios.results.performance import Estimate
from cellwright.wording import amount, counted, share, with_span

HEADINGS = ("", "Plan", "Cost", "On time", "Late", "Holds")


def view(study: Hardening) -> RenderableType:
    search = f"{counted(study.candidates, 'candidate')} in {counted(study.search_replications, 'run')}"
    method = (
        f"> recommended. Holds: how often {counted(study.verdict_replications, 'replication')} would give "
        f"that verdict. The search tried {search}; all figures come from up to "
        f"{counted(study.replications, 'other replication')}. Brackets hold 95% intervals."
    )
    over = ["* marks a cost above the limit."] if any(not row.affordable for row in study.frontier) else []
    return Group(
        table(HEADINGS, map(_row, study.frontier), names=2),
        *(("", facts(lines)) if (lines := list(_lines(study))) else ()),
        *closing(study.sentence, [*study.notes, *over], method),
    )


def _row(option: Option) -> tuple[str, ...]:
    extra = f" ({option.extra_cost:+.1%})" if option.extra_cost else ""
    return (
        ">" if option.recommended else "",
        option.label,
        amount(option.cost) + extra + ("" if option.affordable else "*"),
        with_span(option.on_time, percent=True),
        amount(option.late_units.mean, 3),
        f"{option.chance_to_hold:.0%}",
    )


def _lines(study: Hardening) -> Iterator[tuple[str, str]]:
    yield from ((("" if n else "Changes"), change.sentence) for n, change in enumerate(study.changes))
    if study.changes:
        saved = f"Late units saved: {_units(study.late_units_saved)}."
        if study.rules_share is not None:
            saved += f" Dispatch and release rules alone give {share(study.rules_share, 0)} of that."
        yield "Gain", saved
    yield from ((("" if n else "Needed"), need.sentence) for n, need in enumerate(study.needs))


def _units(gap: Estimate) -> str:
    decimals = 1 if abs(gap.mean) >= 1 else 2
    mean, low, high = (f"{units:z,.{decimals}f}" for units in (gap.mean, gap.low, gap.high))
    return mean if low == high else f"{mean} ({low} to {high})"
