from types import SimpleNamespace

import pytest

from cellwright.analysis.studies.harden import acceptance, search, study, work_budget


@pytest.fixture(autouse=True)
def _brief_and_unhurried(monkeypatch):
    """Few replications, and a clock that stands still, so that a busy machine changes nothing."""
    monkeypatch.setattr(search, "MOST_DEPTH", 24)
    monkeypatch.setattr(acceptance, "PATIENT", 30)
    monkeypatch.setattr(study, "MOST_FRESH", 30)
    monkeypatch.setattr(work_budget, "time", SimpleNamespace(monotonic=lambda: 0.0))
