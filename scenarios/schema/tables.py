"""The tables of a scenario: one class a table, one field a column. Docs and templates come from here."""

import re
from functools import lru_cache
from typing import Annotated, ClassVar, Literal

from pydantic import Field, field_validator

from cellwright.scenarios.schema.fields import (
    Amount,
    AnyCase,
    AtLeastOne,
    Count,
    Id,
    Period,
    Positive,
    Record,
    Share,
    about,
)
from cellwright.scenarios.schema.moments import Date, Days, Moment, TimeOfDay

Copies = Annotated[int, Field(ge=1, le=1_000)]
Loss = Annotated[float, Field(ge=0, le=0.99)]


class Row(Record):
    KEY: ClassVar[tuple[str, ...]] = ()
    """The columns that tell rows apart."""
    BY_PERIOD: ClassVar[tuple[str, ...]] = ()
    """The columns that a row with a period may change for that period."""


@lru_cache(maxsize=4096)
def tool_needs(text: str) -> tuple[tuple[str, int], ...]:
    """Read "T1" or "J1:2 J2:3" as (tool, copies held at once) pairs."""
    needs: dict[str, int] = {}
    for word in filter(None, re.split(r"[\s,;]+", re.sub(r"\s*:\s*", ":", text))):
        tool, colon, copies = word.partition(":")
        if not tool or (colon and not (copies.isdecimal() and len(copies) < 7 and int(copies) > 0)):
            raise ValueError(f"cannot read '{word}' as a tool. Write T1, or J1:2 for two copies of J1")
        needs[tool] = needs.get(tool, 0) + (int(copies) if colon else 1)
    return tuple(needs.items())


class Routing(Row):
    """The steps that make a part. A part may have several routes."""

    KEY = ("part", "route", "period", "step")

    part: Id = about("The part that this step makes.")
    route: Id = about("Which of the part's alternative routes this step is on.", "1")
    step: Amount | None = about(
        "Orders the steps (10, 20, 30 will do); rows that share one are alternatives. Blank: row order.", None
    )
    period: Period | None = about("Rows with a period replace the route in that period. Blank: all.", None)
    machine: Id = about("The machine that does the step.")
    time: Amount = about("Run time.", unit="time per unit")
    tools: str = about("Tools or modules used: T1, or J1:2 J2:3 for several copies held at once.", "")
    setup: Amount = about(
        "Paid for the first lot and whenever the part or its step changes.", 0.0, unit="time per lot"
    )
    attended: Amount = about("How long a worker stays from the start of the step.", 0.0, unit="time per lot")
    cv: Amount | None = about("Variability of this step's time. Blank: simulation.process_cv.", None)
    lot_time: Amount = about(
        "Run time for a lot of any size, as in an oven or at a supplier.", 0.0, unit="time per lot"
    )
    scrap: Loss = about("Share of the units that is lost after this step: 0.02 or 2%.", 0.0)
    rework: Loss = about("Share of the units that must repeat this step.", 0.0)
    wait: Amount = about(
        "Elapsed time after the step that needs no machine: cooling, curing, paperwork.",
        0.0,
        unit="time per lot",
    )

    @field_validator("tools")
    @classmethod
    def _readable(cls, text: str) -> str:
        return " ".join(tool if copies == 1 else f"{tool}:{copies}" for tool, copies in tool_needs(text))


class Demand(Row):
    """The order book, or what must be finished by the end of each period."""

    KEY = ("part", "period", "route")

    part: Id = about("The part demanded.")
    period: Period = about("The period by whose end it is due.", 1)
    quantity: Amount = about("How many.", unit="units")
    route: Id | None = about("The route to make it on, under the loadings orders and none.", None)
    order: Id | None = about("The order's number. Several rows may share one.", None)
    customer: Id | None = about("Who it is for.", None)
    due: Moment | None = about(
        "When it is due, instead of a period. A bare date means the end of that day.",
        None,
        unit="date or time",
    )
    release: Moment | None = about("When work may start. Blank: the plan decides.", None, unit="date or time")
    priority: AtLeastOne | None = about("1 goes first, ahead of the dispatch rule. Blank: last.", None)


