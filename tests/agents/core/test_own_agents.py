"""Agents that users write, and ``predict``."""

import numpy as np
import pytest

import agents
import hypercube_env
from agents import Agent, PolyExp, Tsallis, check_agent, register_agent
from agents.benchmark import compare, play
from hypercube_env.wrappers import DiscreteActions, History
from tests.helpers import LEARNERS, make, make_vec


class Greedy(Agent):
    feedbacks = ("full",)

    def reset(self, seed=None):
        super().reset(seed)
        self.sums = np.zeros(self.game.n)

    def act(self, obs):
        return self.sums + self.rng.normal(size=self.game.n) < 0

    def update(self, action, obs, reward):
        self.sums += obs


class Contrary(PolyExp):
    def act(self, obs):
        return [1 - bit for bit in super().act(obs).tolist()]


def test_a_sound_agent_passes_in_any_form():
    assert register_agent("greedy")(Greedy) is Greedy
    for form in (Greedy, "greedy", f"{__name__}:Greedy", Greedy(make()), lambda env: Greedy(env)):
        check_agent(form)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"act": lambda self, obs: [0, 1]}, r"bad action in round 0.*shape \(3,\)"),
        ({"act": lambda self, obs: [0, 1, 2]}, "holds 0 and 1"),
        ({"act": lambda self, obs: np.random.rand(3) < 0.5}, "global random generator"),
        ({"act": lambda self, obs: np.random.default_rng().random(3) < 0.5}, "unseeded"),
        ({"probabilities": [0, 1, 2]}, r"range \[0, 1\]"),
        ({"__init__": lambda self, env: None}, r"super\(\).__init__"),
    ],
)
def test_the_check_names_the_fault(change, cause):
    with pytest.raises(ValueError, match=cause):
        check_agent(type("Faulty", (Greedy,), change))


def test_the_check_finds_state_that_survives_a_reset():
    class Hoarder(Greedy):
        reset = Agent.reset

        def __init__(self, env, seed=None):
            super().__init__(env, seed)
            self.sums = np.zeros(self.game.n)

    with pytest.raises(ValueError, match=r"'Hoarder'.*state that survives a reset"):
        check_agent(Hoarder)


@pytest.mark.parametrize("kind", [Greedy, Contrary, PolyExp])
@pytest.mark.parametrize("mode", [None, "sync"])
def test_an_agent_for_one_run_plays_a_vector_env(kind, mode):
    envs, env = make_vec(3, mode, horizon=30), make(horizon=30)
    singles = [play(env, kind(env), 4 + row).regret for row in range(3)]
    assert play(envs, kind(envs), 4).regret.tolist() == singles
    assert play(envs, kind(env), 4).regret.tolist() == singles


def test_play_refuses_a_pair_that_does_not_fit():
    for env, agent, cause in [
        (make(n=3), PolyExp(make(n=4)), "built for Game"),
        (make(), PolyExp(make_vec(2)), "built for 2 rows"),
        (make(), PolyExp, "takes an Agent"),
        (History(make()), PolyExp(make()), "Remove wrappers"),
        (DiscreteActions(make()), PolyExp(make()), "Remove wrappers"),
    ]:
        with pytest.raises(ValueError, match=cause):
            play(env, agent)


@pytest.mark.parametrize(
    ("kind", "feedback"), [(PolyExp, "full"), (Tsallis, "bandit"), (Greedy, "full")]
)
def test_predict_plays_as_the_loop_does(kind, feedback):
    env = make(horizon=50, feedback=feedback)
    agent = kind(env, seed=3)
    obs, _ = env.reset(seed=3)
    for _ in range(50):
        obs, *_, info = env.step(agent.predict(obs, deterministic=True)[0])
    assert info["regret"] == play(env, kind(env), 3).regret


@pytest.mark.parametrize("built_on", [make(n=40), make_vec(2, n=40)])
def test_predict_restarts_rows_one_by_one(built_on):
    agent = PolyExp(built_on, 0, eta=100)
    agent.predict(np.zeros((2, 40)), episode_start=[True, True])
    learned, restarted = agent.predict(-np.ones((2, 40)), episode_start=[False, True])[0]
    assert learned.all()
    assert 8 < restarted.sum() < 32
    with pytest.raises(ValueError, match="was playing 2 rows"):
        agent.predict(np.zeros((3, 40)))
    with pytest.raises(ValueError, match="own observations"):
        agent.predict(np.zeros(41))


@pytest.mark.parametrize("kind", LEARNERS.values())
def test_a_subclass_inherits_no_proof(kind):
    env = make(feedback=kind.feedbacks[0])
    assert type("Variant", (kind,), {"__module__": __name__})(env).regret_bound is None


@pytest.mark.parametrize(
    ("feedbacks", "cause"),
    [("semi-bandit", "needs semi-bandit feedback"), (("bandits",), "Did you mean 'bandit'")],
)
def test_feedbacks_are_full_names(feedbacks, cause):
    with pytest.raises(ValueError, match=cause):
        type("Picky", (Greedy,), {"feedbacks": feedbacks})(make(feedback="bandit"))


def test_a_reset_that_forgets_its_parent_draws_a_warning():
    class Forgetful(Greedy):
        def reset(self, seed=None):
            self.sums = np.zeros(self.game.n)

    with pytest.raises(AttributeError, match=r"super\(\)\.reset\(seed\)"):
        check_agent(Forgetful)


def test_an_agent_that_refuses_a_game_is_skipped_with_its_reason():
    class Small(PolyExp):
        def _start(self):
            if self.game.n > 2:
                raise agents.UnplayableError("It takes two items at most.")
            super()._start()

    with pytest.warns(hypercube_env.Notice, match="Skipped Small.*two items at most"):
        results = compare(Small, n=[2, 3], horizon=5, seeds=1)
    assert (results.summary().n.tolist(), results.skipped().n.tolist()) == ([2], [3])
