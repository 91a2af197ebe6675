"""A job log -> a scenario, with an account of how it was made.

file -> columns (columns) -> reports (reports, with moments, kinds and cleaning) -> orders -> routes ->
tables (importer, with resources and hours). Times are in hours until the tables are written.
"""

from cellwright.scenarios.joblog.account import Account, Imported
from cellwright.scenarios.joblog.importer import import_log

__all__ = ["Account", "Imported", "import_log"]