class Machine(Row):
    """The machines. Without this table, each machine in the routings is one copy with no limits."""

    KEY = ("machine", "period")
    BY_PERIOD = ("capacity",)

    machine: Id = about("The machine's name.")
    kind: Annotated[Literal["cnc", "rmt", "oven", "outside"], AnyCase] = about(
        "cnc is any ordinary machine; an oven runs several lots at once; outside is a supplier; "
        "an rmt holds modules.",
        "cnc",
    )
    count: Copies = about("Identical copies that share one queue. The tandem design chooses its own.", 1)
    capacity: Amount | None = about("Working time of one copy.", None, unit="time per period")
    period: Period | None = about("A row with a period sets the capacity of that period.", None)
    cell: Id | None = about("The cell it stands in, when the design is given.", None)
    slots: Count | None = about("Magazine slots of one copy, for tools or modules.", None)
    cost: Amount = about("Price of one more copy.", 0.0, unit="money")
    relocation_cost: Amount = about("Cost of moving one copy.", 0.0, unit="money")
    min_workers: Count | None = about("Fewest planned operators. Blank: 1 if attended, else 0.", None)
    max_workers: Count | None = about("Most operators assigned to it.", None)
    mtbf: Positive | None = about("Mean time between failures. Blank: simulation.mtbf.", None, unit="time")
    mttr: Amount | None = about("Mean time to repair. Blank: simulation.mttr.", None, unit="time")
    buffer: Count | None = about("Waiting places before the machine.", None, unit="lots")
    calendar: Id | None = about("Whose shifts it works. Blank: the shifts that name no calendar.", None)
    efficiency: Annotated[float, Field(ge=0.01, le=10)] = about(
        "Run times are divided by it: 0.85 or 85%.", 1.0
    )
    overtime: Amount = about("Most overtime of one copy.", 0.0, unit="time per period")
    overtime_cost: Amount = about("Price of overtime on one copy.", 0.0, unit="money per hour (or time_unit)")
    load: AtLeastOne | None = about("oven: most units at once.", None, unit="units")
    min_load: AtLeastOne | None = about(
        "oven: it waits for so many units, while more are to come.", None, unit="units"
    )
    shared: bool = about("It belongs to no cell, and serves them all.", False)
    shift_cost: Amount | None = about(
        "Price of another shift on one copy. Blank: harden adds none.", None, unit="money per period"
    )


class Tool(Row):
    """Tools and modules. Without this table they never wear and never run short."""

    KEY = ("tool", "period")
    BY_PERIOD = ("copies",)

    tool: Id = about("The tool's name, as in the routings.")
    kind: Annotated[Literal["tool", "module"], AnyCase] = about("Tool (cnc) or module (rmt).", "tool")
    slots: Count = about("Magazine slots that one copy takes.", 1)
    life: Positive | None = about(
        "Processing time that one copy lasts, renewed each period.", None, unit="time"
    )
    copies: Count | None = about("Copies in the plant.", None)
    period: Period | None = about("A row with a period sets the copies of that period.", None)
    change_time: Amount = about("Time to fetch and mount a copy.", 0.0, unit="time")
    cost: Amount = about("Price of one more copy.", 0.0, unit="money")


class ToolLimit(Row):
    """Which tools a machine can hold. With this table, a pair that is missing has limit 0."""

    KEY = ("machine", "tool")

    machine: Id = about("The machine.")
    tool: Id = about("The tool.")
    limit: Count = about("Most copies of the tool on one copy of the machine.")
    slots: Count | None = about("Slots that a copy takes on this machine. Blank: the tool's own.", None)


class Part(Row):
    """Lot sizes, stock, families and lead times."""

    KEY = ("part", "period")
    BY_PERIOD = ("holding_cost",)

    part: Id = about("The part.")
    batch: AtLeastOne = about(
        "Lot size. In a dated scenario, blank means one lot for each order.", 1, unit="units"
    )
    holding_cost: Amount | None = about(
        "Blank: loading.holding_cost.", None, unit="money per unit per period"
    )
    period: Period | None = about("A row with a period sets the holding cost of that period.", None)
    initial_stock: Amount = about("Finished units on hand at the start.", 0.0, unit="units")
    lead_time: Amount | None = about(
        "From release to due date. Blank: the plan's own estimate.", None, unit="time"
    )
    family: Id | None = about("Parts of one family need no changeover between them. Blank: its own.", None)
    transfer_batch: AtLeastOne | None = about(
        "Within a cell, so many move on at a time. Blank: the whole lot.", None, unit="units"
    )
    min_batch: AtLeastOne | None = about(
        "How far harden may split a lot. Blank: not at all.", None, unit="units"
    )
    lot_cost: Amount = about("Paid for each lot.", 0.0, unit="money")
    target_on_time: Share | None = about(
        "The share of this part's units that must be on time for the plan to hold.", None
    )


class Cell(Row):
    """Limits of single cells."""

    KEY = ("cell",)

    cell: Id = about("The cell, or for the dynamic design its location.")
    min_machines: Count | None = about("Fewest machines. Blank: design.min_machines.", None)
    max_machines: Count | None = about("Most machines. Blank: design.max_machines.", None)
    max_workers: Count | None = about("Most workers.", None)


class Distance(Row):
    """Distances between cells or candidate locations; symmetric unless both ways are given."""

    KEY = ("origin", "to")

    origin: Id = about("Where the move starts.", alias="from")
    to: Id = about("Where it ends.")
    distance: Amount = about("How far.", unit="distance")


