"""The two agents that play through any other."""

import threading

import numpy as np
import pytest

from agents import BOLD, Agent, Blocks, Minimax, Policy, PolyExp, Tracker, TsallisINF, check_agent
from agents.benchmark import compare, play
from hypercube_env import Game
from hypercube_env.wrappers import History
from tests.helpers import make, make_vec

TABLE = np.arange(22).reshape(11, 2) / 32


def table(**game):
    return make(adversary="replay", adversary_kwargs={"source": TABLE}, **game)


class Echo(Agent):
    """A plain agent that knows of no delay, and notes all that it is shown."""

    def reset(self, seed=None):
        super().reset(seed)
        self.shown, self.action = [], None

    def act(self, obs):
        assert np.allclose(obs, self.shown[-1] if self.shown else 0)
        self.action = self.rng.integers(2, size=self.game.n)
        return self.action

    def update(self, action, obs, reward):
        assert action.tolist() == self.action.tolist()
        assert reward == pytest.approx(-action @ obs)
        self.shown.append(obs.tolist())


def echoes(agent):
    copies = [each.clones.agents[0] for each in agent._copies]
    return [echo for each in copies for echo in (echoes(each) if type(each) is BOLD else [each])]


def test_each_copy_of_bold_plays_every_third_round_without_a_delay():
    play(env := table(delay=2), agent := BOLD(env, of=Echo))
    assert [each.shown for each in echoes(agent)] == [TABLE[at:9:3].tolist() for at in range(3)]
    assert {each.game for each in echoes(agent)} == {Game(2, 4)}


def test_bold_adds_a_copy_only_when_all_of_them_wait():
    agent = BOLD(Game(2), 0, of=Echo)
    first, _ = agent.decide(), agent.decide()
    agent.update(first, TABLE[0], -first.bits @ TABLE[0])
    agent.decide()
    assert [len(each.shown) for each in echoes(agent)] == [1, 0]


def test_the_bound_of_bold_is_shown_against_oblivious_adversaries():
    game = {"n": 2, "horizon": 36, "delay": 2, "domain": "signed"}
    results = compare("bold(of='minimax')", ["rademacher", "reactive"], seeds=2, **game)
    bound, none = results.summary().bound
    assert bound == pytest.approx(3 * Minimax(Game(2, 12, "signed")).regret_bound)
    assert np.isnan(none)


@pytest.mark.parametrize("delay", [0, 1, 5])
def test_blocks_hold_an_action_and_show_its_mean(delay):
    env = table(delay=delay, switch_cost=1)
    actions = play(env, agent := Blocks(env, of=Echo, length=3), trace=True).trace.actions
    np.testing.assert_array_equal(actions, actions[::3].repeat(3, 0)[:11])
    means = [TABLE[at : at + 3].mean(0).tolist() for at in range(0, 11, 3)]
    shown = sorted(mean for each in echoes(agent) for mean in each.shown)
    assert shown == means[: {0: 4, 1: 3, 5: 2}[delay]]


def test_blocks_give_a_delay_in_blocks_to_an_agent_that_can_wait():
    agent = Blocks(Game(horizon=100, delay=11, switch_cost=2), of=PolyExp, length=5)
    assert (type(agent._prototype), agent.regret_bound) == (PolyExp, None)
    assert agent._prototype.game == Game(horizon=20, delay=3, switch_cost=0.4)


def live_blocks(order):
    """The losses that the inner agent has summed, if these rounds are answered in this order."""
    agent, decisions = Blocks(Game(1), 0, of="polyexp", length=4), []
    for t in order:
        decisions += [agent.decide() for _ in range(len(decisions), t + 1)]
        agent.update(decisions[t], [t / 64], -decisions[t].bits[0] * t / 64)
    return 64 * agent._inner.clones.agents[0]._sums.item()


def test_a_block_whose_answer_is_lost_counts_with_the_others():
    means = [(0 + 1 + 3) / 3, 5.5, 9.5, 13.5]
    assert live_blocks([t for t in range(16) if t != 2]) == pytest.approx(sum(means))
    assert live_blocks([*(t for t in range(16) if t != 2), 2]) == pytest.approx(sum(means))


def test_a_block_waits_for_answers_that_are_no_later_than_usual():
    assert live_blocks([15, *range(1, 15), 0]) == 1.5 + 5.5 + 9.5 + 13.5


def test_the_default_length():
    def length(cost, horizon):
        return Blocks(Game(horizon=horizon, feedback="bandit", switch_cost=cost)).length

    assert [length(0, 8000), length(1, 8000), length(8, 1000), length(1e300, 9)] == [1, 20, 40, 9]
    with pytest.raises(ValueError, match="length must be an integer from 1 up"):
        Blocks(Game(feedback="bandit"), length=0)


@pytest.mark.parametrize("outer", [BOLD, Blocks])
@pytest.mark.parametrize("inner", [TsallisINF, Tracker])
def test_without_frictions_they_are_the_agent_itself(outer, inner):
    env = make(horizon=50, feedback="semi-bandit")
    mine, own = (play(env, each, 3, "expected") for each in (outer(env, of=inner), inner(env)))
    np.testing.assert_array_equal(mine.curve, own.curve)


@pytest.mark.parametrize("outer", [BOLD, Blocks])
def test_a_users_agent_plays_a_batch_as_single_runs(outer):
    game = {"horizon": 30, "delay": 4, "switch_cost": 1}
    envs, env = make_vec(3, **game), make(**game)
    alone = [play(env, outer(env, of=Echo), seed).regret for seed in range(3)]
    assert play(envs, outer(envs, of=Echo)).regret.tolist() == alone
    check_agent(lambda env: outer(env, of="polyexp"))


def test_blocks_spare_a_bandit_most_of_its_costs():
    game = {"n": 4, "horizon": 2000, "feedback": "semi-bandit", "switch_cost": 2, "seeds": 4}
    plain, held = compare(["tsallis-inf", "blocks"], **game).summary().regret_mean
    assert held < 0.8 * plain


def test_an_agent_inside_keeps_its_wrappers():
    def leader(env):
        return Policy(env, lambda obs: obs[:2] <= 0, wrappers=[History])

    env = table(delay=1)
    actions = play(env, BOLD(env, of=leader), trace=True).trace.actions
    assert actions.tolist() == [[1, 1], [1, 1], [1, 0], *[[0, 0]] * 8]


def test_an_rl_baseline_inside_leaves_no_thread():
    pytest.importorskip("stable_baselines3")
    env, threads = make(horizon=20, delay=2), threading.active_count()
    for outer in (BOLD, Blocks):
        play(env, outer(env, of="a2c"))
        assert threading.active_count() == threads
