"""Wrappers that fit the game to RL algorithms. Those for many games at once are in ``vector``."""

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
