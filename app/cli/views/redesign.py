"""Today's layout against cells: the recommendation, the figures, the reasons and the machines to move."""

from collections.abc import Iterator

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import fitted_table, plain, unbroken
from cellwright.scenarios.results.redesign import Redesign
from cellwright.wording import layouts
from cellwright.wording.subject import Subject

SPARE = ("Distance", "Running cost", "One-off cost", "Bought", "Moved", "Dispatch", "Trips", "Setups", "WIP")
MOST_CELLS = 12


def view(subject: Subject, study: Redesign, width: int) -> RenderableType:
    first, stop, _ = study.sentence.partition(". ")
    sentence = plain(study.sentence)
    sentence.stylize("bold", 0, len(first + stop))
    return Group(
        sentence,
        *_side_by_side(subject, study, width),
        *_reasons(subject, study, width),
        *(_works(study, width) if study.recommendation != "stay" else ()),
        "",
        *(plain(f"Note: {note}", "dim") for note in study.notes),
        plain(layouts.method(study), "dim"),
        *_again(subject, study),
    )


def _again(subject: Subject, study: Redesign) -> Iterator[RenderableType]:
    if subject.folder and study.recommendation != "stay":
        command = subject.command("simulate", *subject.saved_plan)
        yield unbroken(f"To run these cells again: {command}")


def _side_by_side(subject: Subject, study: Redesign, width: int) -> Iterator[RenderableType]:
    """What does not fit the screen goes in a second table."""
    columns = layouts.side_by_side(subject.times, study)
    first = fitted_table(columns, width, right=list(columns)[2:], spare=SPARE)
    yield from ("", first)
    shown = {str(column.header) for column in first.columns}
    if rest := {name: cells for name, cells in columns.items() if name not in shown and any(cells)}:
        yield from ("", fitted_table({"Layout": columns["Layout"]} | rest, width, right=list(columns)[2:]))


def _reasons(subject: Subject, study: Redesign, width: int) -> Iterator[RenderableType]:
    if not study.effects:
        return
    effects = layouts.effects(subject.times, study)
    yield from ("", fitted_table(effects, width, right=("Lead time", "On time")))
    if any(cell.startswith("(") for cells in effects.values() for cell in cells):
        yield plain("A figure in brackets is within the noise of the runs.", "dim")
    if study.upsets:
        yield from ("", fitted_table(layouts.upsets(subject.times, study), width, right=("Today", "Cells")))


def _works(study: Redesign, width: int) -> Iterator[RenderableType]:
    if study.relocations:
        works = layouts.works(study)
        yield from ("", fitted_table({name: cells[:MOST_CELLS] for name, cells in works.items()}, width))
        if len(works["Cell"]) > MOST_CELLS:
            yield plain("--out DIR lists the other cells, in redesign_relocations.csv.", "dim")
