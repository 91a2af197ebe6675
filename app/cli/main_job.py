"""The commands of the main job: run, plan, simulate, cells and check."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from cellwright.cli import terminal
from cellwright.cli.answer import answer
from cellwright.cli.options import Gate, Jobs, Json, Map, Out, SavedPlan, Scheduler, Set, Source, overrides
from cellwright.scenarios.errors import Fault, InputError

app = typer.Typer()

Trace = Annotated[bool, typer.Option("--trace", help="With --out: write every event of a typical run.")]


@app.command()
def run(
    scenario: Source,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    trace: Trace = False,
    gate: Gate = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Plan, simulate, and say whether the plan holds."""
    from cellwright.api import verbs

    with terminal.session(as_json):
        result = verbs.run(
            scenario,
            settings=overrides(settings, mapped),
            out=out,
            trace=trace,
            jobs=jobs,
            scheduler=scheduler,
        )
        answer(result, as_json, out, gate)


@app.command()
def plan(
    scenario: Source,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    _jobs: Jobs = None,
) -> None:
    """Plan only: cells, production, tools and people."""
    from cellwright.api import verbs
    from cellwright.api.result import as_result

    with terminal.session(as_json):
        answer(as_result(verbs.plan(scenario, settings=overrides(settings, mapped), out=out)), as_json, out)


@app.command()
def simulate(
    scenario: Source,
    saved: Annotated[Path, typer.Option("--plan", metavar="FILE", help="plan.json or result.xlsx.")],
    force: Annotated[bool, typer.Option("--force", help="Run the plan even if it fails the check.")] = False,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    trace: Trace = False,
    gate: Gate = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Execute a saved or edited plan on the simulated floor."""
    from cellwright.api import verbs

    with terminal.session(as_json):
        result = verbs.simulate(
            scenario,
            saved,
            force=force,
            settings=overrides(settings, mapped),
            out=out,
            trace=trace,
            jobs=jobs,
            scheduler=scheduler,
        )
        answer(result, as_json, out, gate)


@app.command()
def cells(
    scenario: Source,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    _jobs: Jobs = None,
) -> None:
    """Form cells from routings or from an incidence matrix."""
    from cellwright.api import verbs
    from cellwright.api.result import as_result

    with terminal.session(as_json):
        answer(as_result(verbs.cells(scenario, settings=overrides(settings, mapped), out=out)), as_json, out)


@app.command()
def check(
    scenario: Source,
    saved: SavedPlan = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="First recompute the plan's workloads, stock and costs.")
    ] = False,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
    out: Out = None,
    _jobs: Jobs = None,
) -> None:
    """Validate a scenario and, without a solver, a plan."""
    from cellwright.api.job import job
    from cellwright.cli.views import check as check_view
    from cellwright.scenarios.checker import check_plan
    from cellwright.scenarios.reading.account import noting_columns
    from cellwright.scenarios.results.document import Document

    with terminal.session(as_json), job(overrides(settings, mapped), out) as work:
        if not saved and (refresh or out):
            raise InputError(Fault("--refresh and --out need a plan", "Add --plan FILE."))
        with noting_columns() as columns:
            loaded = work.scenario(scenario)
        loaded, made = work.as_made(loaded, saved) if saved else (loaded, None)
        if made and refresh:
            from cellwright.optimise.planner import refresh as refreshed

            made = refreshed(loaded, made)
        found = check_plan(loaded, made) if made else []
        if made and not found:
            work.finish(Document(plan=made), loaded)
        if as_json:
            violations, read = [asdict(each) for each in found], [asdict(each) for each in columns]
            terminal.show_json(check={"passed": not found, "violations": violations, "columns": read})
        else:
            terminal.show(check_view.view(loaded, made, found, columns))
        raise typer.Exit(terminal.FAILED if found else 0)
