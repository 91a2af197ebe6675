"""The order book: each order's chance, and its likely and safe date."""

from collections.abc import Iterator, Sequence

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import Block, Chart, Spec, Table, shortlisted
from cellwright.report.drawing import marks, style
from cellwright.scenarios.results.performance import OrderStatistics
from cellwright.wording import orders
from cellwright.wording.subject import Subject

MOST_AT_THE_TOP = 8
COLOURS = dict(zip(orders.RISKS, (style.RED, style.ORANGE, style.BLUE), strict=True))
SYMBOLS = dict(zip(orders.RISKS, ("square", "diamond", "circle"), strict=True))


def blocks(subject: Subject) -> Iterator[Block]:
    simulation = subject.document.simulation
    if simulation is None or not simulation.orders:
        return
    ranked = orders.by_risk(simulation.orders)
    yield from _margins(subject, ranked)
    noun = orders.order_noun(ranked)
    if risky := orders.at_risk(ranked):
        yield _table(subject, f"Every {noun} at risk ({len(risky):,})", risky, orders.KEY, folded=True)
    if safe := [row for row in ranked if orders.risk(row) == "safe"]:
        yield _table(subject, f"Every safe {noun} ({len(safe):,})", safe, orders.KEY, folded=True)


def most_at_risk(subject: Subject) -> Table | None:
    """For the top of the page."""
    simulation = subject.document.simulation
    if simulation is None or not simulation.orders:
        return None
    risky = orders.at_risk(simulation.orders)
    note = f"These are the worst {MOST_AT_THE_TOP}. " * (len(risky) > MOST_AT_THE_TOP)
    note += "An order is at risk if its safe date is after its due date. "
    return _table(
        subject,
        orders.risk_count(simulation.orders),
        risky[:MOST_AT_THE_TOP],
        note + orders.KEY,
    )


def _table(
    subject: Subject, title: str, shown: Sequence[OrderStatistics], sentence: str, folded: bool = False
) -> Table:
    times = subject.times
    # The dates lead, so that a phone shows them without scrolling.
    columns = {
        "Order": [row.order for row in shown],
        "Due": [times.due(row.due) for row in shown],
        "Chance on time": [orders.chance(row) for row in shown],
        "Likely": [orders.finish_date(times, row, row.finish_p50) for row in shown],
        "Safe": [orders.finish_date(times, row, row.finish_p90) for row in shown],
        "Held up by": [orders.holdup(row) for row in shown],
        "Part": [orders.content(row) for row in shown],
        "Customer": [row.customer or "" for row in shown],
    }
    tones = [orders.risk(row).replace(" ", "-") for row in shown]
    return Table.of_columns(title, columns, sentence, names=len(columns), folded=folded, tones=tones)


def _margins(subject: Subject, ranked: Sequence[OrderStatistics]) -> Iterator[Chart]:
    times, names = subject.times, orders.order_names(ranked)
    day, unit = (times.clock.day, "Days") if times.clock else (1.0, wording.capital(times.unit))
    # The likely and the safe date, against the due date.
    late = {
        row.line: ((row.finish_p50 - row.due) / day, (row.finish_p90 - row.due) / day)
        for row in ranked
        if row.finish_p50 is not None and row.finish_p90 is not None
    }
    dated = sorted((row for row in ranked if row.line in late), key=lambda row: -late[row.line][1])
    if not dated:
        return

    def draw(shown: Sequence[OrderStatistics]) -> Spec:
        rows = dict(
            zip((row.line for row in shown), naming.labels(names[row.line] for row in shown), strict=True)
        )
        traces = []
        for risk, colour in COLOURS.items():
            if chosen := [row for row in shown if orders.risk(row) == risk]:
                likely, safe = zip(*(late[row.line] for row in chosen), strict=True)
                reach = {"type": "data", "symmetric": False, "color": colour, "width": 0}
                reach |= {
                    "array": [b - a for a, b in zip(likely, safe, strict=True)],
                    "arrayminus": [0] * len(safe),
                }
                dots = marks.dots(
                    likely, [rows[row.line] for row in chosen], [_tip(times, row) for row in chosen]
                )
                look = marks.marker(SYMBOLS[risk], colour, 10)
                traces.append(dots | {"name": wording.capital(risk), "marker": look, "error_x": reach})
        x = style.axis(f"{unit} after the due date", zeroline=False)
        due = marks.rule("x", 0, "due ", style.INK)
        return marks.row_chart(traces, list(rows.values()), "", x, headroom=True, shapes=[due])

    worst = dated[0]
    margin = times.elapsed(abs(late[worst.line][1]) * day, 2)
    sentence = (
        f"The safe date of {names[worst.line]} is furthest out, {margin} after it is due."
        if late[worst.line][1] > 0
        else f"The tightest is {names[worst.line]}, whose safe date leaves {margin} to spare."
    )
    if never := len(ranked) - len(dated):
        sentence += f" Not drawn: {wording.counted(never, 'order')} that may never be finished."
    note = "A mark is the likely date (P50), and its line runs on to the safe date (P90)."
    yield Chart("orders", "How late, or how early", sentence, shortlisted(dated, draw, "tightest"), note)


def _tip(times: wording.Times, order: OrderStatistics) -> str:
    likely, safe = (times.moment(finish or 0.0) for finish in (order.finish_p50, order.finish_p90))
    return (
        f"{order.order}: {orders.content(order)}, due {times.due(order.due)}"
        f"\n{orders.chance(order)} chance to be on time\nlikely {likely}, safe {safe}\n{orders.holdup(order)}"
    ).strip()
