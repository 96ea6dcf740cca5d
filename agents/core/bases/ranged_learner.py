"""The base of the published baselines, which are tuned to the range of the losses."""

from agents.core.learner import Learner
from hypercube_env.game import Game


def cost_range(game: Game) -> tuple[float, float]:
    """The range of what one item can cost. Leaving it out or flipping it may count too."""
    low, high = game.loss_range
    if game.domain == "signed":
        return min(low, -high), max(high, -low)
    return (min(low, 0.0), max(high, 0.0)) if game.subsets.size is None else (low, high)


class RangedLearner(Learner):
    """Its guards warn if a game off the cube seems to have a narrower range than it assumes."""

    _tuned_to_range_ = _assumes_no_base_ = True
