"""What release 0.4.0 pickled. Never write the file again: users keep its like."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

from tests.agents.core.test_release_0_2 import play_on
from tests.helpers import leaves_its_bound

FILE = Path(__file__).parent / "pickles/release_0_4.pkl.gz"
RELEASED = pickle.loads(gzip.decompress(FILE.read_bytes()))
LOSSES = np.array([0.5, -0.5, 0.25, -1])


def was_corrected(name, fields):
    """With k or at most k items under a cost, the draw switched far too often."""
    fields = dict(fields)
    has_a_size = "k" in fields or fields.get("decision_set", "").startswith("at-most")
    is_lazy = "switch_cost" in fields and "feedback" not in fields
    return name in ("polyexp", "ftrl", "blend") and has_a_size and is_lazy


@pytest.mark.parametrize("game", RELEASED["games"], ids=str)
def test_a_game_goes_on_as_it_would_have(game):
    pickled, regrets = RELEASED["games"][game]
    now = play_on(pickled)
    kept = 1 if was_corrected(*game) else len(regrets)  # the first action is in the pickle
    np.testing.assert_allclose(now[:kept], regrets[:kept], atol=1e-12)
    assert np.isfinite(now).all()


@pytest.mark.parametrize("game", RELEASED["live"], ids=str)
@leaves_its_bound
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
