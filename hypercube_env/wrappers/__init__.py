"""Wrappers that fit the game to RL algorithms."""

from hypercube_env.wrappers.actions import ContinuousActions, DiscreteActions, MultiDiscreteActions
from hypercube_env.wrappers.history import History

__all__ = ["ContinuousActions", "DiscreteActions", "History", "MultiDiscreteActions"]
