"""The commands, gathered into one application."""

from typing import Annotated

import typer

from cellwright.cli import files, joblog, main_job, redesign, studies, terminal

app = typer.Typer(
    help="Design manufacturing cells, plan them, and run the plan on a simulated floor.",
    epilog="Start with: cellwright run machine-shop",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for commands in (main_job, studies, redesign, files, joblog):
    app.add_typer(commands.app)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        terminal.write(f"cellwright {version('cellwright')}")
        raise typer.Exit


@app.callback()
def _options(
    _asked: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    pass
