"""Players for ``HypercubeOLO-v0``. RL baselines are in ``agents.sb3``."""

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
