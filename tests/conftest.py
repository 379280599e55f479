from hypothesis import HealthCheck, settings

from tests.written import world

__all__ = ["world"]

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")
