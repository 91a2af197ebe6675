"""A job log -> a scenario, with an account of how it was made.

file -> columns -> reports (with moments, lengths, kinds and cleaning) -> orders -> tables: dated (with
cut_off, routings, shifts and waits) or periods (with routes and hours).
Times are in hours until the tables are written.
"""

from cellwright.scenarios.joblog.account import Account, Imported
from cellwright.scenarios.joblog.importer import import_log

__all__ = ["Account", "Imported", "import_log"]
