"""Follow the perturbed leader."""

import functools
from typing import Any

import numpy as np

from agents.core.bases.tuned_learner import TunedLearner, papers_bound, played_gamma
from agents.core.maths.bounds import Theorem, cube_theorem, proven_with_delay
from agents.core.maths.estimators import semi_bandit_estimate, with_exploration
from agents.core.rounds.decision import Decision, Round
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import EnvOrGame, Game, UnplayableError
from hypercube_env.seeding import Seed

_TINY = np.finfo(np.float64).tiny


class FTPL(TunedLearner):
    """Follow the perturbed leader: the best vertex so far, after fresh noise is added.

    For the summed losses L, and noise v with the CDF F::

        X = argmin over {0, 1}^n of  (eta L + v) . X,   so that   x = F(-eta L)

    With logistic noise on the cube it is PolyExp, and only then has it a ``regret_bound``.
    Off the cube its ``probabilities`` are None.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.
        distribution: The law of the noise. It is a ``scipy.stats`` distribution, such as
            ``stats.t(df=3)``, or the name of one that needs no parameters. Off the cube, partial
            feedback needs a continuous one.
        eta: The learning rate. On the cube, its default is ``PolyExp``'s.
        gamma: The probability of a uniform action. By default as for ``PolyExp``.

    >>> from hypercube_env import Game
    >>> agent = FTPL(Game(n=3), seed=0, distribution="norm", eta=1.0)
    >>> agent.update([1, 1, 0], [1.0, 0.0, -1.0], -1.0)
    >>> agent.probabilities.round(3)
    array([0.159, 0.5  , 0.841])

    Putta and Shetty, section 2.7.
    """

    batched = True
    supports = ("k", "decision_set", "delay", "switch_cost")

    def __init__(
        self,
        env: EnvOrGame,
        seed: Seed = None,
        *,
        distribution: Any = "logistic",
        eta: float | None = None,
        gamma: float | None = None,
    ) -> None:
        self.distribution = _checked(distribution)
        super().__init__(env, seed, eta=eta, gamma=gamma)
        if _needs_cutoffs(self.game) and _has_ties(self.distribution):
            raise UnplayableError(
                'Here FTPL needs continuous noise, such as "norm", for semi-bandit feedback.'
            )
        if _needs_cutoffs(self.game) and self.gamma and self.game.subsets.share is None:
            raise UnplayableError(
                f"FTPL does not know each item's chance under uniform play on {self.game.subsets}, "
                "so it cannot weight what such play shows. Leave gamma out."
            )

    @proven_with_delay
    def regret_bound(self) -> float | None:
        is_polyexp = self.game.subsets.independent and _is_standard_logistic(self.distribution)
        return papers_bound(self) if is_polyexp else None

    def _start(self) -> None:
        self._sums, self._perturbed = self._zeros(), self._zeros()
        self._draws = self._kept_stream(functools.partial(_noise, self.distribution))

    @property
    def probabilities(self) -> Any:
        return self._marginals(self.eta * self._sums)

    def _step(self, estimate: Floats) -> None:
        self._sums += estimate

    def _decide(self) -> Decision:
        scaled = self.eta * self._sums
        # On the cube a tie goes to 1, so that x = F(-eta L) also holds for discrete noise.
        self._perturbed = scaled + self._draws.next() - _TINY
        bits = self.game.subsets.best(self._perturbed, self._uniform)
        return Decision(bits, lambda: self._marginals(scaled))

    def _state_to_keep(self) -> tuple[Floats, Floats] | None:
        return (self._perturbed, self.eta * self._sums) if _needs_cutoffs(self.game) else None

    def _learn(self, last: Round) -> None:
        if not _needs_cutoffs(self.game):
            super()._learn(last)
            return
        # An item's probability given the other items' noise also keeps the estimate unbiased.
        (perturbed, scaled), gamma = last.kept_state, played_gamma(self, last)
        x = self._cdf(self.game.subsets.cutoffs(perturbed, last.bits) - scaled)
        x = with_exploration(x, gamma, self.game) if gamma else x
        self._step(semi_bandit_estimate(last.seen, last.bits, x))

    def _theorem(self) -> tuple[float, float | None]:
        if self.game.decision_set is None:
            return super()._theorem()
        return Theorem(cube_theorem(self.game).eta, None)

    def _marginals(self, scaled: Floats) -> Floats | None:
        """None off the cube, where they have no closed form."""
        return self._cdf(-scaled) if self.game.subsets.independent else None

    @np.errstate(over="ignore", under="ignore")
    def _cdf(self, values: Floats) -> Floats:
        return self.distribution.cdf(values)


def _needs_cutoffs(game: Game) -> bool:
    return game.feedback != "full" and not game.subsets.independent


def _noise(distribution: Any, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    if hasattr(distribution, "rvs"):
        return distribution.rvs(size=shape, random_state=rng)
    return distribution.sample(shape, rng=rng)  # SciPy's newer classes, such as stats.Normal


def _checked(given: Any) -> Any:
    from scipy import stats  # it takes longer to load than all the rest of this package

    distribution: Any = getattr(stats, given, None) if isinstance(given, str) else given
    try:
        if 0 <= float(distribution.cdf(0.0)) <= 1:
            _noise(distribution, np.random.default_rng(0), (1, 1))
            return distribution
    except (AttributeError, TypeError, ValueError):
        pass
    raise ValueError(
        "distribution must be a scipy.stats distribution with all its parameters set, such as "
        f'stats.t(df=3), or the name of one that needs none, such as "norm". Got {given!r}.'
    )


def _has_ties(distribution: Any) -> bool:
    return len(np.unique(_noise(distribution, np.random.default_rng(0), (1000, 1)))) < 1000


def _is_standard_logistic(distribution: Any) -> bool:
    name = getattr(getattr(distribution, "dist", distribution), "name", None)
    return name == "logistic" and np.allclose(distribution.cdf([0, np.log(3)]), [0.5, 0.75], 1e-12)
