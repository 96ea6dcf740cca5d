"""Made-up objectives that are shaped like real ones."""

import itertools

import numpy as np

from hypercube_env.adversaries.disturbed import Disturbed
from hypercube_env.adversaries.objective import best_of, listed_means, require_a_list
from hypercube_env.arrays import Array, Floats, dot, item_sums
from hypercube_env.game import Game
from hypercube_env.options import fraction

# Items interact only within clusters of this size, so that each cluster can be solved by itself.
CLUSTER = 3
# The base takes from half of this share of a total's range to all of it. The rest is for effects.
BASE_SHARE = 0.8


class Landscape(Disturbed):
    """Another objective in each episode, with a base, unequal effects and a few interactions.

        total = base + unit (the sum over the items of z_i (w_i + v_i z_partner(i)))

    Here z is -1 or +1 for each bit. A few effects w are far larger than the rest, and large ones
    interact the most. The unit keeps all totals in range. Off the cube, the subsets are listed.

    Args:
        interactions: The share of the variance over the whole cube that the terms v have.
        noise: The deviation of Gaussian noise, in deviations of the means over the legal subsets.
        drift: The height of a sine wave in the base, in the same unit.
    """

    batched = True

    def __init__(self, interactions: float = 0.2, noise: float = 1, drift: float = 0) -> None:
        self.interactions = fraction("interactions", interactions)
        super().__init__(noise, drift)

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self._draw_terms()
        self._base, self._unit, self._deviation = np.zeros(()), np.ones(()), np.zeros(())
        if game.subsets.independent:
            self._best, deviation = self._best_on_the_cube(), np.ones(())
        else:
            self._best, deviation = best_of(game, listed_means(self)), self._listed_deviation()
        # The 2n terms have squares that add up to 1, so their sum is at most sqrt(2n).
        room = (1 - BASE_SHARE) * game.n
        self._unit = room / (np.sqrt(2 * game.n) + deviation * self._reach)
        self._deviation, level = self._unit * deviation, 2 * self._uniform(1)[..., 0] - 1
        self._base = BASE_SHARE * game.n * (level + np.sign(level)) / 2

    def expected_total(self, t: int, actions: Floats) -> Floats:
        z = actions if self.game.domain == "signed" else 2.0 * actions - 1
        effects = self._unit * dot(z, self._slopes(z))
        return self._base + effects + self._deviation * self._wave(t)

    def total(self, t: int, action: Floats) -> Floats:
        return self.expected_total(t, action) + self._deviation * self._error()

    def best_action(self) -> Array:
        return self._best

    def _check_game_(self, game: Game) -> None:
        super()._check_game_(game)
        if not game.subsets.independent:
            require_a_list(self, game, "Take a smaller set, or the whole cube.")

    def _draw_terms(self) -> None:
        """In a random order, each item's partner is the next in its cluster, or else the first."""
        n, places = self.game.n, np.arange(self.game.n)
        sizes = np.minimum(n - places // CLUSTER * CLUSTER, CLUSTER)
        following = places - places % CLUSTER + (places % CLUSTER + 1) % sizes
        is_a_pair = places % CLUSTER < sizes * (sizes - 1) // 2  # two items make only one
        self._order = self._uniform().argsort(-1)
        self._places = self._order.argsort(-1)
        partners = np.take_along_axis(self._order, following[self._places], -1)
        self._partners = partners + n * np.arange(len(self._rngs_)).reshape(*self._run_shape_, 1)

        effects = self._normal() * np.exp(self._normal() / 2)
        pairs = self._normal() * np.sqrt(abs(effects * effects.take(self._partners)))
        share = self.interactions if n > 1 else 0.0
        self._effects = _with_variance(effects, 1 - share)
        self._pairs = _with_variance(pairs * is_a_pair[self._places], share)

    def _slopes(self, z: Floats) -> Floats:
        """w + v z_partner. The partners' places count through all runs."""
        z = np.broadcast_to(z, np.broadcast_shapes(z.shape, self._partners.shape))
        slopes = z.reshape(-1, self._partners.size).take(self._partners, 1).reshape(z.shape)
        slopes *= self._pairs
        slopes += self._effects
        return slopes

    def _best_on_the_cube(self) -> Array:
        patterns = np.array(list(itertools.product([-1.0, 1.0], repeat=CLUSTER)))
        z = patterns[:, self._places % CLUSTER]
        terms = np.take_along_axis(z * self._slopes(z), self._order[None], -1)
        winners = np.add.reduceat(terms, np.arange(0, self.game.n, CLUSTER), -1).argmin(0)
        of_items = np.take_along_axis(winners, self._places // CLUSTER, -1)
        return patterns[of_items, self._places % CLUSTER] > 0

    def _listed_deviation(self) -> Floats:
        moments = np.zeros((2, *self._run_shape_))
        for means in listed_means(self):  # added one by one, so that no batch changes the order
            terms = np.concatenate([moments[None], np.stack([means, means**2], 1)])
            moments = terms.cumsum(0)[-1]
        mean, square = moments / self.game.subsets.count
        return np.sqrt(np.maximum(square - mean**2, 0))


def _with_variance(terms: Floats, variance: float) -> Floats:
    return terms * np.sqrt(variance / item_sums(terms**2)) if variance else 0 * terms
