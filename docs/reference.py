"""Writes the reference pages from the schema and the command line: python docs/reference.py"""

import inspect
from collections.abc import Iterator
from pathlib import Path

from typer.main import get_command

import cellwright
from cellwright.cli import app
from cellwright.scenarios.schema.columns import Column, columns_of, setting_columns
from cellwright.scenarios.schema.tables import REQUIRED_TABLES, TABLES

FOLDER = Path(__file__).parent / "reference"
NOTICE = "<!-- Written by docs/reference.py. Change the source, then run `make reference`. -->\n"
KINDS = {
    "whole": "whole number",
    "period": "1, 2, ...",
    "flag": "yes or no",
    "choice": "",
    "moment": "date, or time since the start",
    "clock": "time of day",
    "days": "weekdays",
}


def _rows(heading: str, columns: list[Column]) -> Iterator[str]:
    yield f"| {heading} | Takes | Default | Unit | Meaning |"
    yield "|---|---|---|---|---|"
    for column in columns:
        words = [KINDS.get(column.kind, column.kind), *(f"`{choice}`" for choice in column.choices)]
        takes = ", ".join(filter(None, words))
        unit = column.unit if column.is_number else ""
        yield f"| `{column.name}` | {takes} | {_default(column)} | {unit} | {column.meaning} |"
    yield ""


def _default(column: Column) -> str:
    value = column.default
    if column.required:
        return "**required**"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value in (None, ""):
        return ""
    return f"`{value}`" if isinstance(value, str) else f"{value:g}"


def tables() -> Iterator[str]:
    yield "# Tables\n"
    required = " and ".join(f"`{name}`" for name in REQUIRED_TABLES)
    yield f"Only {required} are required. Names are text, so `007`"
    yield "stays `007`. All times share one unit. A limit that is left blank does not bind."
    yield "[Files](../guides/files.md) shows the forms that the tables can take.\n"
    for name, row in TABLES.items():
        yield f"## {name}\n"
        yield f"{inspect.getdoc(row)}\n"
        yield from _rows("Column", list(columns_of(row).values()))


def settings() -> Iterator[str]:
    yield "# Settings\n"
    yield "Give them in `settings.yaml`, in a workbook's `settings` sheet, or with `--set KEY=VALUE`."
    yield "A limit that is left blank does not bind.\n"
    groups: dict[str, list[Column]] = {}
    for key, column in setting_columns().items():
        groups.setdefault(key.partition(".")[0] if "." in key else "general", []).append(column)
    for group, columns in groups.items():
        yield f"## {group.capitalize()}\n"
        yield from _rows("Setting", columns)


def commands() -> Iterator[str]:
    yield "# Commands\n"
    yield "Answers go to stdout; progress, warnings and errors go to stderr. No file is written unless"
    yield "you name a place for it. [Gating in CI](../guides/ci.md) lists the exit codes.\n"
    for name, command in get_command(app).commands.items():
        arguments = [p.metavar for p in command.params if p.param_type_name == "argument"]
        yield f"## {name}\n"
        yield f"`{' '.join(['cellwright', name, *arguments])}`: {command.help}\n"
        yield "| Argument or option | Meaning |"
        yield "|---|---|"
        for p in command.params:
            words = [] if p.param_type_name == "argument" else [p.opts[0]]
            yield f"| `{' '.join([*words, *filter(None, [p.metavar])])}` | {p.help} |"
        yield ""


def api() -> Iterator[str]:
    yield "# Python API\n"
    yield "These names are the public interface; what lies below `cellwright.` in modules is not."
    yield "[Python and notebooks](../guides/python.md) shows them in use.\n"
    for name in cellwright.__all__:
        thing = getattr(cellwright, name)
        yield f"## {name}\n"
        if inspect.isfunction(thing):
            signature = inspect.signature(thing)
            bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
            yield f"`{name}{inspect.Signature(bare)}`\n"
        yield f"{inspect.getdoc(thing)}\n"


PAGES = {"tables.md": tables, "settings.md": settings, "commands.md": commands, "api.md": api}


def text_of(name: str) -> str:
    return "\n".join([NOTICE, *PAGES[name]()]).rstrip() + "\n"


if __name__ == "__main__":
    for page in PAGES:
        (FOLDER / page).write_text(text_of(page), encoding="utf-8")
