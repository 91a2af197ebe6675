"""An axis of dates and weekdays where the scenario has them, and else of time since the start."""

from dataclasses import dataclass

from cellwright.report.blocks import Spec
from cellwright.report.drawing import style
from cellwright.scenarios.schema.moments import SECONDS_IN
from cellwright.wording import Times

DAY_MS = 1_000 * SECONDS_IN["days"]


@dataclass(frozen=True)
class TimeAxis:
    times: Times

    def place(self, time: float) -> float | str:
        """A date goes as text, since Plotly would read a number in the browser's time zone."""
        clock = self.times.clock
        return clock.date(time).isoformat(" ") if clock else float(f"{time:.7g}")

    def length(self, time: float) -> float:
        clock = self.times.clock
        return round(time / clock.day * DAY_MS) if clock else time

    def axis(self, start: float, end: float) -> Spec:
        shown: Spec = {"range": [self.place(start), self.place(end)], "fixedrange": False, "zeroline": False}
        if self.times.clock is None:
            return style.axis(f"Time ({self.times.unit})", showgrid=False, **shown)
        title, day = ("Date", "%a %-d %b") if self.times.clock.has_dates else ("Day", "%a, day %-j")
        formats = [
            {"dtickrange": [None, DAY_MS - 1], "value": f"%H:%M\n{day}"},
            {"dtickrange": [DAY_MS, None], "value": day},
        ]
        return style.axis(title, type="date", tickformatstops=formats, showgrid=False, **shown)
