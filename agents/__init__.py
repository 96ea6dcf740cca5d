"""Players for ``HypercubeOLO-v0``, and the base classes for players of your own.

Build an agent from an environment or a ``Game``. In each round, call ``act`` and then ``update``.
``Tracker`` is the first choice for linear losses. For totals with a base, such as run times or
conversion rates, take ``Experiment`` or ``Tuner``. RL baselines are in ``agents.sb3``, and
``agents.benchmark`` plays and compares agents.

In the formulas, n is the number of items, T the horizon and t the round. X is the action, and x
the probability that each of its bits is 1. A round's losses are l, and their sum so far is L.
Bounds are on expected regret on the binary cube, and they double on the signed cube.
With k = 1 the two kinds of partial feedback are the same, so an agent for one also plays the other.

>>> from hypercube_env import Game
>>> agent = PolyExp(Game(n=2, horizon=100), seed=0)
>>> for _ in range(100):
...     action = agent.act()
...     agent.update(action, [-1.0, 1.0], action @ [1.0, -1.0])
>>> agent.probabilities.round(2)
array([1., 0.])
"""

import gymnasium

from agents.adahedge import AdaHedge
from agents.blend import Blend
from agents.blocks import Blocks
from agents.bold import BOLD
from agents.comb_ucb import CombUCB
from agents.core.agent import Agent
from agents.core.bases.regularizers import Regularizer
from agents.core.bases.tuned_learner import TunedLearner
from agents.core.checks import check_agent
from agents.core.frozen.policy import Policy
from agents.core.learner import Learner
from agents.core.maths.worst_case import worst_case
from agents.core.rounds.decision import Decision, Round
from agents.core.specs.registry import register_agent
from agents.d_lints import DiscountedLinTS
from agents.exp2 import Exp2
from agents.experiment import Experiment
from agents.fixed_share import FixedShare
from agents.ftl import FTL
from agents.ftpl import FTPL
from agents.ftrl import FTRL
from agents.glr_klucb import GLRKLUCB
from agents.hybrid import Hybrid
from agents.lin_ucb import LinUCB
from agents.minimax import Minimax
from agents.omd import OMD
from agents.polyexp import PolyExp
from agents.shield import Shield
from agents.sw_klucb import SlidingWindowKLUCB
from agents.thompson import Thompson
from agents.tracker import Tracker
from agents.tsallis import Tsallis
from agents.tsallis_inf import TsallisINF
from agents.tuner import Tuner
from agents.uniform import Uniform
from hypercube_env.legacy.paths import keep_old_paths
from hypercube_env.options import UnplayableError

__all__ = [
    "BOLD",
    "FTL",
    "FTPL",
    "FTRL",
    "GLRKLUCB",
    "OMD",
    "AdaHedge",
    "Agent",
    "Blend",
    "Blocks",
    "CombUCB",
    "Decision",
    "DiscountedLinTS",
    "Exp2",
    "Experiment",
    "FixedShare",
    "Hybrid",
    "Learner",
    "LinUCB",
    "Minimax",
    "Policy",
    "PolyExp",
    "Regularizer",
    "Round",
    "Shield",
    "SlidingWindowKLUCB",
    "Thompson",
    "Tracker",
    "Tsallis",
    "TsallisINF",
    "TunedLearner",
    "Tuner",
    "Uniform",
    "UnplayableError",
    "check_agent",
    "register_agent",
    "worst_case",
]

gymnasium.register(
    "HypercubeOLO-Adversary-v0",
    "agents.seat:AdversaryEnv",
    vector_entry_point="agents.seat:AdversaryVectorEnv",
)

keep_old_paths(__name__)
