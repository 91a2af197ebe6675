"""The commands that start or convert files: new, examples and export."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cellwright.cli import terminal
from cellwright.cli.options import Json, Map, Set, Source, overrides
from cellwright.scenarios import examples as bundled

app = typer.Typer()

FORMS = "An .xlsx, .yaml or .json file, or a folder for CSV tables."


@app.command()
def new(
    path: Annotated[Path, typer.Argument(metavar="PATH", help=FORMS)],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy this example, or convert this scenario.")
    ] = None,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
) -> None:
    """Start a scenario from a small shop, or from an example."""
    from cellwright import wording
    from cellwright.api import files

    with terminal.session(as_json):
        written = files.new(path, example, settings=overrides(settings, mapped))
        _wrote(written, f"Edit it, then: {wording.command_line(['run', str(written)])}", as_json)


@app.command()
def examples(as_json: Json = False) -> None:
    """List the bundled examples."""
    described = {name: bundled.description(name) for name in bundled.names()}
    if as_json:
        terminal.show_json(examples=described)
    else:
        from cellwright.cli.views.parts import facts

        terminal.show(facts(described.items()))


@app.command()
def export(
    scenario: Source,
    out: Annotated[Path, typer.Option(metavar="FILE", help="An .lp or .mps file.")],
    stage: Annotated[
        Literal["design", "loading", "operators"] | None,
        typer.Option(help="Default: the loading if it has a model, else the design."),
    ] = None,
    settings: Set = None,
    mapped: Map = None,
    as_json: Json = False,
) -> None:
    """Write a planning model as LP or MPS."""
    from cellwright.api import files

    with terminal.session(as_json):
        _wrote(files.export(scenario, out, stage, settings=overrides(settings, mapped)), "", as_json)


def _wrote(path: Path, advice: str, as_json: bool) -> None:
    if as_json:
        terminal.show_json(written=str(path))
    else:
        terminal.write(terminal.printable(f"Wrote {path}. {advice}".strip()))
