"""What a user might keep in a project of their own, faults included."""

import os
import signal
from pathlib import Path

import numpy as np

from agents import Agent, register_agent
from hypercube_env import register_adversary


@register_adversary("copycat")
def copycat(game, t, last_action, rng):
    """Charges for what was chosen last."""
    return rng.uniform(-0.5, 0.5, game.n) + (0 if last_action is None else 0.5 * last_action)


@register_agent("coin")
class Coin(Agent):
    """Flips coins."""

    def act(self, obs):
        return self.rng.integers(2, size=self.game.n)

    def update(self, action, obs, reward):
        pass


class Broken(Coin):
    def update(self, action, obs, reward):
        raise RuntimeError("out of <b>luck</b>")


class Saboteur(Coin):
    """Sends a signal to its process group, once, if the file ``trap`` names one."""

    def __init__(self, env, seed=None, trap="trap"):
        super().__init__(env, seed)
        self.trap = Path(trap)

    def act(self, obs):
        try:
            name = self.trap.rename(self.trap.with_name("sprung")).read_text()
        except FileNotFoundError:
            return super().act(obs)
        os.killpg(0, signal.Signals[name])
        while True:
            signal.pause()


class Glutton(Coin):
    """Makes its worker believe that it leaks memory."""

    def act(self, obs):
        from joblib.externals.loky import process_executor

        process_executor._MEMORY_LEAK_CHECK_DELAY = process_executor._MAX_MEMORY_LEAK_SIZE = -np.inf
        return super().act(obs)


class GlobalCoin(Coin):
    """Seeds NumPy's global generator, as SB3 does."""

    def reset(self, seed=None):
        super().reset(seed)
        np.random.seed(self.rng.integers(2**32))

    def act(self, obs):
        return np.random.randint(2, size=self.game.n)


def cheapest_pair(losses):
    return losses.argsort().argsort() < 2
