"""Wrappers that fit the game to RL algorithms. Those for many games at once are in ``vector``.

``History`` and ``ItemFeatures`` change the observation. Both read the game's own observations, so
use only one of the two, and apply it before any other wrapper of observations. The other three
change the action space. The built-in learners need no wrapper.
"""

from hypercube_env.wrappers import vector as vector
from hypercube_env.wrappers.actions import ContinuousActions, DiscreteActions, MultiDiscreteActions
from hypercube_env.wrappers.history import History, ItemFeatures

__all__ = [
    "ContinuousActions",
    "DiscreteActions",
    "History",
    "ItemFeatures",
    "MultiDiscreteActions",
]
