"""How a command hands over its result."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from cellwright.cli import terminal

if TYPE_CHECKING:
    from cellwright.api.result import Result


def answer(result: "Result", as_json: bool, out: Path | None, gate: bool = False) -> None:
    from cellwright.api.result import subject_of

    subject = subject_of(result, out)
    if as_json:
        terminal.show_json(**result.model_dump(mode="json"))
    else:
        from cellwright.cli.views import choice
        from cellwright.cli.views.parts import plain

        terminal.show(plain(subject.name, "bold"), choice.view(subject, terminal.console().width))
    if out:
        terminal.tell(f"Written to {out}; open {out / 'report.html'} for the report.")
    if gate and not (result.simulation and result.simulation.verdict == "holds"):
        raise typer.Exit(terminal.FAILED)
