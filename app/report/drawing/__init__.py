"""How things are drawn. Figures are plain dicts, so writing a page does not wait for Plotly to load."""
