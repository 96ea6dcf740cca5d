"""``predict`` over many games, and rounds that the agent did not play."""

import numpy as np
import pytest
from gymnasium.vector import AutoresetMode

from agents import Agent, Exp2, PolyExp, Thompson, Tsallis, Uniform
from hypercube_env import Game
from hypercube_env.messages import Notice
from tests.helpers import leaves_its_bound, make, make_vec

SAME_STEP = {"vector_kwargs": {"autoreset_mode": AutoresetMode.SAME_STEP}}


class Counter(Agent):
    """Chooses item t after it has learned from t rounds."""

    supports = ("delay",)

    def reset(self, seed=None):
        super().reset(seed)
        self.rewards = []

    def act(self, obs):
        return np.arange(self.game.n) == len(self.rewards)

    def update(self, action, obs, reward):
        self.rewards.append(reward)


def items_chosen(envs, agent, flags, games, idle):
    """In the rounds that count. ``idle`` says whether a step goes by between two games."""
    obs, _ = envs.reset(seed=0)
    ended, chosen = np.ones(2, bool), []
    for step in range(games * (4 + idle)):
        action, _ = agent.predict(obs, episode_start=ended if flags else None)
        obs, _, ended, *_ = envs.step(action)
        if step % (4 + idle) < 4:
            chosen.append(action.argmax(1).tolist())
    return chosen


@pytest.mark.parametrize("flags", [False, True])
@pytest.mark.parametrize("knows_env", [False, True])
@pytest.mark.parametrize(("mode", "options"), [(None, {}), ("sync", {}), ("sync", SAME_STEP)])
def test_predict_keeps_step_over_many_games(mode, options, knows_env, flags):
    envs = make_vec(2, mode, n=5, horizon=4, **options)
    agent = Counter(envs if knows_env else Game(5, 4), 0)
    assert items_chosen(envs, agent, flags, 3, not options) == [[t, t] for t in range(4)] * 3


@pytest.mark.parametrize("flags", [False, True])
@pytest.mark.parametrize("options", [{}, SAME_STEP])
def test_it_keeps_step_when_a_last_round_looks_like_a_start(options, flags):
    zeros = {"adversary": lambda game, t, last, rng: np.zeros(game.n)}
    envs = make_vec(2, "sync", n=5, horizon=4, **zeros, **options)
    chosen = items_chosen(envs, Counter(envs, 0), flags, 3, not options)
    assert chosen == [[t, t] for t in range(4)] * 3


@pytest.mark.parametrize("feedback", ["full", "bandit", "semi-bandit"])
def test_predict_recovers_the_rewards(feedback):
    env = make(n=5, horizon=4, feedback=feedback)
    agent, (obs, _), rewards = Counter(env), env.reset(seed=0), []
    for _ in range(4):
        obs, reward, *_ = env.step(agent.predict(obs)[0])
        rewards.append(reward)
    assert agent.rewards == rewards[:-1]


@pytest.mark.parametrize("first", [0.0, 0.1])
@leaves_its_bound
def test_observations_that_the_game_cannot_give_draw_one_warning(first):
    agent = PolyExp(Game(2, 9), 0)
    later = 0.5 if first else 1.5
    with pytest.warns(Notice, match="VecNormalize") as caught:
        [agent.predict(np.full(2, value)) for value in (first, later, later)]
    assert sum("VecNormalize" in str(each.message) for each in caught) == 1
    assert len(caught) == 1 + (later > 1)  # a loss outside the range also ends the bound


def feed_a_log(agent):
    size = 1 if agent.game.feedback == "bandit" else 2
    for _ in range(3):
        agent.update([1, 0], [0.5, 0.0][:size], -0.5)


@pytest.mark.parametrize("feedback", ["bandit", "semi-bandit"])
@pytest.mark.parametrize("kind", [PolyExp, Exp2, Tsallis])
def test_another_players_log_draws_one_warning(kind, feedback):
    agent = kind(Game(2, feedback=feedback), 0)
    with pytest.warns(Notice, match=f"{kind.__name__} was fed a round that it did not") as caught:
        feed_a_log(agent)
    assert len(caught) == 1
    assert agent.t == 3


@pytest.mark.parametrize(
    ("kind", "feedback"), [(PolyExp, "full"), (Thompson, "semi-bandit"), (Uniform, "bandit")]
)
def test_an_agent_that_can_learn_from_a_log_draws_none(kind, feedback):
    agent = kind(Game(2, feedback=feedback), 0)
    feed_a_log(agent)
    assert agent.t == 3


def test_its_own_action_is_known_in_any_form_but_not_once_it_is_changed():
    agent = Tsallis(Game(3, domain="signed", feedback="bandit"), 0)
    for form in (np.copy, np.ndarray.tolist, lambda bits: 2.0 * bits - 1):
        agent.update(form(agent.act()), [0.5], -0.5)
    action = agent.act()
    action[0] = 1 - action[0]
    with pytest.warns(Notice, match="did not play"):
        agent.update(action, [0.5], -0.5)


@pytest.mark.parametrize("flags", [False, True])
@pytest.mark.parametrize("loss", [0, 0.5])
def test_it_keeps_step_under_a_delay(loss, flags):
    constant = {"adversary": lambda game, t, last, rng: np.full(game.n, loss)}
    envs = make_vec(2, n=5, horizon=4, delay=1, **constant)
    assert items_chosen(envs, Counter(envs, 0), flags, 3, True) == [[t, t] for t in range(4)] * 3
