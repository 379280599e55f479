import pytest
from hypothesis import HealthCheck, settings

from tests.needs import need_module
from tests.written import world

__all__ = ["world"]

# No test is timed, so the one health check that reads a clock is off.
settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")


@pytest.fixture(params=["oxigraph", "rdflib", "duckdb"])
def each_engine(request):
    if request.param == "duckdb":
        need_module("duckdb", "duckdb")
    return request.param
