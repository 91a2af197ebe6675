"""How well the floor forecast a log's later orders."""

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import fitted_table, plain
from cellwright.scenarios.results.backtest import Backtest
from cellwright.wording import forecasts
from cellwright.wording.subject import Subject


def view(subject: Subject, study: Backtest, width: int) -> RenderableType:
    columns = forecasts.scores(subject.times, study)
    return Group(
        plain(study.sentence, "bold"),
        "",
        fitted_table(columns, width, right=list(columns)[1:]),
        "",
        *(plain(f"Note: {note}", "dim") for note in study.notes),
        plain(forecasts.method(subject.times, study), "dim"),
    )
