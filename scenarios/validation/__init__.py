"""Raw tables and settings -> a Scenario, or every fault at once.

Values are read into a Draft that leaves out what is faulty, so that the checks across tables still run.
"""

from cellwright.scenarios.errors import InputError
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.validation.consistency import check_rows
from cellwright.scenarios.validation.draft import Draft
from cellwright.scenarios.validation.methods import check_methods
from cellwright.scenarios.validation.references import check_references
from cellwright.scenarios.validation.shop import check_shop
from cellwright.scenarios.validation.timetable import check_calendars


def checked(draft: Draft, *, tables: bool = True, methods: bool = True) -> Scenario:
    """The scenario, once its tables agree with each other and suit the chosen methods."""
    if tables:
        check_rows(draft)
        check_references(draft)
        check_calendars(draft)
        check_shop(draft)
    if methods:
        check_methods(draft)
    if draft.faults:
        raise InputError(*draft.sorted_faults())
    return draft.scenario()
