"""Decides which cells play in batches, once it is sure that a batch gives the single runs."""

from typing import Any

from agents.benchmark.sweep.digest import digest
from agents.core.agent import Agent, env_info, footprint
from agents.core.bases.inner import Outer
from agents.core.checks import check_agent_batch
from agents.core.copies.batching import clone
from agents.core.frozen.policy import Policy
from agents.core.learner import Learner
from agents.core.specs.registry import Recipe
from agents.core.traits import traits_of
from hypercube_env.adversaries import Adversary
from hypercube_env.adversaries.outside import PolicyAdversary
from hypercube_env.checks.batches import MixedRunsError, check_adversary_batch
from hypercube_env.checks.outcome import passes
from hypercube_env.game import Game
from hypercube_env.messages import notify
from hypercube_env.registry import is_ours
from hypercube_env.runs import is_batched

BATCH_FLOATS, WAITING_FLOATS = 2**20, 2**25
TRIAL_SEEDS = 8


class BatchSizer:
    """For one sweep. It checks each agent and each adversary once per game."""

    def __init__(self, seeds: int) -> None:
        self.seeds = seeds
        self.sound: dict[tuple[object, Game], bool] = {}

    def runs(self, label: str, recipe: Recipe, agent: Agent, env: Any, adversary: Adversary) -> int:
        """How many runs go into a batch, or 0 if they are played one at a time."""
        wrapped = env_info(agent).with_wrappers(env) is not env
        if wrapped or not agent._can_batch_():
            return 0
        runs, game = max(BATCH_FLOATS // footprint(agent), 1), agent.game
        if game.delay:  # each round that waits may hold as much as the agent does
            runs = min(runs, max(WAITING_FLOATS // (game.delay * agent._footprint()), 1))
        if min(runs, self.seeds) == 1:
            return runs
        try:
            if (label, game) not in self.sound:
                self.sound[label, game] = _agent_is_sound(label, recipe, agent, env)
            if (key := (id(adversary), game)) not in self.sound:
                self.sound[key] = passes(lambda: check_adversary_batch(adversary, game))
        except SystemExit:  # like any other error, it is left for the real runs to show
            return 0
        return runs if self.sound[label, game] and self.sound[id(adversary), game] else 0


def needs_replay(agent: Agent, adversary: Adversary) -> bool:
    """Whether a user's batched code plays, which may mix its runs only late in the game."""
    if isinstance(agent, Outer):
        return needs_replay(agent._prototype, adversary) or not traits_of(agent).is_built_in
    own_agent = isinstance(agent, Policy) or not traits_of(agent).is_built_in
    own_adversary = isinstance(adversary, PolicyAdversary) or not is_ours(adversary)
    return own_agent or (is_batched(adversary) and own_adversary)


def _agent_is_sound(label: str, recipe: Recipe, agent: Agent, env: Any) -> bool:
    if not isinstance(agent, Learner):  # a frozen policy
        is_one = agent._build_once or isinstance(recipe.source, Agent)
        return is_one or passes(lambda: _require_same_options(recipe, env))
    numbers = all(isinstance(each, int | float) for each in recipe.options.values())
    if numbers and isinstance(recipe.source, type) and is_ours(recipe.source):
        return True  # nothing of the user's plays in it
    try:
        sound = passes(lambda: check_agent_batch(f"The agent {label!r}", agent))
    except MixedRunsError as error:
        if recipe.is_class:
            raise
        # The class may be right, and have been given a part that was written for one run.
        notify(f"It is played one run at a time. {error}")
        return False
    return sound and passes(lambda: _require_same_options(recipe, env))


def _require_same_options(recipe: Recipe, env: Any) -> None:
    """A batch has one set of options, but a function or a class may draw them for each run."""
    seeds = range(2 if recipe.is_class else TRIAL_SEEDS)
    if len({digest(clone(recipe.build(env, seed), 0)) for seed in seeds}) > 1:
        raise ValueError("Its options differ from run to run.")
