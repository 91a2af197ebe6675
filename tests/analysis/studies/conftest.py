import pytest

from cellwright.analysis.pool import pool
from tests.analysis.studies.clusters import two_workers


@pytest.fixture
def eager_workers(monkeypatch):
    """Start workers for any study that outlasts the first glance."""
    monkeypatch.setattr(pool, "WORTH_SECONDS", 0.0)


@pytest.fixture(scope="module")
def cluster_address(tmp_path_factory):
    with two_workers(tmp_path_factory.mktemp("dask")) as address:
        yield address
