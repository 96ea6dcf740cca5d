"""What release 0.1.0 pickled and offered. Never write the file again: users keep its like."""

import gzip
import pickle
import pkgutil
from pathlib import Path

import numpy as np
import pytest

import agents
from agents import PolyExp
from agents.benchmark import compare, play
from hypercube_env.messages import Notice
from tests.helpers import make


def released(folder):
    """Plain containers, around pickles that are still bytes."""
    return pickle.loads(gzip.decompress((folder / "pickles/release_0_1.pkl.gz").read_bytes()))


RELEASED = released(Path(__file__).parent)


def play_on(pickled):
    """The regrets in the rest of a game that was stopped after 5 of 12 rounds, and in the next."""
    env, agent, obs = pickle.loads(pickled)
    regrets = []
    for t in range(5, 24):
        if t == 12:
            obs, _ = env.reset()
            agent.reset()
        action = agent.act(obs)
        obs, reward, *_, info = env.step(action)
        agent.update(action, obs, reward)
        regrets.append(info["regret"])
    return regrets


@pytest.mark.parametrize("name", RELEASED["games"])
def test_a_game_goes_on_as_it_would_have(name):
    pickled, regrets = RELEASED["games"][name]
    np.testing.assert_allclose(play_on(pickled), regrets, atol=1e-12)


def test_an_old_agent_plays_and_is_compared():
    _, agent, _ = pickle.loads(RELEASED["games"]["exp2"][0])
    old, new = (compare(each, n=3, horizon=12, seeds=2).summary() for each in (agent, "exp2"))
    assert (old.regret_mean[0], old.bound[0]) == (new.regret_mean[0], new.bound[0])


def test_predict_goes_on():
    env, agent, obs = pickle.loads(RELEASED["predict"])
    for _ in range(7):
        obs, *_, info = env.step(agent.predict(obs)[0])
    new = make(n=3, horizon=12)
    assert info["regret"] == play(new, PolyExp(new), 1).regret


def test_results_show_in_every_view():
    old = pickle.loads(RELEASED["results"])
    with pytest.warns(Notice, match="Skipped"):
        new = compare(["polyexp", "tsallis"], n=3, horizon=12, seeds=3)
    for results in (old, pickle.loads(pickle.dumps(old))):
        assert results.runs().equals(new.runs())
        assert results.curves().equals(new.curves())
        assert (
            results.summary().drop(columns="seconds").equals(new.summary().drop(columns="seconds"))
        )
    assert "Skipped tsallis" in repr(old)
    assert "polyexp" in old._repr_html_()
    assert old.plot().axes[0].lines[0].get_ydata()[-1] == new.summary().regret_mean[0]


@pytest.mark.parametrize(
    "path",
    [
        "agents.base:Agent",
        "agents.baselines:FTL",
        "agents.baselines:Uniform",
        "agents.checks:check_agent",
        "agents.learner:Learner",
        "agents.registry:register_agent",
        "agents.regularizers:Regularizer",
        "agents.tuned:TunedLearner",
        "agents.worst:worst_case",
    ],
)
def test_an_old_path_gives_the_public_object(path):
    assert pkgutil.resolve_name(path) is getattr(agents, path.partition(":")[2])
