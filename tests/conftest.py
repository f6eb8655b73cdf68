import shutil

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

PROGRAMS = {"dot": ["dot"], "scram": ["scram"], "browser": ["chromium", "chromium-browser", "google-chrome"]}


def pytest_runtest_setup(item):
    for marker, names in PROGRAMS.items():
        if item.get_closest_marker(marker) and not any(map(shutil.which, names)):
            pytest.skip(f"{names[0]} is not on PATH")
