"""One module for each section of the report. Each gives its blocks, with their sentences."""
