"""Compared plans, under names that say what sets them apart."""

from cellwright.scenarios.results.findings import Comparison, Contender, Unplanned


def named(found: Comparison) -> Comparison:
    """A label that is only the value of a key, such as `2`, becomes `Mill count = 2`."""
    rows: list[Contender | Unplanned] = [*found.contenders, *found.unplanned]
    if len(found.varied) != 1 or any(row.varied != f"{found.varied[0]} = {row.label}" for row in rows):
        return found
    key = found.varied[0].partition(".")[2].replace(".", " ") or found.varied[0]
    names = {row.label: f"{key} = {row.label}" for row in rows}
    return found.model_copy(
        update={
            "sentence": found.sentence.replace(f"{found.varied[0]} = ", f"{key} = "),
            "notes": tuple(note.replace(f"{found.varied[0]} = ", f"{key} = ") for note in found.notes),
            "choice": names[found.choice],
            "contenders": tuple(r.model_copy(update={"label": names[r.label]}) for r in found.contenders),
            "unplanned": tuple(r.model_copy(update={"label": names[r.label]}) for r in found.unplanned),
            "differences": tuple(
                gap.model_copy(update={"first": names[gap.first], "second": names[gap.second]})
                for gap in found.differences
            ),
        }
    )
