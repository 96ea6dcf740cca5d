"""The shield as users meet it."""

import pickle
import threading

import numpy as np
import pytest

from agents import (
    BOLD,
    Agent,
    Exp2,
    Learner,
    Policy,
    PolyExp,
    Shield,
    UnplayableError,
    register_agent,
)
from agents.benchmark import attack, compare, play, suite
from hypercube_env import Game, Notice
from hypercube_env.wrappers import History
from tests.agents.shield.test_accounts import CUBES, FULL, SETS
from tests.helpers import make, make_vec

ROOT = (400 * np.log(2)) ** 0.5
GAMES = [{"n": 2, **each} for each in [*FULL, *CUBES, *SETS]]


def constant(*losses):
    return lambda game, t, last_action, rng: np.resize(losses, game.n)


class Stubborn(Agent):
    """It never learns, claims the opposite of what it plays, and notes what it is told."""

    supports = ("k", "decision_set")

    def reset(self, seed=None):
        super().reset(seed)
        self.bits, self.told = self.game.subsets.best(np.arange(self.game.n) + 1.0), []
        self.probabilities = 1.0 - self.bits

    def act(self, obs):
        return self.bits

    def update(self, action, obs, reward):
        self.told.append((action.tolist(), reward))


@pytest.mark.parametrize(
    ("fields", "bound"),
    [
        ({}, 3 * (2 * ROOT + 4)),
        ({"domain": "signed"}, 6 * (2 * ROOT + 4)),
        ({"feedback": "semi-bandit"}, 3 * (80 + 3.25 * ROOT)),
        ({"feedback": "bandit"}, 54 * ROOT),
        ({"feedback": "bandit", "k": 1}, 4 * 1200**0.5 + 2 + 25 / 12 * (2400 * np.log(3)) ** 0.5),
        ({"switch_cost": 0.1}, None),
        ({"feedback": "semi-bandit", "k": 1, "switch_cost": 0.1}, None),
    ],
    ids=str,
)
def test_the_bounds_are_the_proven_ones(fields, bound):
    assert Shield(Game(3, 400, **fields), of=Stubborn).regret_bound == pytest.approx(bound)


@pytest.mark.parametrize("kind", [PolyExp, Exp2])
def test_exponential_weights_have_a_semi_bandit_bound_without_frictions(kind):
    def bound(**fields):
        return kind(Game(4, 400, feedback="semi-bandit", **fields)).regret_bound

    assert bound() == pytest.approx(13 * ROOT)
    assert bound(k=2) == pytest.approx(2.125 * (6400 * np.log(6)) ** 0.5)
    assert bound(decision_set="groups(sizes=[1, 1, 1, 1])") == 0
    for fields in ({}, {"k": 2}):
        assert bound(delay=1, **fields) is bound(switch_cost=1, **fields) is None


@pytest.mark.parametrize("fields", GAMES, ids=str)
def test_it_saves_an_agent_that_never_learns(fields):
    bits = Stubborn(Game(**fields)).bits
    envs = make_vec(2, horizon=2500, adversary=constant(*2.0 * bits - 1), **fields)
    shield = Shield(envs, of=Stubborn)
    alone, shielded = (play(envs, each).regret.mean() for each in (Stubborn(envs), shield))
    assert shielded < min(shield.regret_bound, 0.6 * alone)


def test_its_coins_are_not_the_agents():
    """On the agent's own numbers it would never flip a 0 of uniform play, and so never notice."""
    envs = make_vec(8, n=1, horizon=4000, feedback="semi-bandit", adversary=constant(-1))
    shield = Shield(envs, of="uniform")
    run = play(envs, shield, trace=True)
    assert run.regret.mean() < shield.regret_bound
    assert run.trace.explored.any((1, 2)).all()
    ours, its = shield._rngs[0], shield._inner.clones.agents[0]._rngs[0]
    assert ours.bit_generator.seed_seq.entropy != its.bit_generator.seed_seq.entropy


@pytest.mark.parametrize("fields", GAMES, ids=str)
def test_the_agent_is_told_what_was_played_and_the_trace_says_why(fields):
    env = make(horizon=600, adversary=constant(1, -1), **fields)
    shield = Shield(env, of=Stubborn)
    trace = play(env, shield, trace=True).trace
    (inner,) = shield._inner.clones.agents
    assert [action for action, _ in inner.told] == trace.actions.tolist()
    assert np.array_equal(trace.explored, (trace.actions != inner.bits) & ~trace.took_over)
    assert trace.took_over.any()
    assert trace.explored.any() == (env.unwrapped.game.feedback != "full")
    assert list(trace.to_frame())[-2:] == ["took_over", "explored"]


def test_only_a_shields_trace_has_its_marks_and_their_panel():
    envs = make_vec(2, n=2, horizon=30)
    plain, shielded = (play(envs, kind(envs), trace=True).trace for kind in (PolyExp, Shield))
    assert plain.took_over is plain.explored is None
    titles = [[axes.get_title("left") for axes in t.plot(1).axes] for t in (plain, shielded)]
    assert ["The shield" in each for each in titles] == [False, True]


