"""A user's learner on the fast path, and the mistakes that keep one off it."""

from functools import partial

import numpy as np
import pytest

from agents import Agent, Learner, PolyExp, TunedLearner, check_agent
from agents.benchmark import compare, play
from hypercube_env import Game
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import TINY, games_played
from tests.helpers import MODES, make, make_vec

TUNING = {"eta": 0.3, "gamma": 0.2}
GAME = Game(3, 12)


class Mine(TunedLearner):
    """PolyExp, as a user would write it."""

    batched = True

    def _start(self):
        self.sums = self._zeros()

    @property
    def probabilities(self):
        return 1 / (1 + np.exp(self.eta * self.sums))

    def _step(self, estimate):
        self.sums += estimate


class Jittery(Learner):
    batched = True

    def _start(self):
        self.sums = self._normal()

    @property
    def probabilities(self):
        return (1 - np.tanh(self.sums)) / 2

    def _learn(self, last):
        self.sums += last.paid * (last.bits - 0.5) * self._uniform(1) + self._normal() / 9


class OptedIn(PolyExp):
    batched = True


BATCH_AND_REPLAY = [[0, 1, 2], [2]]


def variant(parent=Mine, **members):
    return type("Variant", (parent,), members)


def singles(build, **options):
    env = make(n=3, horizon=12, **options)
    return [play(env, build(env), seed).regret for seed in range(3)]


def compared(agent, **options):
    """The regrets, and the seeds that went through the loop together."""
    with games_played() as games:
        results = compare(agent, **TINY, **options)
    return results.runs().regret.tolist(), [seeds for *_, seeds in games]


@pytest.mark.parametrize(
    "build",
    [
        Mine,
        Jittery,
        OptedIn,
        partial(Mine, eta=2),
        lambda env: Mine(env, eta=2),
        lambda env, seed=None: Jittery(env, seed),
    ],
)
def test_it_plays_in_one_batch_and_equals_its_single_runs(build):
    assert compared(build) == (singles(build), BATCH_AND_REPLAY)


def test_an_instance_plays_in_one_batch_and_equals_its_single_runs():
    assert compared(Mine(GAME, eta=2)) == (singles(partial(Mine, eta=2)), BATCH_AND_REPLAY)


@pytest.mark.parametrize(("domain", "feedback"), MODES)
def test_it_is_handed_the_papers_estimate(domain, feedback):
    game = {"domain": domain, "feedback": feedback}
    ours = singles(partial(PolyExp, **TUNING), **game)
    assert compared(partial(Mine, **TUNING), **game) == (ours, BATCH_AND_REPLAY)


def test_on_a_vector_env_only_a_batched_class_has_a_row_for_each_run():
    envs = make_vec(2, n=3)
    assert Mine(envs).probabilities.shape == (2, 3)
    assert variant()(envs).probabilities.shape == (3,)


def centred(self, estimate):
    self.sums += estimate - estimate.mean()


@pytest.mark.parametrize("kind", [variant(_step=centred), variant(PolyExp)])
def test_a_subclass_that_does_not_set_batched_plays_singly(kind):
    assert compared(kind) == (singles(kind), [[0], [1], [2]])


def test_options_that_are_drawn_for_each_run_are_kept():
    def build(env, seed=0):
        return Mine(env, eta=10.0 ** (seed - 1))

    env = make(n=3, horizon=12)
    alone = [play(env, build(env, seed), seed).regret for seed in range(3)]
    assert compared(build) == (alone, [[0], [1], [2]])


def test_a_bound_is_ones_own_to_state():
    agents = {
        "silent": Mine,
        "heir": OptedIn,
        "number": variant(PolyExp, regret_bound=7),
        "property": variant(regret_bound=property(lambda self: 3 * self.game.n)),
    }
    bounds = compare(agents, **TINY | {"seeds": 1}).summary().bound
    np.testing.assert_array_equal(bounds, [np.nan, np.nan, 7, 9])


def scaled(self, estimate):
    self.sums += estimate / np.abs(estimate).max()


def by_index(self, estimate):
    self.sums[0] += estimate[0]


def from_rng(self, estimate):
    self.sums += estimate + self.rng.normal(size=self.game.n)


def without_keepdims(self, estimate):
    self.sums += estimate - estimate.mean(-1)


def one_row(self):
    self.sums = np.zeros(self.game.n)


@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize(
    "mistake",
    [
        *({"_step": f} for f in (centred, scaled, by_index, from_rng, without_keepdims)),
        {"_start": one_row},
    ],
    ids=lambda mistake: next(iter(mistake.values())).__name__,
)
def test_mixed_runs_are_refused(mistake, n):
    kind, message = variant(batched=True, **mistake), r"'Variant.*says batched = True.*axis=-1"
    with pytest.raises(ValueError, match=message):
        check_agent(kind, Game(n, 12))
    for form in (kind, partial(kind, eta=1)):
        with pytest.raises(ValueError, match=message):
            compare(form, **TINY | {"n": n})


def test_a_mistake_that_fits_as_many_runs_as_items_is_refused_too():
    def by_count(self, estimate):
        self.sums += estimate * np.ones(len(estimate))  # means n, and gets the number of runs

    with pytest.raises(ValueError, match="says batched = True"):
        check_agent(variant(batched=True, _step=by_count), Game(2, 12))


def test_a_function_whose_agent_mixes_rows_plays_singly_and_draws_a_warning():
    kind = variant(batched=True, _step=centred)
    with pytest.warns(Notice, match="played one run at a time.*says batched = True"):
        assert compared(lambda env: kind(env)) == (singles(kind), [[0], [1], [2]])


def test_any_other_fault_fails_its_cell_with_a_traceback():
    with pytest.warns(Notice, match="failed"):
        results = compare([variant(batched=True, _step=lambda *_: 1 / 0), "ftl"], **TINY)
    assert "ZeroDivisionError" in results.failures().traceback[0]


@pytest.mark.parametrize("kind", [partial(Mine, **TUNING), Jittery])
def test_a_sound_one_passes_the_check(kind):
    assert check_agent(kind, Game(3, 12, feedback="bandit")) is None


def test_batched_has_no_effect_on_a_plain_agent():
    kind = variant(Agent, batched=True, act=lambda *_: [1, 1, 0], update=lambda *_: None)
    with pytest.warns(Notice, match="only a subclass of Learner"):
        check_agent(kind, GAME)
    assert compared(kind)[1] == [[0], [1], [2]]


def test_probabilities_are_computed_once_per_round():
    calls = []

    def counted(self):
        calls.append(self.t)
        return Mine.probabilities.fget(self)

    env = make(n=3, horizon=12, feedback="bandit")
    play(env, variant(probabilities=property(counted))(env, **TUNING))
    assert calls == list(range(12))


def test_start_may_read_the_tuning():
    def start(self):
        self.sums = self._zeros() + np.log(3) / self.eta

    assert variant(_start=start)(GAME, eta=2).probabilities == pytest.approx([0.25] * 3)
