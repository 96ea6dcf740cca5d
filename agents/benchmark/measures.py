"""The measures of regret. Agents never see what goes into them."""

from typing import Any, Literal, NamedTuple

from agents.benchmark.steps import Env, Player, Step
from agents.benchmark.wrapper_effects import ground_truth
from agents.core.games.environment import wrapper_names
from agents.core.maths.estimators import as_played
from hypercube_env.arrays import Array, dot
from hypercube_env.game import game_of
from hypercube_env.rules import best_loss, point_of


class Measure(NamedTuple):
    name: str
    meaning: str
    on_means: bool = False
    fixed: bool = True  # whether it is against one subset for the whole game


MeasureName = Literal["sampled", "expected", "pseudo", "dynamic"]
MEASURES = {
    "sampled": Measure(
        "sampled regret", "an agent's total loss minus that of the best fixed subset"
    ),
    "expected": Measure(
        "expected regret",
        "an agent's total loss, averaged over its own coin flips, minus that of the best fixed "
        "subset",
    ),
    "pseudo": Measure(
        "pseudo-regret",
        "an agent's total on the expected losses minus that of the best fixed subset on them",
        on_means=True,
    ),
    "dynamic": Measure(
        "dynamic regret",
        "an agent's total on the expected losses minus that of each round's best subset on them",
        on_means=True,
        fixed=False,
    ),
}


class Meter:
    """Adds up one game's regret under any measure but ``sampled``, which the referee keeps.

    The player is charged for the probabilities of its decision, or if it states none for its
    action, which has the same mean. Any costs per switch are left to the caller.
    """

    def __init__(self, env: Env, player: Player, measure: str) -> None:
        self.game, self.truth = game_of(env), ground_truth(env)
        self.measure = MEASURES[measure]
        # A wrapper may change an action on its way, and draws that avoid switches hang together.
        self.player = None if wrapper_names(env) or self.game.switch_cost else player
        self.paid: Any = 0.0
        self.sums: Any = 0.0

    def watch(self, action: Array, step: Step) -> None:
        last = self.truth()
        losses: Any = last.expected if self.measure.on_means else last.losses
        x = None if self.player is None else self.player._played_with_()
        charged = last.bits if x is None else as_played(x)
        self.paid = self.paid + dot(point_of(self.game, charged), losses)
        if self.measure.fixed:
            self.sums += losses
        else:
            self.paid -= best_loss(self.game, losses)

    def regret(self) -> Any:
        regret = self.paid - (best_loss(self.game, self.sums) if self.measure.fixed else 0)
        return regret if regret.ndim else float(regret)
