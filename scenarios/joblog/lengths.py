"""How long each report lasted, where a column of hours stands beside its start and end."""

from collections.abc import Mapping, Sequence
from statistics import median

from cellwright.scenarios.errors import InputError
from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.cleaning import Span
from cellwright.scenarios.joblog.columns import Log
from cellwright.scenarios.joblog.moments import MILLISECONDS, Times, hours_in, read_hours
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.schema.moments import SECONDS_IN
from cellwright.scenarios.values import quoted

SAME_WITHIN = 1.5
"""Lengths that differ by less than this factor agree."""


def worked_spans(
    log: Log, times: Times, mapped: Mapping[str, str], unit: str, mark: str | None, notes: Notes
) -> tuple[list[Span], list[float | None]]:
    """Each report's hours of work as a span, and the setup time that it states."""
    spans = list(zip(times.starts, times.ends, strict=True))
    if "duration" not in log.columns:
        if not times.clocked and "duration" not in mapped and any(_lengths(spans)):
            remedy = (
                "Name a column of hours with --map duration=HEADING, or accept that with --map duration=."
            )
            raise refuse(log.name, "its dates have no time of day, so work would count in whole days", remedy)
        return spans, read_hours(log, "setup_time", unit, mark, notes)
    heading, doubts = quoted(log.headings["duration"]), Notes()
    always = "duration" in mapped or not times.clocked
    needed = always or any(None in span for span in spans)
    try:
        runs = read_hours(log, "duration", unit, mark, doubts)
    except InputError:
        if needed:
            raise
        runs, doubts = [None] * len(spans), Notes()
    if doubts.assumed and times.clocked and (shown := _unit_shown(spans, runs, unit)):
        unit, runs = shown, read_hours(log, "duration", shown, mark, Notes())
        doubts.assumed = [f"{heading} is in {unit}, as the rows with a start and an end show."]
    if doubts.assumed and not times.clocked and _outlast_their_days(spans, runs):
        remedy = "Put its unit in the heading, or add --set time_unit=minutes."
        raise refuse(log.name, f"{heading} names no unit, and in {unit} it is longer than its dates", remedy)
    setups = read_hours(log, "setup_time", unit, mark, notes)
    if not always and _stay_clocked_on(spans, runs, setups):
        always = True
        notes.assume(f"Reports stay open far longer than {heading} says, so that column gives the work.")
    if not (always or needed):
        log.ignored += (log.headings.pop("duration"),)
        return spans, setups
    for sentence in doubts.assumed:
        notes.assume(sentence)
    return [_lasting(*report, always) for report in zip(spans, runs, setups, strict=True)], setups


def _lengths(spans: Sequence[Span]) -> list[float]:
    return [0.0 if start is None or end is None else max(end - start, 0.0) for start, end in spans]


def _unit_shown(spans: Sequence[Span], hours: Sequence[float | None], read_in: str) -> str | None:
    """The unit in which the column agrees with the rows that have both a start and an end."""
    ratios = [length / run for length, run in zip(_lengths(spans), hours, strict=True) if length and run]
    for unit in (*SECONDS_IN, MILLISECONDS) if ratios else ():
        if 1 / SAME_WITHIN < median(ratios) * hours_in(1, read_in) / hours_in(1, unit) < SAME_WITHIN:
            return unit
    return None


def _outlast_their_days(spans: Sequence[Span], runs: Sequence[float | None]) -> bool:
    """Whether more than a few reports could not have been done between their first day and their last."""
    over = [run > length + 24 for length, run in zip(_lengths(spans), runs, strict=True) if run]
    return 4 * sum(over) > len(over)


def _stay_clocked_on(
    spans: Sequence[Span], runs: Sequence[float | None], setups: Sequence[float | None]
) -> bool:
    """As when jobs are left open overnight."""
    both = [
        (length, run + (setup or 0.0))
        for length, run, setup in zip(_lengths(spans), runs, setups, strict=True)
        if length and run
    ]
    return sum(length for length, _ in both) > SAME_WITHIN * sum(stated for _, stated in both) > 0


def _lasting(span: Span, run: float | None, setup: float | None, always: bool) -> Span:
    """The span with its missing side filled in from a duration."""
    start, end = span
    if run is None or not (always or None in span):
        return span
    length = run + (setup or 0.0)
    if start is not None:
        return start, start + length
    return span if end is None else (end - length, end)
