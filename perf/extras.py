"""What it costs to bring your own code, or to ask for more, against batched PolyExp."""

from collections.abc import Iterator

import numpy as np
from ratios import Ratio, comparing, playing

from agents import Blend, PolyExp, Tracker, TunedLearner
from hypercube_env import Adversary, Game
from hypercube_env.arrays import Floats


class Mine(TunedLearner):
    batched = True

    def _start(self) -> None:
        self.sums = self._zeros()

    @property
    def probabilities(self) -> Floats:
        return 1 / (1 + np.exp(self.eta * self.sums))

    def _step(self, estimate: Floats) -> None:
        self.sums += estimate


class Crowding(Adversary):
    batched = True

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self.counts = np.zeros(game.n)

    def loss(self, t: int) -> Floats:
        return 2 * self.counts / max(t, 1) - 1

    def observe(self, action: Floats) -> None:
        self.counts = self.counts + (action > 0)


def own_code() -> Iterator[Ratio]:
    ours = comparing(PolyExp)
    yield Ratio("a user's batched PolyExp / ours", comparing(Mine), ours, most=1.2)
    for name, adversary in [("reactive", "reactive"), ("a user's batched adversary", Crowding)]:
        sides = comparing(PolyExp, adversary), ours
        yield Ratio(f"against {name} / stochastic", *sides, most=1.5)


def measures() -> Iterator[Ratio]:
    sampled = playing(PolyExp, 256, 16, 1000, adversary="stochastic")
    for measure in ("expected", "pseudo", "dynamic"):
        measured = playing(PolyExp, 256, 16, 1000, measure, adversary="stochastic")
        yield Ratio(f"the measure {measure} / sampled", measured, sampled, most=2)


def blend() -> Iterator[Ratio]:
    sides = (playing(agent, 256, 16, 1000, adversary="stochastic") for agent in (Blend, PolyExp))
    yield Ratio("Blend / PolyExp, 256 rows", *sides, most=8)


def tracker() -> Iterator[Ratio]:
    for feedback in ("full", "semi-bandit", "bandit"):
        game = {"adversary": "stochastic", "feedback": feedback}
        sides = (playing(agent, 256, 16, 500, **game) for agent in (Tracker, PolyExp))
        yield Ratio(f"Tracker / PolyExp, 256 rows, {feedback}", *sides, most=13)


def frictions() -> Iterator[Ratio]:
    for agent in (PolyExp, Tracker):
        plain = playing(agent, 256, 16, 500, adversary="stochastic")
        for field, value in [("delay", 50), ("switch_cost", 1)]:
            more = playing(agent, 256, 16, 500, adversary="stochastic", **{field: value})
            yield Ratio(f"{agent.__name__}, {field}={value} / 0, 256 rows", more, plain, most=1.5)
