"""Tells the author of an adversary what is wrong with it."""

import functools
from dataclasses import replace

import numpy as np

from hypercube_env.adversaries import AdversarySpec, Options, make_adversary
from hypercube_env.adversaries.base import adversary_name
from hypercube_env.arrays import Array
from hypercube_env.checks.batches import check_adversary_batch
from hypercube_env.checks.expected_losses import check_expectations
from hypercube_env.checks.reproducibility import CHECKED_ROUNDS, audit
from hypercube_env.env import HypercubeEnv, env_for
from hypercube_env.game import DOMAINS, Domain
from hypercube_env.subsets import SetSpec


def check_adversary(
    adversary: AdversarySpec,
    adversary_kwargs: Options | None = None,
    *,
    n: int | None = None,
    horizon: int | None = None,
    k: int | None = None,
    decision_set: SetSpec | None = None,
    domain: Domain | None = None,
) -> None:
    """Play up to 1,000 rounds, and raise a ``ValueError`` that names any fault of the adversary.

    It finds losses of a wrong shape or range, random numbers that ignore the seed, state that
    survives a reset, and batched code that mixes its runs. It also finds expected losses that do
    not fit the draws. That test is statistical, and can miss an error below 0.1. For an objective,
    it also tests the best subset.

    Args:
        adversary: A name, a class, an instance or a function, as in ``gym.make``.
        adversary_kwargs: The adversary's options.
        n: The number of items. It and the next three have the defaults of ``gym.make``.
        horizon: The number of rounds in the game.
        k: The number of items in every subset.
        decision_set: Which subsets are legal.
        domain: ``"binary"`` or ``"signed"``. By default it plays both, if the game has both.

    Returns:
        None, if it finds no fault.

    >>> check_adversary(lambda game, t, last_action, rng: np.random.rand(game.n))
    Traceback (most recent call last):
    ValueError: The adversary '<lambda>' uses the global random generator of numpy.random, ...
    """
    prototype = make_adversary(adversary, adversary_kwargs)
    binary = HypercubeEnv(n, horizon, adversary=prototype, k=k, decision_set=decision_set).game
    both = DOMAINS if binary.subsets.independent and not binary.decision_set else DOMAINS[:1]
    for game in (replace(binary, domain=each) for each in ([domain] if domain else both)):
        build = functools.partial(env_for, game, prototype)
        audit(f"The adversary {adversary_name(prototype)!r}", build, _losses)
        check_adversary_batch(prototype, game, CHECKED_ROUNDS)
        check_expectations(prototype, game, CHECKED_ROUNDS)


def _losses(env: HypercubeEnv, seed: int) -> Array:
    env.reset(seed=seed)
    env.action_space.seed(seed)
    rounds = min(env.game.horizon, CHECKED_ROUNDS)
    return np.array([env.step(env.action_space.sample())[0] for _ in range(rounds)])
