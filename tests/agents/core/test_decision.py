"""An agent says how it drew its action, and everything else reads that one value."""

import pickle
import re

import numpy as np
import pytest
from scipy.special import ndtr

from agents import FTPL, Decision, Hybrid, Learner, PolyExp, Thompson, TunedLearner, check_agent
from agents.benchmark import compare, play
from hypercube_env import Adversary, Game, ObliviousAdversary
from hypercube_env.messages import Notice
from tests.helpers import ROOT, TABLE, make, make_vec, regret_per_item, replay


class Perturbed(Learner):
    batched = True
    feedbacks = ("full",)

    def _start(self):
        self.sums = self._zeros()

    @property
    def probabilities(self):
        return ndtr(-self.sums)

    def _decide(self):
        return Decision(self.sums + self._normal() < 0, self.probabilities)

    def _learn(self, last):
        self.sums += last.seen


def variant(parent=Perturbed, **members):
    return type("Variant", (parent,), members)


def test_an_own_sampler_has_an_exact_expected_regret():
    losses = TABLE.astype(np.float32).astype(float)
    paid = (ndtr(losses - losses.cumsum(0)) * losses).sum()
    envs = make_vec(3, adversary="replay", adversary_kwargs={"source": losses})
    regrets = play(envs, Perturbed(envs), measure="expected").regret
    np.testing.assert_allclose(regrets, paid - np.minimum(losses.sum(0), 0).sum())
    assert np.ptp(play(envs, Perturbed(envs)).regret) > 1
    check_agent(Perturbed)


@pytest.mark.parametrize("stated", [lambda self: FTPL.probabilities.fget(self), FTPL._zeros])
def test_a_subclass_of_ftpl_is_charged_for_what_it_drew_with(stated):
    env, kind = replay(TABLE), variant(FTPL, probabilities=property(stated))
    regrets = [play(env, kind(env), seed, "expected").regret for seed in range(3)]
    assert regrets == pytest.approx([regret_per_item(PolyExp(env), TABLE).sum()] * 3, abs=1e-5)


@pytest.mark.parametrize(("measure", "calls"), [("sampled", 0), ("expected", 60)])
def test_costly_probabilities_are_computed_only_when_read_and_once(measure, calls):
    def decide(self):
        return Decision(self.sums < 0, lambda: read.append(self.t) or 1.0 * (self.sums < 0))

    def learn(self, last):
        assert measure == "sampled" or (last.probabilities == last.bits).all()
        self.sums += last.seen

    env, read = replay(TABLE), []
    play(env, variant(_decide=decide, _learn=learn)(env), 0, measure)
    assert read == list(range(calls))


@pytest.mark.parametrize(("kind", "feedback"), [(FTPL, "full"), (Thompson, "bandit")])
def test_the_rounds_probabilities_stay_those_played_after_the_state_moves(kind, feedback):
    class Reader(kind):
        def _learn(self, last):
            before = self.probabilities
            super()._learn(last._replace(seen=last.seen / 2))
            gaps.append(abs(last.probabilities - before).max())

    env, gaps = make(n=3, horizon=9, feedback=feedback), []
    play(env, Reader(env))
    assert gaps == [0] * 9


def test_exploration_is_mixed_into_an_own_decision():
    class Stubborn(TunedLearner):
        _start, probabilities = Perturbed._start, Perturbed.probabilities

        def _decide(self):
            return Decision([1, -1], np.array([1.0, 0.0]))

        def _step(self, estimate):
            pass

    env = make(n=2, horizon=400, domain="signed", adversary="stochastic(means=[1, -1])")
    agent = Stubborn(env, gamma=0.5)
    assert play(env, agent, 0, "expected").regret == 400 * 3
    assert play(env, agent, 0).regret == pytest.approx(400 * 3, abs=100)


def test_a_logged_round_comes_with_the_probabilities_from_before_it():
    def learn(self, last):
        self.sums += last.seen
        self.met = last.probabilities

    agent = variant(_learn=learn)(Game(n=2))
    agent.update([0, 1], [1.0, 1.0], -1.0)
    assert agent.met.tolist() == [0.5, 0.5]


