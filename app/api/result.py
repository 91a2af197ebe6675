"""What the verbs return: the stored records, and what can be drawn from them."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results import plan as stored
from cellwright.scenarios.results.document import Document, Provenance
from cellwright.scenarios.results.tabulate import tables
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import columns
from cellwright.wording.subject import Subject

if TYPE_CHECKING:
    import pandas as pd

Source = Scenario | Incidence


@dataclass(frozen=True)
class Origin:
    """What an answer was made from. It is not stored, and plays no part in equality."""

    source: Source | None = field(default=None, compare=False)
    inputs: tuple[Path, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    arguments: tuple[str, ...] = field(default=(), compare=False)
    """The words that name the scenario on a command line, for the report's next steps."""


class Answer(Record):
    _origin: Origin = PrivateAttr(Origin())

    def frames(self) -> dict[str, "pd.DataFrame"]:
        """Each table as a pandas frame, under the name of its sheet in result.xlsx."""
        import pandas as pd

        from cellwright.report.workbook import lists

        blank = {name: list(columns(row)) for name, row in stored.PLAN_TABLES.items()}
        return {
            name: pd.DataFrame(rows, columns=None if rows else blank.get(name))
            for name, rows in (tables(self) | lists(subject_of(as_result(self)))).items()
        }

    def figures(self) -> dict[str, Any]:
        """The report's charts, as Plotly figures by name."""
        from cellwright.report import figures

        return figures(as_result(self), self._origin.source)

    def _repr_html_(self) -> str:
        from cellwright.report import summary_html

        return summary_html(as_result(self), self._origin.source)


class Plan(stored.Plan, Answer):
    """Has the fields of plan.json."""


class Result(Document, Answer):
    """Has the fields of result.json."""

    plan: Plan | None = None

    def trace(self, replication: int | None = None) -> "pd.DataFrame":
        """Every event of one replication (by default the typical one), which is run again for the purpose."""
        import pandas as pd

        return pd.DataFrame(_trace_rows(self, replication))


def plan_of(plan: stored.Plan, origin: Origin) -> Plan:
    made = Plan.model_construct(**dict(plan))
    made._origin = origin
    return made


def result_of(document: Document, origin: Origin) -> Result:
    sections, source = dict(document), origin.source
    if source and not document.provenance:
        sections["provenance"] = _provenance(document, source, origin.warnings)
    if isinstance(source, Scenario) and document.simulation:
        # A trace must replay the run that was reported, whose rules a study may have tuned.
        settings = source.settings.model_copy(update={"simulation": document.simulation.settings})
        origin = replace(origin, source=source.model_copy(update={"settings": settings}))
    result = Result(**sections | {"plan": document.plan and plan_of(document.plan, origin)})
    result._origin = origin
    return result


def as_result(answer: Answer) -> Result:
    return answer if isinstance(answer, Result) else result_of(Document(plan=answer), answer._origin)


def source_of(answer: Answer) -> Source | None:
    return answer._origin.source


def subject_of(result: Result, folder: Path | None = None) -> Subject:
    """`folder` is where it was written."""
    return Subject(result, result._origin.source, result._origin.arguments, str(folder or ""))


def write(result: Result, folder: Path, trace: bool = False) -> None:
    from cellwright.report import page
    from cellwright.report.workbook import add_front_sheets
    from cellwright.scenarios.writing import write_result
    from cellwright.scenarios.writing.delimited import csv_bytes

    origin = result._origin
    extras = {"report.html": page(result, origin.source, origin.arguments, str(folder))}
    if trace:
        extras["trace.csv"] = csv_bytes(_trace_rows(result, None)).decode()
    write_result(result, folder, origin.inputs, extras, partial(add_front_sheets, subject_of(result, folder)))


def _provenance(document: Document, source: Source, warnings: tuple[str, ...]) -> Provenance:
    from importlib.metadata import version

    # Format 1 stores a number of replications, also where the scenario leaves it open.
    ran = document.simulation.settings if document.simulation else source.settings.simulation
    runs = source.settings.simulation.replications or ran.planned_replications
    simulation = source.settings.simulation.model_copy(update={"replications": runs})
    return Provenance(
        version=version("cellwright"),
        scenario=source.name,
        fingerprint=source.fingerprint(),
        settings=source.settings.model_copy(update={"simulation": simulation}),
        warnings=warnings,
    )


def _trace_rows(result: Result, replication: int | None) -> list[dict[str, Any]]:
    from cellwright.analysis.experiment import trace

    scenario = result._origin.source
    if not (result.plan and result.simulation and isinstance(scenario, Scenario)):
        remedy = "Take it from run or simulate, or give load_result the scenario too."
        raise InputError(Fault("a trace needs a simulated plan and its scenario", remedy))
    if replication is None:
        replication = result.simulation.typical_replication
    if replication < 0:
        raise InputError(Fault(f"there is no replication {replication}", "They count from 0."))
    return [row._asdict() for row in trace(scenario, result.plan, replication)]
