"""The floor's forecasts beside what a log's later orders really did."""

from collections.abc import Iterator

from cellwright import wording
from cellwright.report.blocks import LONG_LIST, Block, Chart, Fact, Notes, Opening, Step, Table
from cellwright.report.drawing import marks, style
from cellwright.scenarios.results.backtest import Backtest
from cellwright.wording import forecasts
from cellwright.wording.subject import Subject


def opening(subject: Subject, study: Backtest) -> Opening:
    times, later = subject.times, study.scores[0]
    logged = "not known" if study.lead_time is None else times.elapsed(study.lead_time)
    met = "-" if later.p90_met is None else wording.share(later.p90_met, 0)
    facts = [
        Fact("Median lead time", times.elapsed(study.forecast_lead_time), f"in the log: {logged}"),
        Fact("Safe date met", met, f"of {wording.counted(later.p90_orders, 'order')}; 90% is right"),
        Fact("Error", times.elapsed(later.error), f"naive forecast: {times.elapsed(later.naive_error)}"),
    ]
    headline = "The floor predicts this log" if study.passed else "The floor falls short on this log"
    return Opening(
        "Backtest",
        headline,
        study.sentence.partition(". ")[2] if study.passed else study.sentence,
        None,
        facts,
    )


def steps(_subject: Subject, study: Backtest) -> Iterator[Step]:
    if not study.passed:
        yield Step(
            "Try another cut", "One cut is one sample. Move it with --cut, and see if the finding stays."
        )


def blocks(subject: Subject, study: Backtest) -> Iterator[Block]:
    times = subject.times
    yield _lead_times(subject, study)
    yield Table.of_columns("Scores", forecasts.scores(times, study), forecasts.method(times, study))
    shown = study.orders[: 5 * LONG_LIST]
    columns = {
        "Order": [order.order for order in shown],
        "Part": [order.part for order in shown],
        "Released": [times.day(order.release, ending=False) for order in shown],
        "Likely (P50)": [times.day(order.p50) for order in shown],
        "Safe (P90)": [times.day(order.p90) for order in shown],
        "Finished": ["still open" if order.finish is None else times.day(order.finish) for order in shown],
    }
    yield Table.of_columns(
        "Order by order", columns, "backtest_orders.csv has them all.", names=6, folded=True
    )
    yield Notes("Notes", study.notes)


def _lead_times(subject: Subject, study: Backtest) -> Chart:
    times, traces = subject.times, []
    for name, symbol, still_open in (("Finished", "circle", False), ("Still open", "triangle-up-open", True)):
        own = [o for o in study.orders if o.release >= 0 and (o.finish is None) == still_open]
        ends = [study.end if order.finish is None else order.finish for order in own]
        likely = [(order.p50 - order.release) / 24 for order in own]
        logged = [(end - order.release) / 24 for order, end in zip(own, ends, strict=True)]
        tips = [f"{o.order}, {o.part}: likely {times.day(o.p50)}, safe {times.day(o.p90)}" for o in own]
        traces.append(marks.dots(likely, logged, tips, name=name, marker=marks.marker(symbol)))
    most = max(value for trace in traces for value in (*trace["x"], *trace["y"]))
    line = {"color": style.MUTED, "width": 1.2, "dash": "dash"}
    equal = {"type": "line", "x0": 0, "y0": 0, "x1": most, "y1": most, "line": line}
    x, y = (style.axis(f"{name} lead time (days)", rangemode="tozero") for name in ("Forecast", "Logged"))
    sentence = (
        "An order above the line took longer than forecast. An open one took at least as long as shown."
    )
    return Chart(
        "backtest",
        "Forecast against the log",
        sentence,
        {"": style.figure(traces, x, y, 420, shapes=[equal])},
    )
