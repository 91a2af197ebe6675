"""The command of the redesign study."""

import typer

from cellwright.cli import terminal
from cellwright.cli.answer import answer
from cellwright.cli.options import Gate, Jobs, Json, Map, Out, Scheduler, Set, Source, overrides

app = typer.Typer()


@app.command()
def redesign(
    scenario: Source,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    gate: Gate = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Say whether the shop should go to cells, and which."""
    from cellwright.api import redesign as verb

    with terminal.session(as_json):
        changes = overrides(settings, mapped)
        answer(
            verb.redesign(scenario, settings=changes, out=out, jobs=jobs, scheduler=scheduler),
            as_json,
            out,
            gate,
        )
