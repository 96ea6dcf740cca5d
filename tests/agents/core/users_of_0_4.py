"""Classes that take a hand in their own pickles. Frozen pickles name them, so they must stay."""

import threading

import gymnasium as gym

from agents import FTRL, Tracker


class Locked(Tracker):
    """It restores its own state, and never calls the base class's ``__setstate__``."""

    def _start(self):
        super()._start()
        self.lock = threading.Lock()

    def __getstate__(self):
        return [{name: value for name, value in vars(self).items() if name != "lock"}]

    def __setstate__(self, state):
        vars(self).update(state[0], lock=threading.Lock())


class Slotted(FTRL):
    __slots__ = ("damping",)

    def _start(self):
        super()._start()
        self.damping = 0.5

    def _step(self, estimate):
        super()._step(self.damping * estimate)


class Holding(gym.Wrapper):
    """It holds an agent that holds it, so a pickle meets either while the other is half built."""

    def hold(self, agent):
        self.agent, agent.held_by = agent, self
