"""Whether a saved plan is about this scenario: a typing error is one thing, another plant's plan another."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import PLAN_TABLES, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.validation.draft import Table, listed
from cellwright.scenarios.validation.messages import suggestion
from cellwright.scenarios.validation.references import MOST_SUGGESTED
from cellwright.scenarios.values import quoted

Name = tuple[str, ...]
"""("machine", M1), ("part", P1), ("route", P1, 2), ("tool", T1) or ("worker", W1)."""
Mentions = dict[Name, dict[str, list[int]]]
"""Name -> table -> the indices of the rows that use it."""

# More differences than a slip of the hand explains.
_SEVERAL = 3


def check_plan_matches(plan: Plan, scenario: Scenario, tables: Mapping[str, Table]) -> None:
    plant = Plant(scenario)
    known, used = _known(plant), _mentions(plan)
    unknown = [n for n in used if n not in known and not (n[0] == "route" and ("part", n[1]) not in known)]
    absent = [name for name in _expected(plant, plan) if name not in used]
    if _is_foreign(plan.scenario != scenario.name, used, unknown, absent):
        made_for = (
            f" (it was made for {quoted(plan.scenario)})" if plan.scenario not in ("", scenario.name) else ""
        )
        facts = [f"names {_spelt(unknown)}, which {quoted(scenario.name)} does not have"] * bool(unknown)
        facts += [f"leaves out {_spelt(absent)}"] * bool(absent)
        problem = f"the plan belongs to another scenario{made_for}: it {', and '.join(facts)}"
        raise InputError(Fault(problem, "Give the scenario that it was made for, or plan this one."))
    faults = []
    for rank, name in enumerate(unknown):
        others = [other[-1] for other in known if other[:-1] == name[:-1]] if rank < MOST_SUGGESTED else []
        remedy = suggestion(name[-1], others) or (
            f"There are {listed(others)}." if others else "Mend the name."
        )
        for table, rows in used[name].items():
            faults.append(tables[table].fault(rows, name[0], f"the scenario has no {_spelt([name])}", remedy))
    if faults:
        raise InputError(*faults)


def _known(plant: Plant) -> dict[Name, None]:
    named: dict[str, Collection[str]] = {
        "machine": plant.machines,
        "part": plant.parts,
        "tool": plant.tools,
        "worker": plant.workers,
    }
    names: list[Name] = [(noun, name) for noun, records in named.items() for name in records]
    return dict.fromkeys(names + [("route", row.part, row.route) for row in plant.scenario.routings])


def _mentions(plan: Plan) -> Mentions:
    used: Mentions = defaultdict(lambda: defaultdict(list))
    for table, record in PLAN_TABLES.items():
        nouns = [
            noun for noun in ("machine", "part", "route", "tool", "worker") if noun in record.model_fields
        ]
        for index, row in enumerate(getattr(plan, table)):
            for noun in nouns:
                if name := getattr(row, noun):
                    used[("route", row.part, name) if noun == "route" else (noun, name)][table].append(index)
    return used


def _expected(plant: Plant, plan: Plan) -> list[Name]:
    """What any plan of this scenario names. Only the tandem design may do without a machine."""
    machines = () if plan.design.method == "tandem" else plant.machines
    return [*(("machine", name) for name in machines), *(("part", name) for name in plant.parts)]


def _is_foreign(renamed: bool, used: Mentions, unknown: Collection[Name], absent: Collection[Name]) -> bool:
    """A typing error stands in one row. Another plant's name stands wherever the plan has need of it."""
    core = [name for name in unknown if name[0] in ("machine", "part", "route")]
    throughout = [name for name in core if sum(map(len, used[name].values())) > 1]
    if renamed and (throughout or len(core) + len(absent) >= _SEVERAL):
        return True
    return len(throughout) >= _SEVERAL or (len(core) >= _SEVERAL and len(absent) >= _SEVERAL)


def _spelt(names: Collection[Name]) -> str:
    return listed(
        [f"{n[0]} {quoted(n[-1])}" + (f" of part {quoted(n[1])}" * (n[0] == "route")) for n in names]
    )
