"""Which view shows a result."""

from collections.abc import Callable
from typing import Any

from rich.console import RenderableType

from cellwright.cli.views import backtest, cells, compare, harden, plan, redesign, stress, sweep, verdict
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.wording.subject import Subject

# By the study's name in the document. A view takes the subject, the study and the screen's width.
STUDIES: dict[str, Callable[[Subject, Any, int], RenderableType]] = {
    "stress": stress.view,
    "harden": lambda _, study, __: harden.view(study),
    "compare": compare.view,
    "sweep": sweep.view,
    "redesign": redesign.view,
    "backtest": backtest.view,
}


def view(subject: Subject, width: int) -> RenderableType:
    name, study = subject.study(STUDIES)
    made, simulation = subject.document.plan, subject.document.simulation
    if study:
        return STUDIES[name](subject, study, width)
    if made is None:
        return ""
    if isinstance(subject.source, Incidence):
        return cells.view(subject.source, made, width)
    if subject.plant and made.design.method == "flow" and not made.loading:
        return cells.flow_view(subject.plant, made)
    return verdict.view(subject, made, simulation, width) if simulation else plan.view(subject, made, width)
