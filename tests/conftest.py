import gc
import os

from hypothesis import HealthCheck, settings

# The suite runs on every core already.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    # Or else every garbage collection goes through all of torch, pandas and matplotlib.
    gc.freeze()
    gc.set_threshold(20_000)
