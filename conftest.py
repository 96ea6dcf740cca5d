"""The doctests import every module, and some need an extra."""

import importlib.util

NEEDING = {
    "stable_baselines3": ["agents/sb3", "tests/agents/sb3"],
    "pettingzoo": ["hypercube_env/multiagent.py", "tests/env/test_multiagent.py"],
}
collect_ignore = [
    path for name, paths in NEEDING.items() if not importlib.util.find_spec(name) for path in paths
]
