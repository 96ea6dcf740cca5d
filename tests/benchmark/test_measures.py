import itertools
import math

import gymnasium as gym
import numpy as np
import pytest

from agents import AdaHedge, Agent, Decision, Exp2, PolyExp, Uniform
from agents.benchmark import compare, load_results, play
from agents.benchmark.measures import MEASURES
from hypercube_env import Adversary, Game
from hypercube_env.adversaries.coins import Stochastic
from hypercube_env.messages import Notice
from tests.helpers import LEARNERS, MODES, PLAYABLE, TABLE, make, make_vec, replay, vertices


@pytest.mark.parametrize(
    ("agent", "adversary", "measure", "regret"),
    [
        ("uniform", "stochastic", "pseudo", 800),
        ("uniform", "switching", "dynamic", 800),
        ("uniform", "switching", "pseudo", 160),
        ("uniform", "anti-leader", "expected", 2),
        ("adahedge", "anti-leader", "expected", 105.363),
        ("uniform", "corrupted", "pseudo", 640),
        ("uniform", "steady", "dynamic", 1200),
    ],
)
def test_known_values_in_every_run(agent, adversary, measure, regret):
    runs = compare(agent, adversary, seeds=3, measure=measure).runs()
    assert runs.regret.tolist() == pytest.approx([regret] * 3, abs=1e-3)
    assert set(runs.measure) == {measure}


@pytest.mark.parametrize("domain", ["binary", "signed"])
def test_each_measure_is_its_definition_in_every_round(domain):
    env = make(n=3, horizon=40, domain=domain, adversary="drifting")
    agent = PolyExp(env, 0, eta=0.5, gamma=0.2)
    obs, _ = env.reset(seed=0)
    phases = np.random.default_rng(0).random(3)
    means = 0.5 * np.sin(2 * np.pi * (np.arange(40)[:, None] / 40 + phases))
    probabilities, losses = [], []
    for _ in range(40):
        probabilities.append(0.8 * agent.probabilities + 0.1)
        action = agent.act(obs)
        obs, reward, *_ = env.step(action)
        agent.update(action, obs, reward)
        losses.append(obs)
    points, corners = np.array(probabilities), vertices(3)
    if domain == "signed":
        points, corners = 2 * points - 1, 2 * corners - 1
    losses, paid = np.array(losses), (points * means).sum(1).cumsum()
    expected = {
        "expected": (points * losses).sum(1).cumsum() - (losses.cumsum(0) @ corners.T).min(1),
        "pseudo": paid - (means.cumsum(0) @ corners.T).min(1),
        "dynamic": paid - (means @ corners.T).min(1).cumsum(),
    }
    for measure, curve in expected.items():
        np.testing.assert_allclose(play(env, agent, 0, measure).curve, curve, atol=1e-12)


class Forced(PolyExp):
    """Plays ``actions`` as if it had drawn them, and notes how likely each one was."""

    def __init__(self, env, actions):
        self.actions, self.joint = actions, []
        super().__init__(env, eta=0.7, gamma=0.3)

    def _explore_(self, decision):
        x, bits = decision.probabilities, self.actions[self.t]
        self.joint.append(0.7 * np.where(bits, x, 1 - x).prod() + 0.3 / 2 ** len(bits))
        explored = super()._explore_(decision)
        explored.bits = bits
        return explored


@pytest.mark.parametrize("adversary", ["reactive", "replay"])
@pytest.mark.parametrize(("domain", "feedback"), MODES)
def test_sampled_and_expected_have_one_mean_over_all_plays(adversary, domain, feedback):
    options = {"source": TABLE[:, :2]} if adversary == "replay" else None
    game = {"n": 2, "horizon": 3, "domain": domain, "feedback": feedback}
    env = make(adversary=adversary, adversary_kwargs=options, **game)
    rows = []
    for actions in itertools.product(vertices(2), repeat=3):
        agent = Forced(env, actions)
        regrets = [play(env, agent, 0, measure).regret for measure in ("sampled", "expected")]
        rows.append([math.prod(agent.joint[:3]), *regrets])
    weights, sampled, expected = np.array(rows).T
    assert weights.sum() == pytest.approx(1)
    assert weights @ sampled == pytest.approx(weights @ expected, abs=1e-12)
    assert abs(sampled - expected).max() > 0.1


# The shield states its probabilities given the proposal, and D-LinTS states none.
@pytest.mark.parametrize(
    ("name", "domain", "feedback"),
    [x for x in PLAYABLE if x[0] not in ("shield", "d-lints", "tuner")],
)
def test_every_built_in_learner_is_charged_for_its_probabilities(name, domain, feedback):
    env = make(n=3, domain=domain, feedback=feedback)
    agent, (obs, _) = LEARNERS[name](env, 0), env.reset(seed=0)
    gamma = getattr(agent, "gamma", 0)
    for _ in range(5):
        x, action = (1 - gamma) * agent.probabilities + gamma / 2, agent.act(obs)
        np.testing.assert_allclose(agent._played_with_(), x, atol=1e-15)
        obs, reward, *_ = env.step(action)
        agent.update(action, obs, reward)


