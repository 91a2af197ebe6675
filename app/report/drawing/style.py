"""The colours, and the frame that every figure shares.

The hues are Okabe and Ito's, for colour-blind readers. Each also has a pattern, a shape or a word.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from cellwright.report.blocks import Spec

INK, MUTED, RULE, WASH, WHITE = "#17293a", "#5a6b7b", "#dde3e9", "#f3f6f9", "#ffffff"
BLUE, MID_BLUE, PALE_BLUE = "#0b62a0", "#6fa8d2", "#dcebf6"
RED, ORANGE, GREEN, PINK, GREY = "#d55e00", "#e69f00", "#009e73", "#cc79a7", "#9aa7b3"
BLUES = [[0, "#eaf3fa"], [1, MID_BLUE]]
REDS = [[0, WASH], [0.02, "#fdf0e4"], [1, "#e8833a"]]
FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"


class Look(NamedTuple):
    word: str
    colour: str
    pattern: str = ""
    ink: str = INK
    """For text on the colour."""

    @property
    def marker(self) -> Spec:
        pattern = {"shape": self.pattern, "size": 6, "solidity": 0.22, "fgcolor": WHITE, "fgopacity": 0.9}
        filled = {"pattern": pattern | {"bgcolor": self.colour}} if self.pattern else {}
        return {"color": self.colour, "line": {"width": 0}, **filled}


STATES = {
    "processing": Look("Processing", MID_BLUE),
    "setup": Look("Setup", GREEN, "/", WHITE),
    "tool_change": Look("Tool change", "#55419b", "|", WHITE),
    "down": Look("Down", RED, "x", WHITE),
    "blocked": Look("Blocked", PINK, "\\"),
    "waiting_worker": Look("No worker", ORANGE, "."),
    "waiting_tool": Look("No tool", "#c9bd1f", "+"),
    "closed": Look("Closed", GREY, "-"),
    "idle": Look("Idle", "#e9edf1"),
}

_AXIS = {
    "automargin": True,
    "gridcolor": "#e9edf1",
    "linecolor": RULE,
    "zerolinecolor": GREY,
    "zerolinewidth": 1,
    "tickfont": {"color": MUTED},
    "ticks": "outside",
    "ticklen": 4,
    "tickcolor": "rgba(0,0,0,0)",
    "fixedrange": True,
    "exponentformat": "none",
    "separatethousands": True,
}
_LEGEND = {
    "yanchor": "top",
    "orientation": "h",
    "traceorder": "normal",
    "xref": "container",
    "x": 0,
    "yref": "container",
    "y": 1,
}
# What Plotly would read as a tag, an entity, a formula or a template.
_MARKUP = re.compile(r"[&<>$]|%(?=\{)")
_OUR_OWN = ("hovertemplate", "texttemplate", "z")


def axis(title: str, **options: Any) -> Spec:
    return _AXIS | {"title": {"text": title, "standoff": 8, "font": {"size": 12, "color": MUTED}}} | options


def names_axis(title: str, names: Sequence[str], **options: Any) -> Spec:
    """Stated outright, or Plotly would take 007 for a number and 2024-01 for a date."""
    order = {"type": "category", "categoryorder": "array", "categoryarray": list(names)}
    return axis(title, showgrid=False, **order, **options)


def rows_axis(title: str, names: Sequence[str]) -> Spec:
    """Reads downward."""
    return names_axis(title, names, range=[len(names) - 0.5, -0.5], tickfont={"color": INK})


def figure(
    traces: Iterable[Spec], x: Spec, y: Spec, height: float, least_width: float = 0, **more: Any
) -> Spec:
    """Every text in it is escaped here. Below `least_width` the page lets the figure scroll in its frame."""
    data = list(traces)
    has_legend = any(trace.get("name") for trace in data)
    layout = {
        "xaxis": x,
        "yaxis": y,
        "height": round(height) + 30 * has_legend,
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": WHITE,
        "plot_bgcolor": WHITE,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": INK, "bordercolor": INK, "font": {"color": WHITE}, "align": "left"},
        "showlegend": has_legend,
        "legend": _LEGEND,
        "meta": {"least_width": round(least_width)},
    }
    named = [trace | {"showlegend": bool(trace.get("name"))} for trace in data]
    return {"data": safe(named), "layout": safe(layout | more)}


def safe(value: Any) -> Any:
    """With its text escaped for Plotly, and its numbers short."""
    if isinstance(value, str):
        return _MARKUP.sub(lambda found: f"&#{ord(found[0])};", value).replace("\n", "<br>")
    if isinstance(value, float):
        return float(f"{value:.7g}")
    if isinstance(value, dict):
        return {key: item if key in _OUR_OWN else safe(item) for key, item in value.items()}
    return [safe(item) for item in value] if isinstance(value, list | tuple) else value
