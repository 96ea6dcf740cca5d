"""Turns ``model.learn()`` inside out, so that a model can learn within our loop.

``learn`` owns its loop. So it runs in a thread, against a stand-in environment that trades actions
for feedback through two queues. The threads take turns, and never run at once.
"""

import queue
import threading
import weakref
from typing import Any

import gymnasium as gym
import numpy as np

from hypercube_env.arrays import Array


class _Stop(BaseException):
    """Unwinds ``learn`` when the game is over."""


class StandIn(gym.Env[Array, Any]):
    def __init__(self, observations: gym.Space[Any], actions: gym.Space[Any]) -> None:
        self.observation_space = observations
        self.action_space = actions
        self.actions: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.feedback: queue.SimpleQueue[tuple[Array, float] | None] = queue.SimpleQueue()

    def reset(
        self, *, seed: int | None = None, options: Any = None
    ) -> tuple[Array, dict[str, Any]]:
        return self._wait()[0], {}

    def step(self, action: Any) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        self.actions.put(action)
        return *self._wait(), False, False, {}

    def _wait(self) -> tuple[Array, float]:
        if (answer := self.feedback.get()) is None:
            raise _Stop
        return answer


class LivePlayer:
    """A model that learns while it plays one game."""

    def __init__(self, model: Any, stand_in: StandIn, rounds: int) -> None:
        self.stand_in = stand_in
        thread = threading.Thread(target=_learn, args=(model, stand_in, rounds), daemon=True)
        thread.start()
        # The thread holds no reference to us, so an abandoned game is cleaned up as well.
        self.close = weakref.finalize(self, _stop, stand_in, thread)

    def __call__(self, features: Any, reward: float) -> Any:
        if not self.close.alive:
            raise RuntimeError("This SB3Agent's game is over. Call reset to begin another.")
        self.stand_in.feedback.put((np.array(features), reward))
        answer = self.stand_in.actions.get()
        if isinstance(answer, BaseException):
            self.close()
            raise answer
        return answer


def _learn(model: Any, stand_in: StandIn, rounds: int) -> None:
    try:
        model.learn(rounds)
        stand_in.actions.put(RuntimeError("The model stopped learning before the game was over."))
    except _Stop:
        pass
    except BaseException as error:
        stand_in.actions.put(error)


def _stop(stand_in: StandIn, thread: threading.Thread) -> None:
    stand_in.feedback.put(None)
    if thread is not threading.current_thread():
        thread.join()
