"""Follows the advice in a NoPlanError, as a user would."""

import copy
import re


def followed(tables, error):
    tables = copy.deepcopy(tables)
    for advice in str(error).split("admits one: ")[1].rstrip(".").split("; "):
        if skill := re.fullmatch(r"add a row to skills for (\w+) on (\w+)", advice):
            tables["skills"].append({"worker": skill[1], "machine": skill[2]})
            continue
        column, owner, value = re.fullmatch(
            r"(?:raise|lower) (\S+)(?: of (.+))? from \d+ to (\d+)", advice
        ).groups()
        _row(tables, owner)[column.removeprefix("design.")] = int(value)
    return tables


def _row(tables, owner):
    if owner is None:
        return tables["settings"]["design"]
    if owner.startswith("cell "):
        owner = owner.removeprefix("cell ")
        if all(str(row["cell"]) != owner for row in tables.setdefault("cells", [])):
            tables["cells"].append({"cell": owner})
        return next(row for row in tables["cells"] if str(row["cell"]) == owner)
    rows = tables["machines"] + tables.get("workers", [])
    return next(row for row in rows if owner in (row.get("machine"), row.get("worker")))