def test_an_agent_can_be_pickled_between_act_and_update():
    agent = FTPL(Game(n=3, feedback="bandit", domain="signed"), 0)
    action, copy = agent.act(), pickle.loads(pickle.dumps(agent))
    for each in (agent, copy):
        each.update(action, [0.5], -0.5)
    assert copy.probabilities.tolist() == agent.probabilities.tolist() != [0.5] * 3


@pytest.mark.parametrize(
    ("decide", "cause"),
    [
        (lambda self: self.sums < 0, "must return an agents.Decision"),
        (lambda self: Decision(self.probabilities), "holds 0 and 1"),
        (
            lambda self: Decision(self.sums + self._normal() > 0, self.probabilities),
            "does not draw its actions with",
        ),
    ],
)
def test_a_wrong_decision_is_named(decide, cause):
    with pytest.raises(ValueError, match=cause):
        check_agent(variant(_decide=decide))


@pytest.mark.parametrize(("kind", "feedback"), [(Hybrid, "semi-bandit"), (PolyExp, "bandit")])
def test_an_estimator_refuses_a_decision_without_probabilities(kind, feedback):
    env = make(feedback=feedback)
    with pytest.raises(ValueError, match="needs probabilities"):
        play(env, variant(kind, _decide=lambda self: Decision(self._zeros() == 0))(env))


def test_a_method_that_is_no_longer_called_draws_a_warning():
    with pytest.warns(Notice, match="_sample is never called. Define _decide"):
        variant(PolyExp, _sample=lambda self: self.probabilities > 0.5)(Game())
    variant(PolyExp, _sample=print, _decide=Perturbed._decide)(Game())
    variant(_explore=print)(Game())  # the name is free, unless it replaces a built-in agent's


def test_a_learner_can_say_that_it_learns_from_logs():
    game, log = Game(n=2, feedback="semi-bandit"), ([1, 0], [1.0, 0.0], -1.0)
    variant(feedbacks=["semi-bandit"], _on_policy=False)(game).update(*log)
    with pytest.warns(Notice, match="set _on_policy = False"):
        variant(feedbacks=["semi-bandit"])(game).update(*log)


def test_every_private_name_of_a_base_is_in_the_manual_or_out_of_the_way():
    env = make(n=3, horizon=5, feedback="bandit", adversary="reactive")
    agent = variant(TunedLearner, _start=lambda self: None, probabilities=np.ones(3), _step=print)
    play(env, agent := agent(env, gamma=0.5))
    agent.predict(np.zeros(1))
    adversary = variant(Adversary, loss=print)()
    adversary.reset(Game(), np.random.default_rng(0))
    names = {*dir(agent), *dir(adversary), *dir(ObliviousAdversary)} - {"_abc_impl"}
    manual = "".join(
        (ROOT / "docs" / page).read_text() for page in ("own-agent.md", "adversaries.md")
    )
    hooks = [name for name in names if re.fullmatch(r"_.*[^_]", name)]
    assert [name for name in hooks if not re.search(rf"`(self\.)?{name}\b", manual)] == []
    algorithms = "".join(path.read_text("utf-8") for path in ROOT.glob("agents/*.py"))
    assert re.findall(r"\._[a-z_]*[a-z]_\b", algorithms) == []


def test_a_users_adversary_can_set_n():
    class Three(ObliviousAdversary):
        def _game_fields(self, asked):
            return {"n": 3}

        def losses(self, start, stop):
            return np.zeros((stop - start, 3))

    assert make(adversary=Three, k=2).unwrapped.game == Game(n=3, k=2)
    with pytest.raises(ValueError, match="'Three' sets n=3, but n=4 was asked for"):
        make(adversary=Three, n=4)


@pytest.mark.parametrize("width", [30, -1])
def test_probabilities_that_are_not_those_drawn_with_draw_a_warning_in_a_benchmark(width):
    def decide(self):
        noise = abs(width) * self._normal()
        return Decision(np.sign(width) * self.sums + noise < 0, self.probabilities)

    kind, game = variant(_decide=decide, batched=True), {"horizon": 100, "seeds": 8}
    with pytest.warns(Notice, match="regret under this measure is wrong"):
        assert compare(kind, measure="pseudo", **game).summary().warnings[0]
    assert not compare(kind, **game).summary().warnings[0]
    assert not compare(Perturbed, measure="pseudo", **game).summary().warnings[0]
