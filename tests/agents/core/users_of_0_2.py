"""Classes as users of release 0.2 wrote them. Its frozen pickles name them, so they must stay."""

import numpy as np

from agents import FTPL, Agent, Learner, PolyExp, Thompson, TunedLearner
from hypercube_env import Adversary


class Logistic(TunedLearner):
    batched = exactly_k = True

    def _start(self):
        self.sums = self._zeros()

    @property
    def probabilities(self):
        return self.game.subsets.project(lambda z: (1 - np.tanh(z / 2)) / 2, self.eta * self.sums)

    def _step(self, estimate):
        self.sums += estimate


class Noisy(Learner):
    batched = exactly_k = True

    def _start(self):
        self.subsets, self.sums = self.game.subsets, self._normal()

    @property
    def probabilities(self):
        return self.subsets.leader(self.sums)

    def _learn(self, last):
        bits, seen, paid = last
        self.sums += seen * bits + self._uniform() - 0.5 + paid / 9


class Timid(PolyExp):
    exactly_k = True

    @property
    def probabilities(self):
        return (super().probabilities + self.game.subsets.share) / 2


class Restless(Thompson):
    def _learn(self, last):
        super()._learn(last._replace(seen=last.seen + self._normal() / 9))


class Contrary(FTPL):
    def act(self, obs=None):
        return 1 - super().act(obs)


class WinStay(Agent):
    def reset(self, seed=None):
        super().reset(seed)
        self.choice = self.rng.integers(2, size=self.game.n)

    def act(self, obs):
        return self.choice

    def update(self, action, obs, reward):
        if reward <= 0:
            self.choice = self.rng.integers(2, size=self.game.n)


class Crowding(Adversary):
    batched = True

    def reset(self, game, rng):
        super().reset(game, rng)
        self.counts = self._zeros()

    def loss(self, t):
        return self.counts / max(t, 1) - 1 + self._uniform()

    def observe(self, action):
        self.counts += action > 0


class CoinPolicy:
    def __call__(self, obs):
        return np.random.random(4) < 0.5 - obs[:4]
