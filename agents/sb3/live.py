"""Turns ``model.learn()`` inside out, so that a model can learn within our loop.

``learn`` owns its loop. So it runs in a thread, against an environment that trades actions for
feedback through two queues. The threads take turns, and never run at once.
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


class RelayEnv(gym.Env[Array, Any]):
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

    def __init__(self, model: Any, relay: RelayEnv, rounds: int) -> None:
        self.relay = relay
        thread = threading.Thread(target=_learn, args=(model, relay, rounds), daemon=True)
        thread.start()
        # The thread holds no reference to us, so an abandoned game is cleaned up as well.
        self.close = weakref.finalize(self, _stop, relay, thread)

    def __call__(self, features: Any, reward: float) -> Any:
        if not self.close.alive:
            raise RuntimeError("This SB3Agent's game is over. Call reset to begin another.")
        self.relay.feedback.put((np.array(features), reward))
        answer = self.relay.actions.get()
        if isinstance(answer, BaseException):
            self.close()
            raise answer
        return answer


def _learn(model: Any, relay: RelayEnv, rounds: int) -> None:
    try:
        model.learn(rounds)
        relay.actions.put(RuntimeError("The model stopped learning before the game was over."))
    except _Stop:
        pass
    except BaseException as error:
        relay.actions.put(error)


def _stop(relay: RelayEnv, thread: threading.Thread) -> None:
    relay.feedback.put(None)
    if thread is not threading.current_thread():
        thread.join()