@pytest.mark.parametrize("fields", GAMES, ids=str)
@pytest.mark.parametrize("of", ["polyexp", Stubborn])
def test_a_row_is_the_single_run(fields, of):
    game = {"horizon": 200, "adversary": "switching(gap=0.9)", **fields}
    envs, env = make_vec(3, **game), make(**game)
    batch, single = (
        play(e, Shield(e, of=of), seed, trace=True) for e, seed in [(envs, 5), (env, 7)]
    )
    for name in ("actions", "took_over", "explored"):
        assert np.array_equal(getattr(batch.trace, name)[2], getattr(single.trace, name))


def test_an_agents_wrappers_see_what_was_played():
    def never(env):
        return Policy(env, lambda obs: np.zeros(2), wrappers=[History])

    env = make(n=2, horizon=80, feedback="semi-bandit", adversary=constant(-1, -0.5))
    shield, wrapped = Shield(env, of=never), History(env)
    actions = play(env, shield, trace=True).trace.actions
    wrapped.reset(seed=0)
    *_, (expected, *_) = (wrapped.step(each) for each in actions)
    assert actions.any()
    np.testing.assert_array_equal(shield._inner.clones.agents[0]._obs, expected)


def test_an_rl_baseline_learns_inside_and_leaves_no_thread():
    pytest.importorskip("stable_baselines3")
    env, threads = make(n=2, horizon=40, feedback="bandit"), threading.active_count()
    assert play(env, Shield(env, of="a2c"), trace=True).trace.explored.any()
    assert threading.active_count() == threads


def test_an_agent_inside_pretrains_against_the_games_adversary():
    pytest.importorskip("stable_baselines3")

    def noting(game, t, last_action, rng):
        rounds.append(t)
        return np.zeros(game.n)

    rounds = []
    Shield(make(n=2, horizon=10, adversary=noting), of="a2c(pretrain=200)")
    assert len(rounds) >= 200


@pytest.mark.parametrize("fields", GAMES, ids=str)
def test_live_play_and_a_pickle_give_the_loops_actions(fields):
    env = make(horizon=60, **fields)
    expected = play(env, Shield(env, of=lambda env: PolyExp(env)), 3, trace=True).trace.actions
    shield = Shield(env.unwrapped.game, 3, lambda env: PolyExp(env))
    env.reset(seed=3)
    for t, action in enumerate(expected):
        decision = shield.decide()
        if t == 30:
            shield, decision = pickle.loads(pickle.dumps((shield, decision)))
        assert decision.bits.tolist() == action.tolist()
        shield.update(decision, *env.step(decision.bits)[:2])


@pytest.mark.parametrize("of", ["tracker", Stubborn])
def test_it_says_what_voids_its_bound(of):
    shield = Shield(Game(2, feedback="semi-bandit"), 0, of)
    first = shield.decide()
    with pytest.warns(Notice, match=r"BOLD\(Game\(..., delay=d\), of=...\)"):
        second = shield.decide()
    shield.update(first, [0, 0], 0.0)
    shield.update(second, [0, 0], 0.0)
    assert shield._fallback.t == 2
    shield.reset()
    with pytest.warns(Notice, match="a round that it did not play"):
        shield.update([1, 1], [0.5, 0.5], -1.0)
    assert (shield._fallback.t, shield.regret_bound) == (0, None)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"delay": 1}, r"bold\(of='shield'\)"),
        ({"k": 2, "feedback": "bandit"}, "For a bound on this set, use PolyExp"),
        ({"decision_set": "matchings(rows=2, columns=2)"}, "no exponential weights"),
    ],
    ids=str,
)
def test_a_game_that_it_cannot_protect_is_refused(fields, reason):
    with pytest.raises(UnplayableError, match=reason):
        Shield(Game(4, **fields))


def test_bold_gives_it_a_bound_under_a_delay():
    bound = BOLD(Game(1, 800, delay=1), of="shield").regret_bound
    assert bound == pytest.approx(2 * (2 * ROOT + 4))


def test_results_show_its_bound_only_where_it_is_proven():
    options = {"n": 2, "horizon": 20, "seeds": 2, "feedback": ["full", "bandit"]}
    rows = compare("shield", ["stochastic", "reactive"], **options).summary()
    unproven = rows[rows.bound.isna()]
    assert unproven[["adversary", "feedback"]].to_numpy().tolist() == [["reactive", "bandit"]]


def test_a_registered_name_inside_it_reaches_the_workers():
    register_agent("stubborn")(Stubborn)
    results = compare("shield(of='stubborn')", horizon=5, seeds=2, workers=2)
    assert len(results.runs()) == 2


class Broken(Learner):
    probabilities = _learn = None

    def _start(self):
        raise ValueError("It broke.")


def test_the_suite_also_plays_each_named_agent_behind_the_shield(monkeypatch):
    monkeypatch.setattr("agents.benchmark.scoring.run.HORIZON", 20)
    options = {"seeds": 2, "scenarios": "noisy", "baselines": False, "shield": True}
    with pytest.warns(Notice, match="It broke"):
        runs = suite(["ftl", "shield", Broken], **options).results.runs()
    assert set(runs.agent) == {"ftl", "shield", "shield(of='ftl')", "uniform"}
    with pytest.raises(ValueError, match="plays the agents that you name"):
        suite(shield=True)


def test_the_search_breaks_an_agent_and_not_its_shield():
    found = attack("ftl", n=1, horizon=300, generations=3, runs=64, seeds=16, shield=True).summary()
    assert found.agent.tolist() == ["ftl", "shield(of='ftl')"]
    assert found.regret_mean[1] < found.bound[1] < found.regret_mean[0] / 4
