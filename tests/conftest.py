"""Fixtures for all tests. The service is the real thing: Redis, Celery workers and the gateway."""

import os

# Before numpy loads: one thread, as in the workers.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest
from hypothesis import settings

from tests.running import served

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """An HTTP client of one `betaline serve` with two workers, shared by the whole run."""
    with served(tmp_path_factory.mktemp("data"), workers=2) as client:
        yield client
