"""The arguments and options that the commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cellwright.scenarios.errors import Fault, InputError

Source = Annotated[
    str, Argument(metavar="SCENARIO", help="A folder, a workbook, a YAML or JSON file, or an example's name.")
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a setting or a table value. Repeatable."),
]
Map = Annotated[
    list[str] | None,
    Option(
        "--map", metavar="COLUMN=HEADING", help="Say what a heading holds, or ignore=HEADING. Repeatable."
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the plan, tables, workbook and report here.")]
Jobs = Annotated[
    int | None, Option("--jobs", min=1, metavar="N", help="Processes to use. Default: one a core.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")]
Gate = Annotated[bool, Option("--gate", help="Exit with 1 unless the verdict is holds.")]
SavedPlan = Annotated[
    Path | None, Option("--plan", metavar="FILE", help="A saved plan: plan.json or result.xlsx.")
]


def pair(text: str, option: str, example: str) -> tuple[str, str]:
    """Split KEY=VALUE at the first = that is outside the brackets of a row selector."""
    depth = 0
    for index, character in enumerate(text):
        depth += (character == "[") - (character == "]")
        if character == "=" and depth <= 0 and text[:index].strip():
            return text[:index].strip(), text[index + 1 :].strip()
    raise InputError(
        Fault(f"{option} {text} is not of the form KEY=VALUE", f"Write it like {option} {example}.")
    )


def overrides(settings: list[str] | None, mapped: list[str] | None = None) -> dict[str, str]:
    """A mapping travels as the setting `map`, which lists the headings that share a meaning."""
    changes = dict(pair(text, "--set", "simulation.mtbf=150") for text in settings or ())
    for text in mapped or ():
        meaning, heading = pair(text, "--map", '"routings.time=Run Std"')
        key = f"map.{meaning}"
        changes[key] = f"{changes[key]}; {heading}" if key in changes else heading
    return changes
