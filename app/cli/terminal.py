"""The terminal: answers on stdout; progress, warnings and errors on stderr."""

import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import typer
from rich.console import Console, RenderableType

from cellwright.cli.views.parts import plain
from cellwright.scenarios import progress
from cellwright.scenarios.errors import CellwrightError, CellwrightWarning, InputError, NoPlanError, PlanError
from cellwright.scenarios.schema.fields import FORMAT

FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def show(*parts: RenderableType) -> None:
    screen = console()
    with screen.capture() as captured:
        for part in parts:
            screen.print(part)
    # Tables pad their lines, which is a nuisance in a file or a paste.
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def tell(message: str, style: str = "") -> None:
    console(stderr=True).print(plain(message, style), soft_wrap=True)


def show_json(**sections: Any) -> None:
    print(json.dumps({"format": FORMAT, **sections}, indent=1))


@contextmanager
def session(as_json: bool) -> Iterator[None]:
    """Draw progress and warnings while a command works, and turn what stops it into an exit code."""
    try:
        with warnings.catch_warnings(), _progress_bars():
            warnings.simplefilter("always", CellwrightWarning)
            warnings.showwarning = lambda message, *_args, **_kwargs: tell(f"Warning: {message}", "yellow")
            yield
    except KeyboardInterrupt:
        tell("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None
    except CellwrightError as error:
        code, details = _classified(error)
        tell(f"Error: {error}" if code == BAD_INPUT else str(error), "red")
        if as_json:
            show_json(error={"message": str(error), **details})
        raise typer.Exit(code) from None


def _classified(error: CellwrightError) -> tuple[int, dict[str, Any]]:
    if isinstance(error, NoPlanError):
        return NO_PLAN, {"kind": "infeasible" if error.proven else "no_plan_found"}
    if isinstance(error, PlanError):
        return FAILED, {"kind": "plan", "violations": [asdict(found) for found in error.violations]}
    faults = error.faults if isinstance(error, InputError) else ()
    return BAD_INPUT, {"kind": "input", "faults": [asdict(fault) for fault in faults]}


@contextmanager
def _progress_bars() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bars = Progress(
        *columns, TimeElapsedColumn(), console=Console(file=sys.stderr), transient=True, redirect_stdout=False
    )

    @contextmanager
    def bar(title: str, total: float | None) -> Iterator[progress.Advance]:
        task = bars.add_task(plain(title).plain, total=total)
        bars.start()
        try:
            yield lambda amount: bars.advance(task, amount)
        finally:
            bars.remove_task(task)
            if not bars.tasks:
                bars.stop()

    with progress.listening(bar):
        yield
