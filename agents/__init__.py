"""Players for ``HypercubeOLO-v0``. RL baselines are in ``agents.sb3``."""

from agents.adahedge import AdaHedge
from agents.base import Agent
from agents.baselines import FTL, Uniform
from agents.checks import check_agent
from agents.exp2 import Exp2
from agents.fixed_share import FixedShare
from agents.ftpl import FTPL
from agents.ftrl import FTRL
from agents.minimax import Minimax
from agents.omd import OMD
from agents.polyexp import PolyExp
from agents.registry import register_agent
from agents.regularizers import Regularizer
from agents.thompson import Thompson
from agents.tsallis import Tsallis
from agents.worst import worst_case

__all__ = [
    "FTL",
    "FTPL",
    "FTRL",
    "OMD",
    "AdaHedge",
    "Agent",
    "Exp2",
    "FixedShare",
    "Minimax",
    "PolyExp",
    "Regularizer",
    "Thompson",
    "Tsallis",
    "Uniform",
    "check_agent",
    "register_agent",
    "worst_case",
]
