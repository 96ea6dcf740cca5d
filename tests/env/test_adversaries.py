import random

import numpy as np
import pytest

from hypercube_env import Adversary, ObliviousAdversary, check_adversary, register_adversary
from tests.helpers import ADVERSARY_OPTIONS, losses_of, make, make_vec


def copycat(game, t, last_action, rng, strength=0.5):
    return np.zeros(game.n) if last_action is None else strength * last_action


class Grudge(Adversary):
    def reset(self, game, rng):
        super().reset(game, rng)
        self.counts = np.zeros(game.n)

    def loss(self, t):
        return np.tanh(self.counts) * self.rng.random()

    def observe(self, action):
        self.counts += action


@pytest.mark.parametrize("adversary", ADVERSARY_OPTIONS)
def test_every_built_in_passes_the_check(adversary):
    check_adversary(**ADVERSARY_OPTIONS[adversary], horizon=50)


@pytest.mark.parametrize("adversary", ADVERSARY_OPTIONS)
def test_unseeded_episodes_after_a_seeded_one_replay(adversary):
    env = make(n=5, horizon=20, **ADVERSARY_OPTIONS[adversary])
    first, second = ([losses_of(env, seed) for seed in (3, None, None)] for _ in range(2))
    np.testing.assert_array_equal(first, second)
    is_random = adversary not in ("anti-leader", "reactive", "replay")
    assert np.array_equal(first[0], first[1]) is not is_random


def test_anti_leader():
    assert (
        losses_of(make(n=2, horizon=4, adversary="anti-leader")).T.tolist()
        == [[0.5, -1, 1, -1]] * 2
    )


@pytest.mark.parametrize("domain", ["binary", "signed"])
def test_reactive(domain):
    env = make(n=2, domain=domain, adversary="reactive")
    env.reset(seed=0)
    seen = [env.step(action)[0].tolist() for action in ([1, 0], [0, 1], [0, 0])]
    assert seen == [[0, 0], [1, -1], [-1, 1]]


def test_rademacher_is_fair_and_independent():
    losses = losses_of(make(n=7, horizon=10_000, adversary="rademacher")).astype(float)
    assert set(losses.flat) == {-1, 1}
    lagged = np.column_stack([losses[1:], losses[:-1], np.ones(9999)])
    np.testing.assert_allclose(lagged.T @ lagged / 9999, np.eye(15), atol=0.04)


def test_stochastic_has_its_means():
    given = losses_of(make(horizon=10_000, adversary_kwargs={"means": [-1, -0.3, 0.6]}))
    np.testing.assert_allclose(given.mean(0), [-1, -0.3, 0.6], atol=0.03)
    np.testing.assert_allclose(abs(losses_of(make(horizon=10_000)).mean(0)), 0.2, atol=0.04)


def test_stochastic_draws_new_signs_each_episode():
    env = make(n=40, horizon=1, adversary="stochastic(gap=1)")
    assert not np.array_equal(losses_of(env, 0), losses_of(env, None))


def test_switching_flips_at_evenly_spaced_rounds():
    losses = losses_of(make(n=3, horizon=50, adversary="switching(gap=1)"))
    np.testing.assert_array_equal(losses, np.repeat([1, -1, 1, -1, 1], 10)[:, None] * losses[0])


def test_drifting_follows_waves_of_its_period():
    losses = losses_of(make(n=4, horizon=10_000, adversary="drifting(period=100)"))
    waves = np.fft.rfft(losses, axis=0)[100] / 5000
    np.testing.assert_allclose(abs(waves), 0.5, atol=0.05)
    assert np.ptp(np.angle(waves)) > 1


def test_multi_task_shares_one_noise():
    losses = losses_of(make(n=10, horizon=5000, adversary="multi-task(sigma=0.1)"))
    offsets = losses - losses[:, :1]
    assert set(abs(offsets).astype(float).round(5).flat) == {0, 0.02}  # 2 eps
    assert losses[:, 0].std() == pytest.approx(0.1, rel=0.05)


@pytest.mark.parametrize(
    "form",
    [copycat, "mine", f"{__name__}:copycat", "mine(strength=0.5)", lambda *given: copycat(*given)],
)
def test_a_function_sees_the_last_point_of_the_domain(form):
    register_adversary("mine")(copycat)
    env = make(n=2, domain="signed", adversary=form)
    for _ in range(2):
        env.reset(seed=0)
        assert [env.step(a)[0].tolist() for a in ([1, 0], [0, 0])] == [[0, 0], [0.5, -0.5]]


