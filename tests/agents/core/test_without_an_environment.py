"""Mistakes of a caller who drives an agent by hand."""

import sys
import warnings

import numpy as np
import pytest

from agents import Agent, PolyExp, Thompson, check_agent
from hypercube_env import Game
from tests.helpers import make_vec

GAINS = np.array([0.5, -0.25, 0.125])


def warnings_of(feedback, sign, agreeing_round=None):
    agent = PolyExp(Game(3, feedback=feedback), 0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        for t in range(60):
            action = agent.act()
            seen = {"full": GAINS, "semi-bandit": GAINS * action, "bandit": [GAINS @ action]}
            flip = -1 if agreeing_round is not None and t < agreeing_round else sign
            agent.update(action, flip * np.array(seen[feedback]), GAINS @ action)
    return [str(each.message) for each in caught]


@pytest.mark.parametrize("feedback", ["full", "semi-bandit", "bandit"])
def test_gains_in_place_of_losses_draw_one_warning(feedback):
    (message,) = warnings_of(feedback, sign=1)
    assert "update(action, -gains" in message
    assert warnings_of(feedback, sign=-1) == warnings_of(feedback, sign=1, agreeing_round=5) == []


class Coins(Agent):
    library = "draws_on_import"

    def reset(self, seed=None):
        super().reset(seed)
        __import__(self.library)

    def act(self, obs):
        return self.rng.integers(2, size=self.game.n)

    def update(self, action, obs, reward):
        pass


def test_a_library_that_draws_when_it_is_imported_is_not_blamed_on_the_agent(tmp_path, monkeypatch):
    class Seeding(Coins):
        library = "imported_by_the_other"

        def act(self, obs):
            np.random.seed(0)
            return np.random.rand(3) < 0.5

    monkeypatch.syspath_prepend(tmp_path)
    for name in (Coins.library, Seeding.library):
        (tmp_path / f"{name}.py").write_text("import random; random.random()")
        monkeypatch.delitem(sys.modules, name, raising=False)
    check_agent(Coins, Game(3, 5))
    with pytest.raises(ValueError, match=r"global random generator of numpy\.random"):
        check_agent(Seeding, Game(3, 5))


def test_the_check_says_how_to_check_an_agent_for_one_item():
    class Arm(Coins):
        exactly_k, library = True, "sys"

        def act(self, obs):
            return np.eye(self.game.n)[self.rng.integers(self.game.n)]

    with pytest.raises(ValueError, match=r"check_agent\(agent, Game\(n=3, k=1"):
        check_agent(Arm)
    check_agent(Arm, Game(n=3, k=1, feedback="bandit"))


@pytest.mark.parametrize("method", ["_start", "_decide", "_learn"])
def test_a_batch_that_does_not_fit_in_memory_is_explained(method):
    kind = type("Large", (Thompson,), {"batched": True, method: lambda *_: np.empty(2**55)})
    envs = make_vec(256, n=2, feedback="bandit")
    with pytest.raises(MemoryError, match=r"256 runs at n=2\. Play fewer runs at once"):
        (agent := kind(envs)).update(agent.act(), np.zeros((256, 1)), np.zeros(256))
