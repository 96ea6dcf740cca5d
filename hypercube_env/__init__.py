"""Online linear optimisation on the hypercube. Importing this registers its ids with Gymnasium.

Each round, a player picks a subset of n items and pays the sum of their losses. ``gym.make`` takes
the fields of ``Game``, and also ``adversary``, ``adversary_kwargs`` and ``render_mode``.

>>> import gymnasium as gym
>>> env = gym.make("HypercubeOLO-v0", n=3, adversary="anti-leader")
>>> _ = env.reset(seed=0)
>>> observation, reward, terminated, truncated, info = env.step([1, 0, 1])
>>> observation, reward
(array([0.5, 0.5, 0.5], dtype=float32), -1.0)
"""

import gymnasium
from gymnasium.envs.registration import WrapperSpec

from hypercube_env.adversaries import Adversary, ObliviousAdversary, register_adversary
from hypercube_env.adversaries.objective import Objective
from hypercube_env.adversaries.outside import PolicyAdversary
from hypercube_env.checks.adversary import check_adversary
from hypercube_env.game import Game
from hypercube_env.legacy.paths import keep_old_paths
from hypercube_env.messages import Notice
from hypercube_env.subsets import DecisionSet, Paths
from hypercube_env.tables import read_table

__all__ = [
    "Adversary",
    "DecisionSet",
    "Game",
    "Notice",
    "Objective",
    "ObliviousAdversary",
    "Paths",
    "PolicyAdversary",
    "check_adversary",
    "read_table",
    "register_adversary",
]

__version__ = "0.6.0"

_ENTRY_POINT = "hypercube_env.env:HypercubeEnv"
_FEEDBACK_IN_ID = {"full": "", "bandit": "-Bandit", "semi-bandit": "-SemiBandit"}

# No max_episode_steps: a time limit truncates, and RL libraries then bootstrap past the last round.
gymnasium.register(
    "HypercubeOLO-v0", _ENTRY_POINT, vector_entry_point="hypercube_env.vector:HypercubeVectorEnv"
)
# For scripts that take an id and pass no arguments.
for _feedback, _infix in _FEEDBACK_IN_ID.items():
    for _actions in ("Discrete", "MultiDiscrete", "Continuous"):
        gymnasium.register(
            f"HypercubeOLO{_infix}-{_actions}-v0",
            _ENTRY_POINT,
            kwargs={"feedback": _feedback},
            additional_wrappers=tuple(
                WrapperSpec(name, f"hypercube_env.wrappers:{name}", {})
                for name in ("History", f"{_actions}Actions")
            ),
        )

keep_old_paths(__name__)
