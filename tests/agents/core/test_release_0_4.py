"""What release 0.4.0 pickled. Never write the file again: users keep its like."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

from tests.agents.core.test_release_0_2 import play_on

FILE = Path(__file__).parent / "pickles/release_0_4.pkl.gz"
RELEASED = pickle.loads(gzip.decompress(FILE.read_bytes()))
LOSSES = np.array([0.5, -0.5, 0.25, -1])


@pytest.mark.parametrize("game", RELEASED["games"], ids=str)
def test_a_game_goes_on_as_it_would_have(game):
    pickled, regrets = RELEASED["games"][game]
    np.testing.assert_allclose(play_on(pickled), regrets, atol=1e-12)


@pytest.mark.parametrize("game", RELEASED["live"], ids=str)
def test_open_decisions_can_be_answered_in_any_order(game):
    pickled, actions = RELEASED["live"][game]
    agent, decisions = pickle.loads(pickled)
    for t, action in enumerate(actions):
        decision = decisions.pop(-1 if t % 3 else 0)
        agent.update(decision, LOSSES * decision.bits, -float(LOSSES @ decision.bits))
        decisions.append(agent.decide())
        assert decisions[-1].bits.tolist() == action


def test_results_open():
    pickled, regrets, latex = RELEASED["results"]
    results = pickle.loads(pickled)
    assert (results.runs().regret.tolist(), results.to_latex()) == (regrets, latex)
