"""Builds the agents of a search, and refuses one that would not fit into memory."""

import traceback

from agents.benchmark.sweep.grid import Plan
from agents.benchmark.worst.genes import GENES_PER_ITEM
from agents.core.agent import Agent, env_info, footprint
from agents.core.bases.unwrapped import with_its_wrappers
from hypercube_env.env import env_for
from hypercube_env.game import Game
from hypercube_env.messages import collected_warnings

LEAST_RUNS = 16
MAX_FLOATS = 2**29
# A generation holds so many arrays of the size of its sequences, and of their genes.
ARRAYS = 8


def prototypes_for(
    plan: Plan, game: Game, runs: int
) -> tuple[dict[str, Agent], dict[str, Agent], dict[str, str]]:
    """The agents to copy, those to measure as they are, and the tracebacks of the rest."""
    recipes = {plan.manifest.cells[at].agent: job.recipe for at, job in plan.jobs.items()}
    prototypes, built_once, failures = {}, {}, {}
    for label, recipe in recipes.items():
        try:
            with collected_warnings():
                agent = recipe.build(env := env_for(game), 0)
                prototypes[label] = with_its_wrappers(agent, env)
        except (Exception, SystemExit):
            failures[label] = traceback.format_exc()
            continue
        if agent._build_once and env_info(agent).own_spaces:
            built_once[label] = agent  # or one that pretrains would train on the sequence itself
        per_run = footprint(agent) + game.delay * agent._footprint()
        if (most := MAX_FLOATS // per_run) < runs and agent._can_batch_():
            raise _too_large(f"{runs:,} copies of {label}", most, "fewer items")
    return prototypes, built_once, failures


def require_room(game: Game, runs: int, agents: int) -> None:
    per_run = ARRAYS * agents * max(game.horizon, GENES_PER_ITEM) * game.n
    if (most := MAX_FLOATS // per_run) < runs:
        size = f"{game.horizon:,} x {game.n:,}"
        what = f"{runs:,} sequences of {size} losses and their genes for each agent"
        raise _too_large(what, most, "a shorter horizon, fewer items, or one agent at a time")


def _too_large(what: str, most_runs: int, other_ways: str) -> ValueError:
    cure = f"Pass at most runs={most_runs} (--runs), or take" if most_runs >= LEAST_RUNS else "Take"
    return ValueError(
        f"The search would hold {what}, which is over its limit of {MAX_FLOATS * 8 // 2**30} GiB. "
        f"{cure} {other_ways}."
    )
