"""PolyExp: exponential weights over all subsets, in n numbers."""

from agents.core.bases.tuned_learner import TunedLearner, papers_bound
from agents.core.games.supports import require_ability, require_room_for_matrices
from agents.core.maths.bounds import Theorem, is_comband, proven_with_delay, weights_theorem
from agents.core.rounds.decision import Decision
from agents.core.traits import traits_of
from hypercube_env.arrays import Floats
from hypercube_env.frictions import needs_steady_draw
from hypercube_env.runs import uniform


class PolyExp(TunedLearner):
    """Exponential weights over all 2^n subsets, in O(n) per round.

    Under linear losses the weights factor into one coin per item. With L the summed losses::

        x = 1 / (1 + exp(eta L))

    We keep L, not x: the paper's recursive form sticks for good once x rounds to 1.
    It stays exact on other decision sets that have such a recursion, as with ``k`` in O(nk).
    Under bandit feedback it is then ComBand, which solves for the estimate in O(n^3).

    With k = 1 and full feedback it is Hedge, with a rate that is tuned to the horizon. With k = 1
    and partial feedback it is Exp3, in the form that estimates losses and adds no uniform play.

    On the binary cube, with no delay and no cost per switch, the defaults and their bounds are::

        feedback      eta                     gamma        regret_bound
        full          sqrt(ln2 / T)           0            2 n sqrt(T ln2)
        semi-bandit   sqrt(ln2 / T) / 2       0            3.25 n sqrt(T ln2)
        bandit        sqrt(ln2 / (9 n^2 T))   4 n^2 eta    6 n^2 sqrt(T ln2)

    The row for semi-bandit feedback is ours, and the others are the paper's. On the signed cube the
    default ``eta`` is halved, ``gamma`` stays, and the bound doubles. With any other values than
    the defaults, ``regret_bound`` is None. docs/decision-sets.md and docs/delay-and-costs.md have
    the defaults of the other games.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.
        eta: The learning rate.
        gamma: The probability of a uniform action. Under bandit feedback it must be above 0. Its
            default would exceed 1 there when T < 1.23 n^2, and is then capped, with a warning.

    >>> from hypercube_env import Game
    >>> agent = PolyExp(Game(n=3), seed=0, eta=1.0)
    >>> agent.update([1, 1, 0], [1.0, 0.0, -1.0], -1.0)
    >>> agent.probabilities.round(3)
    array([0.269, 0.5  , 0.731])

    Putta and Shetty, "Exponential Weights on the Hypercube in Polynomial Time".
    """

    batched = True
    supports = ("k", "decision_set", "delay", "switch_cost")
    regret_bound = proven_with_delay(papers_bound)

    def _start(self) -> None:
        require_ability(self, "weights")
        self._is_comband = is_comband(self.game)
        if self._is_comband:
            require_room_for_matrices(self, self._footprint())
        self._sums, self._draws = self._zeros(), self._kept_stream(uniform)

    @property
    def probabilities(self) -> Floats:
        return self.game.subsets.softmin(self.eta * self._sums)

    def _step(self, estimate: Floats) -> None:
        self._sums += estimate

    def _decide(self) -> Decision:
        states_its_own = traits_of(self).own_probabilities
        if states_its_own or (self.game.switch_cost and needs_steady_draw(self.game)):
            return super()._decide()
        # Off the cube, the marginals leave open which items go together.
        return Decision(*self.game.subsets.draw_softmin(self.eta * self._sums, self._draws.next()))

    def _state_to_keep(self) -> Floats | None:
        """ComBand's estimate needs the weights that a round was drawn with."""
        return self.eta * self._sums if self._is_comband else None

    def _knows_moments_(self) -> bool:
        return not (traits_of(self).own_probabilities or traits_of(self).own_sampler)

    def _theorem(self) -> Theorem:
        return weights_theorem(self.game)

    def _footprint(self) -> int:
        return self.game.subsets.softmin_size * (self.game.n if self._is_comband else 1)