class OwnAct(PolyExp):
    def act(self, obs=None):
        return 1 - super().act(obs)


class OwnDecision(AdaHedge):
    def _decide(self):
        return Decision(self.probabilities > 0.5)


class Plain(Agent):
    probabilities = np.zeros(5)

    def act(self, obs):
        return self.rng.integers(2, size=5)

    def update(self, action, obs, reward):
        pass


@pytest.mark.parametrize("kind", [OwnAct, OwnDecision, Plain])
def test_probabilities_that_may_not_have_been_played_are_not_used(kind):
    env = replay(TABLE)
    sampled, expected = (play(env, kind(env), 0, each).curve for each in ("sampled", "expected"))
    np.testing.assert_allclose(expected, sampled, atol=1e-12)


@pytest.mark.filterwarnings("ignore:Behind TransformAction")
def test_an_action_that_a_wrapper_changes_is_charged_as_it_arrives():
    env = gym.wrappers.TransformAction(replay(TABLE), lambda action: 1 - action, None)
    assert play(env, AdaHedge(env), 0, "expected").regret == pytest.approx(
        play(env, AdaHedge(env)).regret
    )


def test_a_probability_beyond_one_is_charged_as_it_is_played():
    class Eager(Uniform):
        probabilities = property(lambda self: np.array([1.5, -2, np.nan, 1, 0]))

    env = replay(TABLE)
    with pytest.warns(Notice, match="probability 1.5"):
        expected, sampled = (play(env, Eager(env), 0, each) for each in ("expected", "sampled"))
    assert expected.regret == pytest.approx(sampled.regret)


@pytest.mark.parametrize("measure", ["expected", "pseudo", "dynamic"])
@pytest.mark.parametrize("adversary", ["switching", "steady", "reactive"])
def test_a_row_is_the_single_run_on_any_vector_env(measure, adversary):
    class Single(Exp2):
        pass

    game = {"n": 3, "horizon": 20, "adversary": adversary}
    env = make(**game)
    alone = [play(env, Exp2(env), seed, measure).curve for seed in (4, 5)]
    same_step = make_vec(2, "sync", vector_kwargs={"autoreset_mode": "SameStep"}, **game)
    for envs, kind in itertools.product([make_vec(2, **game), same_step], [Exp2, Single]):
        np.testing.assert_allclose(play(envs, kind(envs), 4, measure).curve, alone, atol=1e-12)


def test_no_measure_changes_what_is_played_or_seen():
    class Spy(Plain):
        def update(self, action, obs, reward):
            seen.append([*action, *obs, reward])

    env, seen = make(n=5, horizon=10, adversary="multi-task"), []
    for measure in MEASURES:
        play(env, Spy(env), 0, measure)
    assert seen == seen[:10] * 4
    env.reset()
    assert set(env.step(np.ones(5))[-1]) == {"regret"}


def test_an_adversary_that_states_no_means_is_skipped():
    class Shifted(Stochastic):
        def losses(self, start, stop):
            return np.maximum(super().losses(start, stop), 0)

    class Mute(Adversary):
        def loss(self, t):
            return np.zeros(self.game.n)

    with pytest.warns(Notice, match="does not state its expected losses"):
        results = compare("ftl", [Shifted, Mute, "steady"], horizon=5, seeds=2, measure="pseudo")
    assert results.skipped().adversary.tolist() == ["Shifted", "Mute"]
    with pytest.raises(ValueError, match=r"expected_loss\(t\)"):
        play(make(adversary=Mute), Uniform(Game()), measure="dynamic")


@pytest.mark.parametrize(
    ("measure", "shown"),
    [("expected", [1, 1, 1, 0]), ("pseudo", [1, 1, 0, 0]), ("dynamic", [0, 0, 0, 0])],
)
def test_a_bound_is_shown_only_where_it_holds(measure, shown):
    grid = {"n": 2, "horizon": 9, "seeds": 1, "feedback": ["full", "bandit"], "measure": measure}
    assert (
        compare("polyexp", ["steady", "reactive"], **grid).summary().bound.notna().tolist() == shown
    )


def test_every_view_names_the_measure_and_resume_checks_it(command, project):
    line = "bench --agent ftl --adversary steady --horizon 9 --seeds 2 --out o"
    assert "pseudo-regret" in command(line, "--measure", "pseudo")[1]
    results = load_results("o")
    files = ("report.html", "table.tex", "figures/regret-1.svg", "summary.csv", "runs.csv")
    views = [(project / "o" / name).read_text("utf-8") for name in files]
    for view in [*views, repr(results), results._repr_html_(), results.curves().to_string()]:
        assert "pseudo" in view
    assert "measure was pseudo, and is now sampled" in command(line, "--resume")[2]
    assert "Did you mean 'expected'" in command(line, "--measure", "expect")[2]
