"""How a command hands over its result."""

from collections.abc import Callable
from pathlib import Path

import typer
from rich.console import RenderableType

from cellwright.api.result import Result
from cellwright.cli import terminal
from cellwright.cli.views import verdict
from cellwright.cli.views.parts import plain


def answer(
    result: Result, view: Callable[[], RenderableType], as_json: bool, out: Path | None, gate: bool = False
) -> None:
    if as_json:
        terminal.show_json(**result.model_dump(mode="json"))
    else:
        terminal.show(plain(result.provenance.scenario if result.provenance else "", "bold"), view())
    if out:
        terminal.tell(f"Written to {out}; open {out / 'report.html'} for the report.")
    if gate and not (result.simulation and result.simulation.verdict == "holds"):
        raise typer.Exit(terminal.FAILED)


def verdict_view(result: Result) -> RenderableType:
    if not (result.plan and result.simulation and result.provenance):
        return ""
    unit = result.provenance.settings.time_unit
    return verdict.view(result.plan, result.simulation, unit, terminal.console().width)
