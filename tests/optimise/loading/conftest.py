import pytest

from cellwright.optimise.loading import diagnosis
from cellwright.optimise.loading.jobs.runs import Runs


@pytest.fixture
def no_diagnosis(monkeypatch):
    """For tests that only ask whether there is a plan."""
    monkeypatch.setattr(diagnosis, "explain", lambda _shop: "There is no plan.")


@pytest.fixture
def within_periods(monkeypatch):
    """For comparisons with the paper's model, in which no route outlasts a period."""
    monkeypatch.setattr(Runs, "outlasts", lambda *_: False)
