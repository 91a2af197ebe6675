"""The commands that start from a job log: import and backtest."""

from pathlib import Path
from typing import Annotated

import typer

from cellwright.cli import terminal
from cellwright.cli.answer import answer
from cellwright.cli.files import FORMS
from cellwright.cli.options import Jobs, Json, Out, Scheduler, Set, overrides, pair

app = typer.Typer()

Log = Annotated[str, typer.Argument(metavar="LOG", help="A CSV, workbook or XES file. To try it: job-log.")]
Fields = Annotated[
    list[str] | None,
    typer.Option("--map", metavar="FIELD=HEADING", help="Say which column holds a field. Repeatable."),
]


@app.command("import")
def import_log(
    log: Log,
    out: Annotated[Path, typer.Option(metavar="PATH", help=FORMS)],
    mapped: Fields = None,
    settings: Set = None,
    as_json: Json = False,
    periods: Annotated[
        bool, typer.Option("--periods", help="Give demand by period, not dated orders.")
    ] = False,
) -> None:
    """Build a scenario from a job log."""
    from cellwright import wording
    from cellwright.api import joblog as verbs
    from cellwright.cli.views import joblog

    with terminal.session(as_json):
        imported = verbs.import_log(
            log, out, columns=_columns(mapped), settings=overrides(settings), periods=periods
        )
        if as_json:
            terminal.show_json(written=str(out), account=imported.account.model_dump(mode="json"))
        else:
            advice = f"Wrote {out}. Next: {wording.command_line(['run', str(out)])}"
            terminal.show(joblog.view(imported))
            terminal.write(terminal.printable(advice))


@app.command()
def backtest(
    log: Log,
    cut: Annotated[
        str | None, typer.Option(metavar="WHEN", help="A date, or a share of the log. Default: 0.5.")
    ] = None,
    mapped: Fields = None,
    settings: Set = None,
    as_json: Json = False,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Test the floor's forecasts against a job log."""
    from cellwright.api import joblog as verbs

    with terminal.session(as_json):
        columns, changes = _columns(mapped), overrides(settings)
        result = verbs.backtest(
            log, cut=cut, columns=columns, settings=changes, out=out, jobs=jobs, scheduler=scheduler
        )
        answer(result, as_json, out)


def _columns(mapped: list[str] | None) -> dict[str, str]:
    return dict(pair(text, "--map", "machine=Resource") for text in mapped or ())
