"""What holds of every built-in learner, in every game that it plays."""

import pickle
import re

import numpy as np
import pytest

from agents import Agent, PolyExp, Tracker, Tuner, Uniform, check_agent
from agents.benchmark import play
from hypercube_env import Game
from tests.helpers import LEARNERS, MODES, PLAYABLE, fed_a_log, leaves_its_bound, make, make_vec

each_playable = pytest.mark.parametrize(("name", "domain", "feedback"), PLAYABLE)


def wobble(game, t, last_action, rng):
    return rng.uniform(-0.6, 0.6, game.n) + np.linspace(-0.4, 0.4, game.n)


def game(domain, feedback, n=3):
    return {"n": n, "horizon": 150, "domain": domain, "feedback": feedback, "adversary": wobble}


def advance(env, agent, rounds):
    trace = []
    for _ in range(rounds):
        action = agent.act(None)
        obs, reward, *_ = env.step(action)
        agent.update(action, obs, reward)
        trace.append([action, beliefs(agent)])
    return np.array(trace)


def beliefs(agent):
    """Tuner states no probabilities."""
    return agent.recommend() if isinstance(agent, Tuner) else agent.probabilities


def begun(name, domain, feedback):
    env = make(**game(domain, feedback))
    agent = LEARNERS[name](env, seed=1)
    env.reset(seed=1)
    advance(env, agent, 10)
    return env, agent


@pytest.mark.parametrize("name", LEARNERS)
def test_it_passes_the_check(name):
    check_agent(name)


@each_playable
def test_a_row_is_the_single_run_to_the_last_digit(name, domain, feedback):
    envs, env = make_vec(3, **game(domain, feedback, 9)), make(**game(domain, feedback, 9))
    batch, single = LEARNERS[name](envs), LEARNERS[name](env)
    np.testing.assert_array_equal(play(envs, batch, 5).curve[2], play(env, single, 7).curve)
    np.testing.assert_array_equal(beliefs(batch)[2], beliefs(single))


@each_playable
@leaves_its_bound
def test_a_pickle_goes_on_as_the_original_does(name, domain, feedback):
    pair = begun(name, domain, feedback)
    copies = pickle.loads(pickle.dumps(pair))
    np.testing.assert_array_equal(advance(*pair, 140), advance(*copies, 140))


@each_playable
def test_bad_rounds_and_a_callers_scribbles_change_nothing(name, domain, feedback):
    env, agent = begun(name, domain, feedback)
    obs = np.zeros(env.observation_space.shape)
    for action, seen, reward, cause in [
        ([1, 0, 1], obs + np.nan, 0.0, "not finite"),
        ([1, 0, 1], obs, np.inf, "not finite"),
        ([1, 0, 1], np.zeros(7), 0.0, "shape"),
        ([1, 0, 2], obs, 0.0, "holds 0 and 1"),
    ]:
        with pytest.raises(ValueError, match=cause):
            agent.update(action, seen, reward)
    beliefs(agent)[:] = 7
    np.testing.assert_array_equal(
        advance(env, agent, 20), advance(*begun(name, domain, feedback), 20)
    )


# The shield keeps an account only of the rounds that its own agent proposed.
@pytest.mark.parametrize(("name", "domain", "feedback"), [x for x in PLAYABLE if x[0] != "shield"])
@fed_a_log
def test_logged_rounds_teach_as_played_ones_do(name, domain, feedback):
    env = make(**game(domain, feedback))
    player, reader = LEARNERS[name](env, seed=0), LEARNERS[name](env, seed=1)
    obs, _ = env.reset(seed=0)
    for _ in range(30):
        action = player.act(obs)
        obs, reward, *_ = env.step(action)
        player.update(action, obs, reward)
        reader.update((2 * action - 1 if domain == "signed" else action).tolist(), obs, reward)
    np.testing.assert_array_equal(player.probabilities, reader.probabilities)


@pytest.mark.parametrize(
    ("name", "domain", "feedback"), [each for each in PLAYABLE if each[0] != "tuner"]
)
@leaves_its_bound
def test_actions_have_the_stated_probabilities(name, domain, feedback):
    _, agent = begun(name, domain, feedback)
    gamma = getattr(agent, "gamma", 0)
    share = np.mean([agent.act(None) for _ in range(4000)], axis=0)
    np.testing.assert_allclose(share, (1 - gamma) * agent.probabilities + gamma / 2, atol=0.035)


@each_playable
@fed_a_log
@leaves_its_bound
@pytest.mark.filterwarnings("ignore:.*has seen only positive totals")
def test_a_log_that_it_would_never_have_played_leaves_it_finite(name, domain, feedback):
    agent = LEARNERS[name](Game(2, 2000, domain, feedback))
    for _ in range(2000):
        agent.update([1, 1], [2.0] if feedback == "bandit" else [1.0, 1.0], -2.0)
    assert np.all((beliefs(agent) >= 0) & (beliefs(agent) <= 1))


@pytest.mark.parametrize("name", LEARNERS)
def test_feedback_that_it_cannot_use_names_an_agent_that_can(name):
    for domain, feedback in MODES:
        if feedback not in LEARNERS[name].feedbacks:
            with pytest.raises(ValueError, match=f"Under {feedback} feedback, use") as refusal:
                LEARNERS[name](Game(3, 100, domain, feedback))
            for able in re.findall(r"[A-Z]\w+", str(refusal.value).split("use ")[1]):
                assert feedback in LEARNERS[able.lower()].feedbacks


class Flipper(Agent):
    def act(self, obs):
        return self.rng.random(self.game.n) < 0.5

    def update(self, action, obs, reward):
        pass


@pytest.mark.parametrize("kind", [Uniform, Flipper])
def test_an_agent_with_the_environments_seed_knows_nothing_of_its_coins(kind):
    def coins(game, t, last_action, rng):
        return np.where(rng.random(game.n) < 0.5, -1, 1)

    for draw in (coins, lambda game, t, last, rng: coins(game, t, last, rng.spawn(1)[0])):
        env = make(n=1000, horizon=1, adversary=draw)
        env.reset(seed=7)
        assert abs(env.step(kind(env, seed=7).act(None))[1]) < 90  # a shared stream earns 500


@pytest.mark.parametrize(("feedback", "gamma"), [("full", None), ("bandit", 0.1)])
def test_a_million_items(feedback, gamma):
    env = make(n=10**6, horizon=3, feedback=feedback)
    agent = PolyExp(env, gamma=gamma)
    run = play(env, agent, trace=True)
    losses, sums = run.trace.losses, run.trace.losses.sum(0)
    assert run.regret == (run.trace.actions * losses).sum() - sums[sums < 0].sum()
    if feedback == "full":
        np.testing.assert_allclose(agent.probabilities, 1 / (1 + np.exp(agent.eta * sums)))
    else:
        assert 0 < np.ptp(agent.probabilities) < 1


def test_too_little_memory_is_not_met_with_advice_to_use_the_same_agent(monkeypatch):
    monkeypatch.setattr(Tracker, "_start", lambda self: np.empty(2**58))
    with pytest.raises(MemoryError, match="Tracker has too little memory for 1 run") as error:
        Tracker(Game(n=10**7))
    assert str(error.value).count("Tracker") == 1
