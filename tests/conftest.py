import pytest
from hypothesis import HealthCheck, settings

import rstutor as rs

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def default_log():
    return rs.FourStage().run(rs.MM1Problem(), seed=1).log
