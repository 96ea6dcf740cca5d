import numpy as np
import pytest
from scipy import integrate, stats

from hypercube_env import Adversary, Game, ObliviousAdversary, check_adversary
from hypercube_env.adversaries import make_adversary
from hypercube_env.adversaries.base import require_expectations
from tests.helpers import ADVERSARY_OPTIONS, losses_of, make


def begun(spec, **game):
    adversary = make_adversary(spec)
    adversary.reset(Game(**game), np.random.default_rng(0))
    return adversary


@pytest.mark.parametrize("name", ADVERSARY_OPTIONS)
def test_every_built_in_adversary_states_its_means(name):
    require_expectations(make_adversary(*ADVERSARY_OPTIONS[name].values()))


@pytest.mark.parametrize(("sigma", "horizon"), [(0.25, 1000), (0.8, 50), (2, 8)])
def test_the_means_of_multi_task_allow_for_clipping(sigma, horizon):
    adversary = begun(f"multi-task(sigma={sigma})", n=4, horizon=horizon)
    for shift, stated in zip(adversary.means, adversary.expected_losses(0, 1)[0], strict=True):
        law = stats.norm(shift, sigma)
        inside = integrate.quad(lambda loss, law=law: loss * law.pdf(loss), -1, 1)[0]
        assert stated == pytest.approx(inside + law.sf(1) - law.cdf(-1), abs=1e-9)


def test_corrupted_misleads_for_the_first_share():
    losses = losses_of(make(n=3, horizon=100, adversary="corrupted(gap=1, share=0.07)"))
    np.testing.assert_array_equal(losses, np.outer([-1] * 7 + [1] * 93, losses[-1]))


def test_steady_keeps_within_its_noise():
    sizes = abs(losses_of(make(adversary="steady(gap=0.7, noise=0.3)")))
    assert (sizes.min(), sizes.mean(), sizes.max()) == pytest.approx((0.4, 0.7, 1), abs=0.005)
    with pytest.raises(ValueError, match=r"gap \+ noise must be at most 1"):
        make(adversary="steady(gap=0.9)")


class Stated(ObliviousAdversary):
    def __init__(self, draw, state):
        self.draw, self.state = draw, state

    def reset(self, game, rng):
        super().reset(game, rng)
        self.signs = rng.choice([-1.0, 1.0], game.n)

    def losses(self, start, stop):
        return self.draw(self, self.rng.uniform(-1, 1, (stop - start, self.game.n)))

    def expected_losses(self, start, stop):
        return np.broadcast_to(self.state(self), (stop - start, self.game.n))


class Sticky(Adversary):
    def reset(self, game, rng):
        super().reset(game, rng)
        self.last = np.zeros(game.n)

    def loss(self, t):
        self.last = 0.5 * self.last + self.rng.uniform(-0.5, 0.5, self.game.n)
        return self.last

    def expected_loss(self, t):
        return np.zeros(self.game.n)


@pytest.mark.parametrize(
    ("adversary", "cause"),
    [
        (Stated(lambda _, noise: (noise + 0.2) / 2, lambda _: 0.2), "lower or higher"),
        (
            Stated(lambda me, noise: np.clip(noise + me.signs, -1, 1), lambda me: me.signs),
            "misstates",
        ),
        (Stated(lambda me, noise: (noise + me.signs / 5) / 2, lambda _: 0), "misstates"),
        (Stated(lambda _, noise: noise, lambda me: 0 * me.rng.random()), "draws other losses"),
        (Stated(lambda _, noise: noise, lambda _: 2), "range"),
        (Sticky(), "misstates"),
    ],
)
def test_a_false_statement_is_found(adversary, cause):
    with pytest.raises(ValueError, match=cause):
        check_adversary(adversary)


def test_a_true_statement_of_rare_losses_passes():
    rare = Stated(lambda _, noise: -1.0 * (noise > 0.9998), lambda _: -1e-4)
    assert check_adversary(rare, horizon=300) is None
