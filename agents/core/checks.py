"""Tells the author of an agent what is wrong with it."""

import numpy as np

from agents.core.agent import Agent, env_info
from agents.core.copies.batching import clone
from agents.core.games.supports import covers_costs
from agents.core.learner import Learner
from agents.core.maths.estimators import calibration_errors
from agents.core.specs.labels import AgentSpec, WithOptions, label_of
from agents.core.specs.registry import Recipe, make_recipe
from agents.core.traits import traits_of
from hypercube_env.adversaries import ObliviousAdversary
from hypercube_env.arrays import Array, Floats
from hypercube_env.checks.batches import ROUNDS, Seeds, check_batch, env_for_seeds
from hypercube_env.checks.expected_losses import is_biased
from hypercube_env.checks.reproducibility import CHECKED_ROUNDS, audit
from hypercube_env.env import env_for
from hypercube_env.game import (
    DOMAINS,
    FEEDBACKS,
    EnvOrGame,
    Game,
    UnplayableError,
    describe,
    game_of,
    is_set,
)
from hypercube_env.messages import notify
from hypercube_env.rules import observation_size

_GAMES = [
    Game(3, 100, domain, feedback)
    for domain in DOMAINS
    for feedback in FEEDBACKS
    if (domain, feedback) != ("signed", "semi-bandit")
]
_GAMES += [Game(5, 100, feedback=feedback, k=2) for feedback in FEEDBACKS]
_GAMES += [
    Game(horizon=100, feedback=feedback, decision_set=name)
    for name in ("groups(sizes=[2, 3])", "matchings(rows=2, columns=2)")
    for feedback in FEEDBACKS
]
_GAMES += [
    Game(3, 100, feedback=feedback, delay=delay, switch_cost=cost)
    for delay, cost in [(2, 0), (0, 0.5)]
    for feedback in FEEDBACKS
]
_ONE_GAME = (
    "To check an agent that plays only some games, such as those with k = 1, pass one: "
    'check_agent(agent, Game(n=3, k=1, feedback="bandit")).'
)


def check_agent(agent: WithOptions[AgentSpec], game: EnvOrGame | None = None) -> None:
    """Play short games, and raise an error that names any fault of an agent.

    It finds these faults:

    - Actions or probabilities of a wrong shape, or outside their range.
    - Probabilities that are far from what the agent draws.
    - Use of a global random generator, or other random numbers that ignore the seed.
    - State that survives a reset.
    - Batched code that mixes its runs.

    Args:
        agent: An agent in any form that ``compare`` takes.
        game: The one ``Game`` or environment to play, for an agent that plays only some. By
            default it plays both cubes, with each feedback that the agent accepts. If the class
            ``supports`` them, it also plays with ``k``, on two decision sets, with a delay, and
            with a cost per switch. An agent that is already built plays its own game.

    Returns:
        None, if it finds no fault.

    Raises:
        ValueError: If it finds a fault.
        UnplayableError: If the agent refuses all of the games.

    >>> check_agent("tsallis")
    >>> check_agent("ftl", Game(n=3, feedback="bandit"))
    Traceback (most recent call last):
    hypercube_env.options.UnplayableError: FTL needs full feedback...
    """
    recipe, who = make_recipe(agent), f"The agent {label_of(agent)!r}"
    if game is None and isinstance(recipe.source, Agent):
        game = recipe.source.game
    games = _GAMES if game is None else [game_of(game)]
    refusals = []
    for each in games:
        try:
            _check(who, recipe, each, game is None)
        except UnplayableError as refusal:
            refusals.append(refusal)
        except Exception as error:
            if game is None:
                error.add_note(_ONE_GAME)
            raise
    if len(refusals) == len(games):
        raise UnplayableError(f"{refusals[0]} {_ONE_GAME}") if game is None else refusals[0]


def _check(who: str, recipe: Recipe, game: Game, is_our_choice: bool) -> None:
    env = env_for(game, _Uneven if is_set(game, "loss_range") else "stochastic")
    where = f"{who} ({describe(game)})"

    if is_our_choice and game.switch_cost and not covers_costs(recipe.build(env, 0)):
        raise UnplayableError("It does not list switch_cost.")

    errors: dict[int, list[Floats]] = {}

    def episode(agent: Agent, seed: int) -> Array:
        errors[seed] = []
        fitted = agent._fit_env(env_info(agent).with_wrappers(env))
        obs, _ = fitted.reset(seed=seed)
        agent.reset(seed)
        actions = []
        try:
            for t in range(min(game.horizon, game.delay + CHECKED_ROUNDS)):
                _check_probabilities(where, agent, t)
                action = agent.act(obs)
                try:
                    obs, reward, *_ = fitted.step(action)
                except ValueError as error:
                    raise ValueError(f"{where} played a bad action in round {t}. {error}") from None
                actions.append(np.array(action))
                if not game.switch_cost and (x := agent._played_with_()) is not None:
                    errors[seed].append(calibration_errors(action, x))
                agent.update(action, obs, reward)
        finally:
            agent.close()
        return np.array(actions)

    audit(where, lambda: recipe.build(env, 0), episode)
    if (seen := [*errors[0], *errors[1]]) and is_biased(np.array(seen)):
        raise ValueError(f"{where} does not draw its actions with its Decision's probabilities.")
    agent = recipe.build(env, 0)
    if agent._can_batch_() and isinstance(agent, Learner):
        check_agent_batch(where, agent, CHECKED_ROUNDS)
    elif traits_of(agent).batched:
        notify(f"{who} plays one run at a time, as only a subclass of Learner can be batched.")


def check_agent_batch(who: str, agent: Agent, rounds: int = ROUNDS) -> None:
    game = agent.game

    def trace(seeds: Seeds) -> list[Array]:
        shape = () if isinstance(seeds, int) else (len(seeds),)
        player, env = clone(agent, seeds, shape), env_for_seeds(game, _Uneven, seeds)
        obs, shown = np.zeros((*shape, observation_size(game)), np.float32), []
        for _ in range(min(game.delay + rounds, game.horizon)):
            x, action = player.probabilities, player.act(obs)
            shown.append(np.stack(np.broadcast_arrays(action, 0 if x is None else x), -1))
            obs, reward, *_ = env.step(action)
            player.update(action, obs, reward)
        return shown

    check_batch(who, game, trace)


class _Uneven(ObliviousAdversary):
    """Each run has a scale of its own, so that even a maximum over all runs shows."""

    def losses(self, start: int, stop: int) -> Floats:
        low, high = self.game.loss_range
        values = self.rng.uniform(0.2, 1) * self.rng.uniform(-1, 1, (stop - start, self.game.n))
        return (low + high + (high - low) * values) / 2


def _check_probabilities(where: str, agent: Agent, t: int) -> None:
    if agent.probabilities is None:
        return
    x = np.asarray(agent.probabilities)
    if x.shape != (agent.game.n,) or not np.all((x >= 0) & (x <= 1)):
        raise ValueError(
            f"{where} has the probabilities {x} in round {t}. They must have shape "
            f"({agent.game.n},), and lie in the range [0, 1]."
        )
