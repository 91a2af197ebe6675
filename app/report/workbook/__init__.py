"""The sheets in front of result.xlsx, for people: an overview, the orders at risk, and the schedule."""

from cellwright.report.workbook.front import add_front_sheets
from cellwright.report.workbook.lists import lists

__all__ = ["add_front_sheets", "lists"]
