"""The `cellwright` command."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from cellwright.cli import files, main_job, studies

app = typer.Typer(
    help="Design manufacturing cells, plan them, and run the plan on a simulated floor.",
    epilog="Start with: cellwright run reconfigurable",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for commands in (main_job, studies, files):
    app.add_typer(commands.app)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"cellwright {version('cellwright')}")
        raise typer.Exit


@app.callback()
def _options(
    _asked: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    # What was imported lives to the end, and collecting it there takes a fifth of a short command.
    gc.freeze()
    # The cores go to whole processes; BLAS threads on small matrices only get in their way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A name that the terminal's encoding lacks must not stop the answer.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="cellwright")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