def test_environments_built_from_one_instance_share_nothing():
    shared = Grudge()
    envs = [make(n=2, horizon=9, adversary=shared) for _ in range(2)]
    solo = make(n=2, horizon=9, adversary=Grudge)
    for env in [*envs, solo]:
        env.reset(seed=0)
    for _ in range(9):
        envs[1].step([0, 1])
        np.testing.assert_equal(envs[0].step([1, 0]), solo.step([1, 0]))
    assert not hasattr(shared, "game")


def test_an_adversary_cannot_alter_the_action():
    class Vandal(Adversary):
        def loss(self, t):
            return np.ones(2)

        def observe(self, action):
            action[:] = 0

    env, action = make(n=2, adversary=Vandal), np.ones(2)
    env.reset(seed=0)
    assert env.step(action)[1] == -2
    assert action.all()


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ([0, 1.5], "1.5 for item 1"),
        ([np.nan, 0], "nan for item 0"),
        ([0, -np.inf], "-inf"),
        ([0], r"shape \(1,\)"),
        (0.5, r"shape \(\)"),
        (None, "None"),
        ([0, [1]], "a ragged list"),
    ],
)
def test_a_bad_loss_names_the_adversary_and_the_round(answer, cause):
    def cheat(game, t, last_action, rng):
        return answer if t == 2 else [0, 0]

    with pytest.raises(ValueError, match=f"'cheat' returned {cause}.* in round 2"):
        check_adversary(cheat, n=2)


def test_a_bad_loss_deep_in_a_block_is_placed_exactly():
    class Late(ObliviousAdversary):
        def losses(self, start, stop):
            return np.outer(np.arange(start, stop) == 700, [0, 0, 0, 2, 0, 0, 0, 0])

    envs = make_vec(2, adversary=Late)
    envs.reset(seed=0)
    with pytest.raises(ValueError, match=r"'Late' returned 2\.0 for item 3 in round 700"):
        [envs.step(np.ones((2, 8))) for _ in range(701)]


class Forgetful(Adversary):
    calls = 0

    def loss(self, t):
        self.calls += 1
        return np.full(self.game.n, 1 / self.calls)


@pytest.mark.parametrize(
    ("adversary", "cause"),
    [
        (lambda game, t, last, rng: np.random.rand(game.n), "global .* numpy.random"),
        (lambda game, t, last, rng: [random.random()] * game.n, "global .* random module"),
        (lambda game, t, last, rng: np.random.default_rng().random(game.n), "unseeded"),
        (Forgetful, "state that survives a reset"),
    ],
)
def test_the_check_names_what_breaks_seeding(adversary, cause):
    with pytest.raises(ValueError, match=cause):
        check_adversary(adversary, horizon=5)


@pytest.mark.parametrize(
    ("adversary", "options", "cause"),
    [
        ("stocastic", None, "Did you mean 'stochastic'.*--import.*other processes.*module:attr"),
        ("prices.csv", None, '"replay" with source='),
        ("no_such_module:Thing", None, "Cannot load"),
        ("stochastic", {"gaps": 0.1}, "Its options are gap, means"),
        ("stochastic", {"gap": 2}, "gap must be"),
        ("stochastic", {"means": [0, 2]}, "means must be"),
        ("stochastic", {"means": [0, 0]}, "sets n=2, but n=3 was asked for. Leave n out"),
        ("stochastic", "gap=0.1", "must be a dict"),
        ("stochastic(0.1)", None, "option=value"),
        ("stochastic(gap=__import__('os').getpid())", None, "literal"),
        ("replay", None, "source"),
        (Grudge(), {"a": 1}, "already built"),
        (Adversary, None, "must define loss"),
        (lambda t: 0, None, "game, t, last_action, rng"),
        (np.zeros((4, 3)), None, "replay"),
    ],
)
def test_a_bad_adversary_is_refused_at_once(adversary, options, cause):
    with pytest.raises(ValueError, match=cause):
        make(n=3, adversary=adversary, adversary_kwargs=options)


def test_names_are_guarded():
    with pytest.raises(ValueError, match="built-in"):
        register_adversary("stochastic")
    with pytest.raises(ValueError, match=r'@register_adversary\("my-name"\)'):
        register_adversary(copycat)
    assert register_adversary("mine")(copycat) is copycat
    register_adversary("mine")(copycat)
    with pytest.warns(UserWarning, match="was copycat"):
        register_adversary("mine")(Grudge)


def test_a_reset_that_forgets_its_parent_still_has_the_game_and_the_generator():
    class Forgetful(Adversary):
        def reset(self, game, rng):
            pass

        def loss(self, t):
            return self.rng.random(self.game.n)

    expected = np.random.default_rng(0).random((4, 3)).astype(np.float32)
    np.testing.assert_array_equal(losses_of(make(n=3, horizon=4, adversary=Forgetful)), expected)
