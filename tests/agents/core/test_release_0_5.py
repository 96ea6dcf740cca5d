"""What release 0.5.0 pickled. Never write the file again: users keep its like."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

from tests.agents.core.test_release_0_2 import play_on
from tests.helpers import leaves_its_bound

FILE = Path(__file__).parent / "pickles/release_0_5.pkl.gz"
RELEASED = pickle.loads(gzip.decompress(FILE.read_bytes()))
LOSSES = np.array([0.5, -0.5, 0.25, -1])


def answer_on(pickled):
    """The actions of an agent whose three open decisions are answered out of order."""
    agent, decisions = pickle.loads(pickled)
    actions = []
    for t in range(12):
        decision = decisions.pop(-1 if t % 3 else 0)
        agent.update(decision, LOSSES * decision.bits, -float(LOSSES @ decision.bits))
        decisions.append(agent.decide())
        actions.append(decisions[-1].bits.tolist())
    return actions


def attack_on(pickled):
    """The adversary's rewards in the rest of a game of 12 rounds, and in the next."""
    seat, rewards = pickle.loads(pickled), []
    for t in range(5, 24):
        losses = np.broadcast_to(np.roll(LOSSES, t), seat.action_space.shape)
        rewards.append(seat.step(losses.astype(np.float32))[1])
        if t == 11:
            seat.reset()
    return np.array(rewards).tolist()


@pytest.mark.parametrize("game", RELEASED["games"])
def test_a_game_goes_on_as_it_would_have(game):
    pickled, regrets = RELEASED["games"][game]
    np.testing.assert_allclose(play_on(pickled), regrets, atol=1e-12)


@pytest.mark.filterwarnings("ignore:.*late")
@pytest.mark.parametrize("agent", RELEASED["live"])
def test_open_decisions_can_be_answered_in_any_order(agent):
    pickled, actions = RELEASED["live"][agent]
    assert answer_on(pickled) == actions


@pytest.mark.parametrize("player", RELEASED["seats"])
def test_the_adversarys_seat_goes_on(player):
    pickled, rewards = RELEASED["seats"][player]
    np.testing.assert_allclose(attack_on(pickled), rewards, atol=1e-12)


@pytest.mark.parametrize("agent", RELEASED["unplayed"])
@leaves_its_bound
def test_an_agent_that_never_played_has_its_bound_and_its_actions(agent):
    pickled, bound, actions = RELEASED["unplayed"][agent]
    agent = pickle.loads(pickled)
    assert (agent.regret_bound, [agent.act().tolist() for _ in actions]) == (bound, actions)


def test_a_run_keeps_its_trace():
    pickled, columns = RELEASED["run"]
    trace = pickle.loads(pickled).trace
    assert trace.to_frame().to_dict("list") == columns
    assert trace.plot().axes


def test_findings_open():
    pickled, regrets = RELEASED["findings"]
    found = pickle.loads(pickled)
    assert found.summary().regret_mean.tolist() == regrets
    assert "shield(of='ftl')" in repr(found)


@pytest.mark.parametrize("game", RELEASED["own_pickling"])
def test_cycles_slots_and_an_own_setstate_of_releases_0_4_and_0_5(game):
    pickled, regrets = RELEASED["own_pickling"][game]
    np.testing.assert_allclose(play_on(pickled), regrets, atol=1e-12)
