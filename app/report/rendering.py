"""The three ways out: a page, Plotly figures, and a fragment for notebooks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import islice
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cellwright.report import advice
from cellwright.report.blocks import Block, Chart, Opening, Section, Step
from cellwright.report.opening import opening as of_the_plan
from cellwright.report.sections import (
    backtest,
    cells,
    compare,
    floor,
    harden,
    lateness,
    load,
    orders,
    plan,
    redesign,
    repeat,
    runs,
    stress,
    sweep,
)
from cellwright.scenarios.progress import task
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.plan import Plan
from cellwright.wording.subject import UNKNOWN, Source, Subject

# What mail servers still let through.
MOST_BYTES = 9_500_000
MOST_STEPS = 3
# By the study's name in the document. Each module has `opening`, `steps` and `blocks`, of (subject, study).
STUDIES = {
    "harden": ("Hardening", harden),
    "stress": ("Stress", stress),
    "compare": ("Comparison", compare),
    "sweep": ("Sweep", sweep),
    "redesign": ("Redesign", redesign),
    "backtest": ("Backtest", backtest),
}
# What the plant manager asks comes first, and the modeller's material last.
SECTIONS = (
    ("orders", "Orders", orders.blocks),
    ("lateness", "What is late, and why", lateness.blocks),
    ("load", "Load", load.blocks),
    ("runs", "On the floor", runs.blocks),
    ("floor", "Machines and people", floor.blocks),
    ("cells", "Layout", cells.blocks),
    ("plan", "The plan", plan.blocks),
    ("repeat", "Assumptions", repeat.blocks),
)


def page(document: Document, source: Source, arguments: Sequence[str] = (), folder: str = "") -> str:
    """One file that needs no network.

    For the commands that it suggests, `arguments` are the words that name the scenario on a command line,
    and `folder` is where plan.json is.
    """
    subject = Subject(document, source, arguments, folder)
    with task("Drawing the report"):
        parts = sections(subject)
        text = _filled(subject, parts)
        if len(text.encode(errors="replace")) > MOST_BYTES:
            text = _filled(subject, [replace(part, blocks=[*map(_lighter, part.blocks)]) for part in parts])
    return text


def figures(document: Document, source: Source) -> dict[str, Any]:
    """The page's charts by name. A further view of one has its label added, as in floor_map_period_2."""
    from plotly.graph_objects import Figure

    found = {}
    for section in sections(Subject(document, source)):
        for chart in (block for block in section.blocks if isinstance(block, Chart)):
            for number, (label, view) in enumerate(chart.views.items()):
                suffix = label.partition(" (")[0].lower().replace(" ", "_")
                figure = Figure(view["data"], view["layout"] | {"template": "none"})
                found[f"{chart.key}_{suffix}" if number else chart.key] = figure
    return found


def summary_html(document: Document | Plan, source: Source = None) -> str:
    """The top of the page, with no script and no style that could leak into the notebook."""
    subject = Subject(Document(plan=document) if isinstance(document, Plan) else document, source)
    return _templates().get_template("summary.html").render(**_top(subject))


def opening(subject: Subject) -> Opening:
    key, study = subject.study(STUDIES)
    return STUDIES[key][1].opening(subject, study) if study else of_the_plan(subject)


def next_steps(subject: Subject) -> list[Step]:
    key, study = subject.study(STUDIES)
    return list(islice(STUDIES[key][1].steps(subject, study) if study else advice.steps(subject), MOST_STEPS))


def sections(subject: Subject) -> list[Section]:
    """A study comes first, since it is what was asked for."""
    made = [Section(key, title, list(blocks(subject))) for key, title, blocks in SECTIONS]
    key, study = subject.study(STUDIES)
    if study:
        title, module = STUDIES[key]
        made.insert(0, Section(key, title, list(module.blocks(subject, study))))
    return [section for section in made if section.blocks]


def _top(subject: Subject) -> dict[str, Any]:
    """A study has its own question to answer there, so its orders wait for their section."""
    simulation = subject.document.simulation
    return {
        "name": subject.name,
        "dates": subject.dates,
        "opening": opening(subject),
        "caveats": simulation.caveats if simulation else (),
        "at_risk": None if subject.study(STUDIES)[1] else orders.most_at_risk(subject),
        "steps": next_steps(subject),
    }


def _lighter(block: Block) -> Block:
    if not isinstance(block, Chart) or len(block.views) == 1:
        return block
    label, view = next(iter(block.views.items()))
    note = f"{block.note} To keep this file small, only one view is here: {label}."
    return replace(block, views={label: view}, note=note)


def _filled(subject: Subject, parts: Sequence[Section]) -> str:
    plotly = files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8")
    template = _templates().get_template("report.html")
    return template.render(
        **_top(subject),
        placeholder=UNKNOWN if UNKNOWN in subject.scenario_words else None,
        sections=parts,
        provenance=subject.document.provenance,
        plotly=Markup(plotly),
    )


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("cellwright.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {
        "separators": (",", ":"),
        "allow_nan": False,
        "ensure_ascii": False,
    }
    return templates
