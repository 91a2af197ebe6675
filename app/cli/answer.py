"""How a command hands over its result."""

from pathlib import Path

import typer
from rich.console import RenderableType

from cellwright.api.result import Result, source_of
from cellwright.cli import terminal
from cellwright.cli.views import cells, compare, harden, plan, stress, sweep, verdict
from cellwright.cli.views.parts import plain
from cellwright.scenarios.schema.incidence import Incidence


def answer(result: Result, as_json: bool, out: Path | None, gate: bool = False) -> None:
    source = source_of(result)
    if as_json:
        terminal.show_json(**result.model_dump(mode="json"))
    else:
        terminal.show(plain(source.name if source else "", "bold"), _view(result, terminal.console().width))
    if out:
        terminal.tell(f"Written to {out}; open {out / 'report.html'} for the report.")
    if gate and not (result.simulation and result.simulation.verdict == "holds"):
        raise typer.Exit(terminal.FAILED)


def _view(result: Result, width: int) -> RenderableType:
    source = source_of(result)
    if result.stress:
        return stress.view(result.stress)
    if result.harden:
        return harden.view(result.harden)
    if result.compare:
        return compare.view(result.compare)
    if result.sweep:
        return sweep.view(result.sweep, width)
    if not (result.plan and source):
        return ""
    if isinstance(source, Incidence):
        return cells.view(source, result.plan, width)
    if result.simulation:
        return verdict.view(result.plan, result.simulation, source.settings.time_unit, width)
    return plan.view(result.plan)
