"""The commands of the studies: stress, harden, sweep and compare."""

import re
from pathlib import Path
from typing import Annotated

import typer

from cellwright.cli import terminal
from cellwright.cli.answer import answer
from cellwright.cli.options import (
    Gate,
    Jobs,
    Json,
    Map,
    Out,
    SavedPlan,
    Scheduler,
    Set,
    Source,
    overrides,
    pair,
)
from cellwright.scenarios.errors import Fault, InputError

app = typer.Typer()

Vary = Annotated[
    str | None,
    typer.Option(metavar="KEY=VALUES", help="A setting or table value, and a,b,c or FROM:TO:STEP."),
]


@app.command()
def stress(
    scenario: Source,
    saved: SavedPlan = None,
    outage: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME:START:DURATION",
            help="Lose a machine, tool or worker, from a time or date. Repeatable.",
        ),
    ] = None,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    gate: Gate = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Find where the plan breaks, and what hurts most."""
    from cellwright.api import studies

    with terminal.session(as_json):
        outages = [_outage(text) for text in outage or ()]
        result = studies.stress(
            scenario,
            saved,
            outages=outages,
            settings=overrides(settings, mapped),
            out=out,
            jobs=jobs,
            scheduler=scheduler,
        )
        answer(result, as_json, out, gate)


@app.command()
def harden(
    scenario: Source,
    saved: SavedPlan = None,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    gate: Gate = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Search for the cheapest plan that holds."""
    from cellwright.api import studies

    with terminal.session(as_json):
        result = studies.harden(
            scenario, saved, settings=overrides(settings, mapped), out=out, jobs=jobs, scheduler=scheduler
        )
        answer(result, as_json, out, gate)


@app.command()
def sweep(
    scenario: Source,
    vary: Vary = None,
    pareto: Annotated[
        str | None, typer.Option(metavar="TERM,TERM", help="The Pareto front of two weighted terms.")
    ] = None,
    simulate: Annotated[bool, typer.Option("--simulate", help="Run each plan on the floor too.")] = False,
    design_only: Annotated[bool, typer.Option("--design-only", help="Stop after the cells.")] = False,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Vary a setting or table value, and tabulate the cost."""
    from cellwright.api import studies

    with terminal.session(as_json):
        changes = overrides(settings, mapped)
        if vary and not pareto:
            result = studies.sweep(
                scenario,
                *_varied(vary),
                simulate=simulate,
                design_only=design_only,
                settings=changes,
                out=out,
                jobs=jobs,
                scheduler=scheduler,
            )
        elif pareto and not (vary or design_only):
            terms = [term.strip() for term in pareto.split(",")]
            result = studies.pareto(
                scenario, terms, simulate=simulate, settings=changes, out=out, jobs=jobs, scheduler=scheduler
            )
        else:
            remedy = "Give either --vary machines.M1.capacity=200:280:20, or --pareto inter_moves,tools."
            raise InputError(Fault("it is not clear what to sweep", remedy))
        answer(result, as_json, out)


@app.command()
def compare(
    scenarios: Annotated[list[str], typer.Argument(metavar="SCENARIO...", help="Paths or examples' names.")],
    saved: Annotated[
        list[Path] | None,
        typer.Option("--plan", metavar="FILE", help="A plan of the one scenario. Repeatable."),
    ] = None,
    vary: Vary = None,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    gate: Gate = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare scenarios or plans under the same failures."""
    from cellwright.api import studies

    with terminal.session(as_json):
        result = studies.compare(
            *scenarios,
            plans=saved or (),
            vary=_varied(vary) if vary else None,
            settings=overrides(settings, mapped),
            out=out,
            jobs=jobs,
            scheduler=scheduler,
        )
        answer(result, as_json, out, gate)


def _varied(text: str) -> tuple[str, str]:
    return pair(text, "--vary", "loading.routes=mix,one")


def _outage(text: str) -> tuple[str, str, str]:
    # A start with a time of day has a colon of its own.
    timed = re.fullmatch(r"(.*):(\d{4}-\d\d-\d\d[ T]\d\d?:\d\d):([^:]*)", text)
    name, *times = timed.groups() if timed else text.rsplit(":", 2)
    if len(times) != 2:
        raise InputError(
            Fault(f"--outage {text} is not NAME:START:DURATION", "Write it like --outage M3:100:40.")
        )
    return name, times[0], times[1]
