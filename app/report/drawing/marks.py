"""The few kinds of mark that the charts are made of."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import Spec
from cellwright.report.drawing import style
from cellwright.report.drawing.style import BLUE, INK, MUTED, WHITE
from cellwright.scenarios.results.performance import Estimate

MOST_WRITTEN_COLUMNS = 14
MOST_COLUMNS = 60
# It reaches 100%, or a target above all the marks would lie on its edge and lose its label.
ON_TIME = style.axis("Units on time (%)", tickformat=".2~%", zeroline=False, autorangeoptions={"include": 1})
STACKED: Spec = {"barmode": "stack", "bargap": 0.15, "uniformtext": {"mode": "hide", "minsize": 9}}


class Square(NamedTuple):
    value: float | None = None
    text: str = ""
    hover: str = ""


def hovers(texts: Sequence[str]) -> Spec:
    return {"hovertext": list(texts), "hoverinfo": "text"}


def whiskers(estimates: Sequence[Estimate], colour: str = INK) -> Spec:
    above, below = [e.high - e.mean for e in estimates], [e.mean - e.low for e in estimates]
    look = {"color": colour, "thickness": 1.2, "width": 3, "visible": any(above + below)}
    return {"type": "data", "symmetric": False, "array": above, "arrayminus": below, **look}


def bars(rows: Sequence[str], values: Sequence[float], texts: Sequence[str], **more: Any) -> Spec:
    """Level bars, with `texts` on hover."""
    lying = {"type": "bar", "orientation": "h", "y": list(rows), "x": list(values), "textposition": "none"}
    return lying | {"marker": {"color": style.MID_BLUE}} | hovers(texts) | more


def written(texts: Sequence[str]) -> Spec:
    """Puts a figure at the end of each bar."""
    return {"text": list(texts), "textposition": "outside", "cliponaxis": False, "constraintext": "none"}


def segments(names: Sequence[str], colour: str) -> Spec:
    """Makes bars the named pieces of a stack."""
    text = {"text": list(names), "textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
    return text | {
        "textfont": {"size": 10},
        "marker": {"color": colour, "line": {"color": WHITE, "width": 1.5}},
    }


def dots(x: Sequence[Any], y: Sequence[Any], texts: Sequence[str], **more: Any) -> Spec:
    plain: Spec = {"type": "scatter", "mode": "markers", "x": list(x), "y": list(y), "cliponaxis": False}
    return plain | {"marker": marker()} | hovers(texts) | more


def marker(symbol: str = "circle", colour: str = BLUE, size: int = 9) -> Spec:
    edge = colour if symbol.endswith("-open") or symbol.startswith("line") else WHITE
    return {"symbol": symbol, "color": colour, "size": size, "line": {"color": edge, "width": 1.5}}


STAR = marker("star", style.RED, 17)


def key(name: str, look: Spec) -> Spec:
    """An entry in the legend for something that has none of its own."""
    return dots([None], [None], [""], name=name, marker=look)


def rule(axis: str, at: float, text: str = "", colour: str = MUTED, dash: str = "dash") -> Spec:
    """A line across the figure, at a value of the x or the y axis."""
    other = "y" if axis == "x" else "x"
    ends = {f"{axis}0": at, f"{axis}1": at, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    font = {"size": 11, "color": colour}
    place = {"textposition": "end", "textangle": 0, "xanchor": "right", "yanchor": "bottom"}
    place |= {"yanchor": "top"} if axis == "x" else {}
    label = {"label": {"text": text, "font": font, **place}} if text else {}
    return {"type": "line", "line": {"color": colour, "width": 1.2, "dash": dash}, **ends, **label}


def whole_ticks(most: float) -> Spec:
    """Keeps a short axis of counts from showing halves."""
    return {"dtick": 1} if most <= 8 else {}


def row_chart(
    traces: Sequence[Spec], rows: Sequence[str], noun: str, x: Spec, headroom: bool = False, **more: Any
) -> Spec:
    """A line for each of `rows`, however many there are. `headroom` leaves a blank one for labels."""
    pitch = 30 if len(rows) <= 8 else 22 if len(rows) <= 40 else 17
    layout: Spec = {"barmode": "overlay", "bargap": 0.3} | more
    y = style.rows_axis(noun, rows) | ({"range": [len(rows) - 0.5, -1.3]} if headroom else {})
    return style.figure(traces, x, y, 64 + pitch * max(len(rows) + headroom, 2), **layout)


def period_grid(
    rows: Sequence[str],
    periods: Sequence[int],
    cells: Mapping[tuple[str, int], Square],
    noun: str,
    scale: Spec,
    least_column: int = 44,
    *,
    times: wording.Times,
) -> Spec:
    """A square for each row and period; one that `cells` lacks stays blank."""
    title = wording.capital(times.period_noun) + " beginning" * (times.period_label(1) != "1")
    title += f" (the first {MOST_COLUMNS} of {len(periods):,})" * (len(periods) > MOST_COLUMNS)
    periods = periods[:MOST_COLUMNS]
    names, columns = naming.labels(rows), [times.period_label(period) for period in periods]
    table = [[cells.get((row, period), Square()) for period in periods] for row in rows]
    values, texts, tips = ([[cell[part] for cell in line] for line in table] for part in range(3))
    trace = {"type": "heatmap", "x": columns, "y": names, "z": values, "xgap": 2, "ygap": 2}
    trace |= {"hovertext": tips, "hoverinfo": "text", "hoverongaps": False} | scale
    legible = len(periods) <= MOST_WRITTEN_COLUMNS
    if legible:
        trace |= {"text": texts, "texttemplate": "%{text}", "textfont": {"size": 11, "color": INK}}
    trace["showscale"] = not legible
    width = 60 + 7 * max(map(len, names)) + len(periods) * (least_column if legible else 6)
    x, y = style.names_axis(title, columns), style.rows_axis(noun, names)
    return style.figure([trace], x, y, 64 + (22 if len(rows) <= 40 else 17) * max(len(rows), 2), width)


def colour_scale(colours: Sequence[Any], unit: str, most: float, **bar: Any) -> Spec:
    legend = {"title": {"text": unit, "side": "right"}, "thickness": 10, "outlinewidth": 0, **bar}
    return {"colorscale": list(colours), "zmin": 0, "zmax": most, "colorbar": legend}


def curve(x: Sequence[Any], estimates: Sequence[Estimate], texts: Sequence[str]) -> list[Spec]:
    """A line through the means, on a ribbon of their intervals."""
    outline = [*(e.high for e in estimates), *(e.low for e in reversed(estimates))]
    ribbon: Spec = {
        "type": "scatter",
        "mode": "lines",
        "x": [*x, *reversed(x)],
        "y": outline,
        "hoverinfo": "skip",
    }
    ribbon |= {"fill": "toself", "fillcolor": style.PALE_BLUE, "line": {"width": 0}}
    return [ribbon, line(x, [e.mean for e in estimates], texts)]


def line(x: Sequence[Any], y: Sequence[float | None], texts: Sequence[str], **more: Any) -> Spec:
    return dots(x, y, texts, mode="lines+markers", line={"color": BLUE, "width": 2}) | more


def target(share: float, axis: str = "y") -> Spec:
    return rule(axis, share, f"target {wording.target(share)} ")
