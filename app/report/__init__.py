"""A result as a page for the plant manager, as Plotly figures, and as a notebook's summary."""

from cellwright.report.rendering import figures, page, summary_html

__all__ = ["figures", "page", "summary_html"]
