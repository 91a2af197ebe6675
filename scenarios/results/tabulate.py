"""A plan or a result -> flat tables, for CSV files, workbooks and frames alike.

Nothing here names a study: whatever records a Document holds become tables by their shape.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.plan import STAGE_LISTS, Plan
from cellwright.scenarios.schema.fields import Record

Rows = list[dict[str, Any]]
SUMMARY = "summary"
STAGES = ("design", "loading", "operators")


def tables(record: Record) -> dict[str, Rows]:
    """Rows by table name, empty tables too.

    A plan's tables keep their names, and other sections' are prefixed: `simulation_machines`. Single
    values gather in `summary`, by dotted name.
    """
    found: dict[str, Rows] = {SUMMARY: []}
    _gather(record, "", "", found)
    return {name: _with_equal_columns(rows) for name, rows in found.items()}


def _fields(record: Record) -> Iterator[tuple[str, Any]]:
    fields = type(record).model_fields
    return (
        (field.alias or name, getattr(record, name)) for name, field in fields.items() if not field.exclude
    )


def _gather(record: Record, prefix: str, path: str, found: dict[str, Rows]) -> None:
    """`prefix` goes before the names of tables, `path` before those of single values."""
    if isinstance(record, Plan):
        found |= {prefix + name: rows for name, rows in _stages(record).items()}
        for name, stage in record.stages.items():
            for field in STAGE_LISTS:
                found[SUMMARY] += [
                    {"name": f"{path}{name}.{field}", "value": v} for v in getattr(stage, field)
                ]
    for name, value in _fields(record):
        if value is None or (isinstance(record, Plan) and name in STAGES):
            continue
        if isinstance(value, Record) and not isinstance(value, Estimate):
            is_the_plan = name == "plan" and not path
            _gather(value, prefix if is_the_plan else f"{prefix}{name}_", f"{path}{name}.", found)
        elif isinstance(value, Mapping) and any(isinstance(item, Estimate) for item in value.values()):
            found[prefix + name] = [{name.removesuffix("s"): k, **v.model_dump()} for k, v in value.items()]
        elif isinstance(value, tuple) and all(isinstance(item, Record) for item in value):
            found |= _table(prefix + name, value, {})
        elif isinstance(value, tuple):
            found[SUMMARY] += [{"name": path + name, "value": item} for item in value]
        else:
            found[SUMMARY] += [{"name": key, "value": item} for key, item in _cells(path + name, value)]


def _stages(plan: Plan) -> dict[str, Rows]:
    stages = plan.stages
    return {
        "stages": [
            {"stage": name, **stage.model_dump(exclude={"terms", *STAGE_LISTS})}
            for name, stage in stages.items()
        ],
        "terms": [
            {"stage": name, "term": term, "value": value}
            for name, stage in stages.items()
            for term, value in stage.terms.items()
        ],
    }


def _table(name: str, records: tuple[Record, ...], owner: dict[str, Any]) -> dict[str, Rows]:
    """Rows within a row go to a table of their own, led by the first column of their owner."""
    found: dict[str, Rows] = {name: []}
    for record in records:
        row = owner | dict(cell for key, value in _fields(record) for cell in _cells(key, value))
        found[name].append(row)
        for key, value in _fields(record):
            if isinstance(value, tuple) and value and isinstance(value[0], Record):
                lead = dict(list(row.items())[: len(owner) + 1])
                for inner, rows in _table(f"{name}_{key}", value, lead).items():
                    found.setdefault(inner, []).extend(rows)
    return found


def _cells(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The columns that one field of a row makes. A whole plan within a row is left to the JSON."""
    if isinstance(value, Estimate):
        yield from ((name, value.mean), (f"{name}_low", value.low), (f"{name}_high", value.high))
    elif isinstance(value, Plan):
        return
    elif isinstance(value, Record | Mapping):
        for key, item in _fields(value) if isinstance(value, Record) else value.items():
            yield from _cells(f"{name}_{key}", item)
    elif not isinstance(value, tuple | list):
        yield name, value
    elif value and not isinstance(value[0], Record):
        yield name, "; ".join(map(str, value))


def _with_equal_columns(rows: Rows) -> Rows:
    """Every row gets every column; a column that only some rows have follows its neighbour there."""
    shapes = dict.fromkeys(map(tuple, rows))
    if len(shapes) < 2:
        return rows
    columns: list[str] = []
    for shape in shapes:
        for before, column in zip((None, *shape), shape, strict=False):
            if column not in columns:
                columns.insert(columns.index(before) + 1 if before else 0, column)
    return [{column: row.get(column) for column in columns} for row in rows]