class Worker(Row):
    """The people."""

    KEY = ("worker", "period")
    BY_PERIOD = ("capacity",)

    worker: Id = about("The worker, or a kind of worker.")
    cell: Id | None = about("The cell they work in. Blank: wherever their skills allow.", None)
    count: Copies = about("How many such people there are.", 1)
    capacity: Amount | None = about("Working time of one person.", None, unit="time per period")
    period: Period | None = about("A row with a period sets the capacity of that period.", None)
    employed: bool = about("Employed before the first period.", False)
    hire_cost: Amount = about("Due when employment starts.", 0.0, unit="money")
    fire_cost: Amount = about("Due when employment ends.", 0.0, unit="money")
    min_machines: Count | None = about("Fewest machines that they serve while employed.", None)
    max_machines: Count | None = about("Most machines that they serve.", None)
    calendar: Id | None = about("Whose shifts they work. Blank: the shifts that name no calendar.", None)
    overtime: Amount = about("Most overtime of one person.", 0.0, unit="time per period")
    overtime_cost: Amount = about(
        "Price of one person's overtime.", 0.0, unit="money per hour (or time_unit)"
    )
    shift_cost: Amount | None = about(
        "Price of one such person on another shift. Blank: harden adds none.", None, unit="money per period"
    )


class Skill(Row):
    """Who can run what. Without this table, a worker serves the whole cell."""

    KEY = ("worker", "machine")

    worker: Id = about("The worker.")
    machine: Id = about("A machine that they can run, or be trained to.")
    training_cost: Amount = about("Paid once. 0: already able.", 0.0, unit="money")
    wage: Amount = about("Earned on the machine's workload.", 0.0, unit="money per hour (or time_unit)")


class Labour(Row):
    """Work that a named worker does on a part, spread over the route's steps in their cell."""

    KEY = ("part", "route", "worker")

    part: Id = about("The part.")
    route: Id | None = about("The route. Blank: every route that has no row of its own.", None)
    worker: Id = about("The worker.")
    time: Amount = about("Working time.", unit="time per unit")


class Outage(Row):
    """Named losses that the plan does not know of. Each row names one machine, tool or worker."""

    KEY = ("machine", "tool", "worker", "start", "cell")

    machine: Id | None = about("The machine that is lost.", None)
    tool: Id | None = about("The tool that is lost, with all its copies.", None)
    worker: Id | None = about("The worker who is away.", None)
    start: Amount | Date = about("When it begins.", unit="date or time")
    duration: Positive = about("For how long.", unit="time")
    cell: Id | None = about("The cell in which the machine is lost. Blank: every cell.", None)
    copies: AtLeastOne | None = about("How many of the machine's copies there are lost. Blank: all.", None)


class Shift(Row):
    """Working hours, week after week."""

    KEY = ("calendar", "days", "start")

    days: Days = about("The days on which it begins: Mon-Fri, Sat, or Mon Wed Fri.", unit="weekdays")
    start: TimeOfDay = about("When it begins, such as 06:00.", unit="clock time", alias="from")
    to: TimeOfDay = about("When it ends; 24:00 is midnight, and it may be the next day.", unit="clock time")
    calendar: Id | None = about("A name for machines and workers to use. Blank: all that name none.", None)


class Closure(Row):
    """Holidays and maintenance, which the plan knows of. A row that names nobody closes the plant."""

    KEY = ("calendar", "machine", "worker", "start")

    start: Moment = about("When it begins.", unit="date or time", alias="from")
    to: Moment | None = about(
        "When it ends; a bare date includes that day. Blank: the end of its first day.",
        None,
        unit="date or time",
    )
    every: Positive | None = about("It repeats after so long.", None, unit="time")
    calendar: Id | None = about("Closes all who work this calendar.", None)
    machine: Id | None = about("Closes this machine, with all its copies.", None)
    worker: Id | None = about("This worker is away.", None)


class Wip(Row):
    """Work in progress: units that are on the floor at the start."""

    KEY = ("part", "route", "step", "order")

    part: Id = about("The part.")
    step: Amount = about("The next step to do, by its number in the routings, or else counted from 1.")
    quantity: Amount = about("How many.", unit="units")
    route: Id | None = about("The route that they are on. Blank: the first.", None)
    order: Id | None = about("The order that they are for. Blank: the part's earliest.", None)


class Changeover(Row):
    """Paid on top of a step's setup when the family changes. A blank matches any; the most exact row wins."""

    KEY = ("machine", "origin", "to")

    machine: Id | None = about("The machine.", None)
    origin: Id | None = about(
        "The family before. A machine's first lot pays a row without one.", None, alias="from"
    )
    to: Id | None = about("The family after.", None)
    time: Amount = about("How long it takes.", unit="time")


class Component(Row):
    """The bill of materials. A component with no routing is bought in, and always there."""

    KEY = ("part", "component")

    part: Id = about("The assembly.")
    component: Id = about("A part that goes into it.")
    quantity: Positive = about("How many go into one.", 1.0, unit="units")


TABLES: dict[str, type[Row]] = {
    "routings": Routing,
    "demand": Demand,
    "machines": Machine,
    "tools": Tool,
    "tool_limits": ToolLimit,
    "parts": Part,
    "cells": Cell,
    "distances": Distance,
    "workers": Worker,
    "skills": Skill,
    "labour": Labour,
    "outages": Outage,
    "shifts": Shift,
    "closures": Closure,
    "wip": Wip,
    "changeovers": Changeover,
    "components": Component,
}
REQUIRED_TABLES = ("routings", "demand")


def columns(row: type[Record]) -> dict[str, str]:
    """Heading in a file -> field name, in the table's order."""
    return {field.alias or name: name for name, field in row.model_fields.items()}
