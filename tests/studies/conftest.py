import pytest

from cellwright.analysis.pool import pool


@pytest.fixture
def eager_workers(monkeypatch):
    """Start workers for any study that outlasts the first glance."""
    monkeypatch.setattr(pool, "WORTH_SECONDS", 0.0)
