"""The schema as plain facts about each column and setting, for readers, writers and templates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.settings import Settings

Kind = Literal["text", "number", "whole", "period", "flag", "choice", "moment", "date", "clock", "days"]
_KINDS: dict[object, Kind] = {float: "number", int: "whole", bool: "flag", str: "text"}
_KINDS_BY_UNIT: dict[str, Kind] = {
    "date or time": "moment",
    "date": "date",
    "clock time": "clock",
    "weekdays": "days",
}


@dataclass(frozen=True)
class Column:
    name: str
    """The heading in a file, or the dotted key of a setting."""
    kind: Kind
    choices: tuple[str, ...] = ()
    """The words that it takes; a number may have some too."""
    required: bool = False
    default: Any = None
    unit: str = ""
    meaning: str = ""

    @property
    def is_number(self) -> bool:
        return self.kind in ("number", "whole")

    @property
    def is_time(self) -> bool:
        return self.unit.startswith("time")

    @property
    def per(self) -> str:
        """What its value is for: a "period", a "lot", a "unit", a "time" unit, or ""."""
        below = self.unit.partition(" ")[2]
        words = {"period": "period", "lot": "lot", "time": "time", "hour": "time", "unit": "unit"}
        return next((per for word, per in words.items() if word in below), "")


@cache
def columns_of(record: type[Record]) -> dict[str, Column]:
    found = (_column(field.alias or name, field) for name, field in record.model_fields.items())
    return {column.name: column for column in found}


@cache
def setting_columns() -> dict[str, Column]:
    """Every setting, by its dotted key."""
    return {column.name: column for column in _settings(Settings, "")}


def _settings(group: type[Record], prefix: str) -> Iterator[Column]:
    for name, field in group.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, Record):
            yield from _settings(field.annotation, f"{prefix}{name}.")
        else:
            yield _column(prefix + name, field)


def _column(name: str, field: FieldInfo) -> Column:
    leaves = list(_leaves(field.annotation))
    kind: Kind = next((kind for python_type, kind in _KINDS.items() if python_type in leaves), "choice")
    extra = field.json_schema_extra
    unit = str(extra["unit"]) if isinstance(extra, dict) else ""
    return Column(
        name,
        "period" if name == "period" else _KINDS_BY_UNIT.get(unit, kind),
        tuple(leaf for leaf in leaves if isinstance(leaf, str)),
        field.is_required(),
        None if field.is_required() or field.default_factory else field.default,
        unit,
        field.description or "",
    )


def _leaves(annotation: object) -> Iterator[object]:
    """The plain types and literal words that an annotation allows."""
    arguments = get_args(annotation)
    if not arguments:
        yield annotation
    for argument in arguments[:1] if get_origin(annotation) is Annotated else arguments:
        yield from _leaves(argument)
