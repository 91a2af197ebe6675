import pytest

from cellwright.optimise.loading import diagnosis


@pytest.fixture
def no_diagnosis(monkeypatch):
    """For tests that only ask whether there is a plan."""
    monkeypatch.setattr(diagnosis, "explain", lambda _shop: "There is no plan.")
