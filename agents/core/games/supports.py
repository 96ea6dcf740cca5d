"""Which games an agent can play: what its class declares, and what it asks of the decision set."""

from agents.core.traits import HasTraits, traits_of
from hypercube_env.game import Game, UnplayableError, is_set
from hypercube_env.rules import feedback_kind

# The fields of a game that an agent plays only if its class lists them in ``supports``.
NEEDING_SUPPORT = ("k", "decision_set", "delay")
# For the agents that keep n x n matrices: the most items, and the most numbers in a batch.
MAX_MATRIX_N, MAX_MATRIX_CELLS = 2000, 2**26


def covers_costs(agent: HasTraits) -> bool:
    """Whether its ``regret_bound`` counts the game's costs per switch, if there are any."""
    return not agent.game.switch_cost or "switch_cost" in traits_of(agent).supports


def require_support(agent: HasTraits) -> None:
    for field in NEEDING_SUPPORT:
        if is_set(agent.game, field) and field not in traits_of(agent).supports:
            others = "bold(of=...)" if field == "delay" else suggested_agents(agent.game)
            raise UnplayableError(
                f"{type(agent).__name__} does not play with {field}. Use {others}. If a class of "
                f'yours can play with {field}, put supports = ("{field}",) in its body.'
            )


def require_ability(agent: HasTraits, ability: str) -> None:
    """Refuse a decision set that lacks one of the abilities in ``subsets.base.ABILITIES``."""
    if reason := agent.game.subsets.lacks(ability):
        raise UnplayableError(
            f"{reason} So {type(agent).__name__} cannot play. Use {suggested_agents(agent.game)}."
        )


def require_room_for_matrices(agent: HasTraits, cells: int) -> None:
    """Refuse a game in which an agent's n x n matrices, with ``cells`` numbers, cannot fit."""
    name, n, (runs,) = type(agent).__name__, agent.game.n, agent._run_shape_ or (1,)
    if n > MAX_MATRIX_N or cells > MAX_MATRIX_CELLS:
        raise UnplayableError(
            f"Under bandit feedback {name} works with n x n matrices. With n={n:,} those take "
            f"{cells:,} numbers, and its limits are n={MAX_MATRIX_N:,} and {MAX_MATRIX_CELLS:,} "
            "numbers. Tracker needs O(n)."
        )
    if runs * cells > MAX_MATRIX_CELLS:
        raise UnplayableError(
            f"{name} has no room for the n x n matrices of {runs:,} runs at n={n:,}. Play at most "
            f"{MAX_MATRIX_CELLS // cells:,} at once, as compare does."
        )


def suggested_agents(game: Game) -> str:
    """The agents to suggest in place of one that cannot play this game."""
    subsets = game.subsets
    if game.feedback == "full" and subsets.lacks("weights"):
        return "Tracker or FTPL" if subsets.lacks("projection") else "Tracker or FTRL"
    if game.feedback == "full":
        return "Tracker, Blend or PolyExp"
    if subsets.independent:
        return "Tracker, Tsallis or PolyExp"
    if feedback_kind(game) == "bandit" and not subsets.lacks("weights"):
        return "Tracker, Thompson or PolyExp"
    if feedback_kind(game) == "bandit" or subsets.lacks("projection"):
        return "Tracker or Thompson"
    return "Tracker or Hybrid"
