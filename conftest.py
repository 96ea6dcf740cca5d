"""What the tests and the doctests share."""

import importlib.util

import pytest

from agents.core.specs.registry import AGENTS
from hypercube_env.adversaries import ADVERSARIES

# The doctests import every module, and these need an extra.
NEEDING = {
    "stable_baselines3": ["agents/sb3", "tests/agents/sb3"],
    "pettingzoo": ["hypercube_env/multiagent.py", "tests/env/test_multiagent.py"],
}
collect_ignore = [
    path for name, paths in NEEDING.items() if not importlib.util.find_spec(name) for path in paths
]


@pytest.fixture(autouse=True)
def _own_registries(monkeypatch: pytest.MonkeyPatch) -> None:
    for registry in (AGENTS, ADVERSARIES):
        monkeypatch.setattr(registry, "added", {})
