"""Which reports are setups, runs and breakdowns."""

import re
from collections.abc import Iterable, Mapping, Sequence

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.text import fold
from cellwright.scenarios.wording import listed

SETUP, RUN, BREAKDOWN, OTHER = KINDS = ("setup", "run", "breakdown", "other")
"""`other` is neither work nor a failure: breaks, waiting, planned maintenance."""

# Short or common words count only as the whole label, since "Weld repair" is work.
_WORDS = {
    OTHER: r"planned (down|stop|maint)\w*|preventive|idle|indirect|^(pm|wait\w*|lunch|meeting|hold|break)$",
    SETUP: r"set ?up|change ?over|make ?ready|tear ?down|rüst\w*|^(su?|setting|prep|preparation)$",
    BREAKDOWN: r"break ?down|down ?time|failure|unplanned|störung|^(machine )?(bd?|dt|down|fault|repair)$",
    RUN: r"run\w*|prod\w*|work\w*|rework|process\w*|machining|direct|operat\w*|cycle|^[rp]$",
}
_DOWN_IF_NOTHING_IS_MADE = ("d", "f", "m", "maintenance", "stop", "stopped", "stoppage")


def kind_named(label: str) -> str | None:
    words = " ".join(re.findall(r"[^\W_]+", label.casefold()))
    return next((kind for kind, pattern in _WORDS.items() if re.search(rf"\b({pattern})\b", words)), None)


def tells_kinds(cells: Iterable[Cell]) -> bool:
    """Whether a column under a vague heading, such as Status, holds report types."""
    labels = {str(cell).casefold() for cell in set(cells)}
    telling = labels & {"r", "run"} or {kind_named(label) for label in labels} - {RUN, None}
    # A and B are grades.
    return bool(telling) and not {"a", "b"} <= labels


def read_kinds(
    labels: Sequence[str], counts: Sequence[float], mapped: Mapping[str, str], notes: Notes
) -> list[str]:
    """A kind for each report. A blank label is a run."""
    keys = {label: fold(label) for label in dict.fromkeys(labels)}
    found = {key: label for label, key in keys.items()}
    stated = {fold(label): kind for kind in KINDS for label in mapped.get(kind, "").split(",") if label}
    if strange := [label for label in stated if label not in found]:
        types = listed(map(quoted, filter(None, found.values())))
        remedy = f"The types are {types}." if types else "Name their column with --map type=HEADING."
        raise InputError(Fault(f"no report has the type {quoted(strange[0])}", remedy))
    counting = {keys[label] for label, count in zip(labels, counts, strict=True) if count}
    kinds = {
        key: stated.get(key) or kind_named(label) or _by_evidence(key, counting)
        for key, label in found.items()
    }
    readings = [
        f"{listed(named)} as {kind}"
        for kind in KINDS
        if (named := [quoted(label) for key, label in sorted(found.items()) if label and kinds[key] == kind])
    ]
    if any(key and key != kind for key, kind in kinds.items()):
        notes.assume(f"Report types: {'; '.join(readings)}. To change one: --map {BREAKDOWN}=TYPE.")
    return [kinds[keys[label]] for label in labels]


def _by_evidence(label: str, counting: set[str]) -> str:
    """D is "direct" in some shops and "down" in others, so it depends on whether pieces were made."""
    return BREAKDOWN if label in _DOWN_IF_NOTHING_IS_MADE and counting and label not in counting else RUN
