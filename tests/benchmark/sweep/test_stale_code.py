"""Workers play the code that the caller has loaded, or nothing."""

import importlib
import sys

import pytest
from joblib.externals.loky import get_reusable_executor

from agents import Agent
from agents.benchmark import compare

SOURCE = """
from agents import Agent

class Mine(Agent):
    def act(self, obs):
        return {}

    def update(self, action, obs, reward):
        pass
"""
NAMES = ("reloaded", "forgotten")


@pytest.fixture(autouse=True)
def _no_worker_is_left():
    yield
    get_reusable_executor().shutdown()


@pytest.fixture
def edit(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(action):
        for name in NAMES:
            (tmp_path / f"{name}.py").write_text(SOURCE.format(action))
        importlib.invalidate_caches()

    yield write
    for name in NAMES:
        sys.modules.pop(name, None)


@pytest.mark.filterwarnings("ignore:forgotten against .* failed")
def test_an_edited_module_reaches_workers_once_it_is_reloaded(edit):
    def play_both():
        agents = {name: f"{name}:Mine" for name in NAMES}
        return compare(agents, "stochastic(means=[1])", horizon=5, seeds=1, workers=2)

    edit("[1]")
    assert play_both().runs().regret.tolist() == [5, 5]
    edit("[False]")  # of another length, or a cached compilation of the same second would pass
    importlib.reload(sys.modules["reloaded"])
    results = play_both()
    assert results.runs()[["agent", "regret"]].to_numpy().tolist() == [["reloaded", 0]]
    assert "on the disk differs" in results.failures().traceback[0]


def test_code_that_travels_by_value_is_not_taken_for_stale():
    class Echo(Agent):
        """Both methods use the same names, which Python keeps once and a pickle keeps twice."""

        last = (1,)

        def act(self, obs):
            return self.last

        def update(self, action, obs, reward):
            self.last = action

    script = type(
        "Script", (Echo,), {"__module__": "__main__", "act": Echo.act, "update": Echo.update}
    )
    agents = [Echo, script, lambda env: Echo(env)]
    results = compare(agents, "stochastic(means=[1])", horizon=5, seeds=1, workers=2)
    assert results.runs().regret.tolist() == [5, 5, 5]
