"""How a few numbers describe a whole sequence of losses, and how such descriptions breed.

A candidate has a few stretches of rounds. In each, an item repeats a short pattern of levels, or
flips coins with those means. It may also be pushed: it then gets the highest loss if the agent is
about to choose it more often than some threshold, and the lowest if less often.
"""

from typing import NamedTuple

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game

STRETCHES, LONGEST_PATTERN = 4, 6
GENES_PER_ITEM = STRETCHES * (LONGEST_PATTERN + 3)
# Losses are multiples of this, which a float32 observation shows exactly. Or else the search would
# gain a little from the rounding of what an agent sees.
UNIT = 2.0**-13
# The level that breaks a tie and costs next to nothing.
NUDGE = 0.001


class Genes(NamedTuple):
    """Each array has the candidates on its first axis, and the stretches on its second."""

    lengths: Floats  # the logarithm of the stretch's share of the game, up to a constant
    periods: Array
    levels: Floats  # for each step of the pattern and each item, from -1 to 1
    flips: Array  # for each item, whether its levels are the means of coins
    pushes: Array  # for each item, whether it is pushed
    leans: Floats  # for each item, its threshold: from -1 for never, over 0 for uniform play, to 1

    def of(self, candidates: Array) -> "Genes":
        return Genes(*(gene[candidates] for gene in self))


def joined(*parts: Genes) -> Genes:
    return Genes(*map(np.concatenate, zip(*parts, strict=True)))


def simple_games(n: int) -> Genes:
    """Constants, cycles, one change, fair coins and plain pushes. No result falls below theirs."""
    alike, mixed = np.ones(n), (-1.0) ** np.arange(n)
    ends = [alike, -alike, mixed, -mixed]
    games = [_game(n, each) for each in ends]
    games += [_game(n, [each, -each]) for each in (alike, mixed)]
    games += [_game(n, each, then=-each) for each in (alike, mixed)]
    games += [_game(n, size * mixed, pushes=True) for size in (NUDGE, 1)]
    return joined(*games, _game(n, 0 * alike, flips=True))


def _game(
    n: int, pattern: object, then: object = None, flips: bool = False, pushes: bool = False
) -> Genes:
    """``then`` takes over from the ``pattern`` after the first stretch."""
    steps, each = np.atleast_2d(np.array(pattern)), np.ones((1, STRETCHES, n))
    levels = np.resize(steps, (1, STRETCHES, LONGEST_PATTERN, n))
    if then is not None:
        levels[:, 1:] = then
    periods = np.full((1, STRETCHES), len(steps))
    return Genes(0.0 * periods, periods, levels, flips * each > 0, pushes * each > 0, 0 * each)


def random_genes(count: int, n: int, rng: np.random.Generator) -> Genes:
    """Most have extreme levels and short patterns, as most worst cases do."""

    def some(share: float) -> Array:
        return rng.random((count, STRETCHES, 1, 1)) < share

    def for_all_items(values: Array) -> Array:
        return values[..., 0].repeat(n, -1)

    stretches, steps = (count, STRETCHES), (count, STRETCHES, LONGEST_PATTERN, n)
    levels = np.where(some(0.6), rng.choice([-1, -1, 0, 1, 1], steps), rng.uniform(-1, 1, steps))
    levels *= np.where(some(0.7), 1, NUDGE ** rng.random((*stretches, 1, 1)))
    return Genes(
        rng.normal(0, 1.5, stretches),
        rng.choice([1, 1, 1, 2, 2, *range(3, LONGEST_PATTERN + 1)], stretches),
        np.where(some(0.4), levels[..., :1], levels),
        for_all_items(some(0.3)),
        for_all_items(some(0.35)),
        for_all_items(some(0.5) * rng.uniform(-1, 1, (*stretches, 1, 1))),
    )


def offspring(parents: Genes, count: int, rng: np.random.Generator) -> Genes:
    """``parents`` has the best first, and those breed the most."""
    odds = 1 / np.arange(1, len(parents.lengths) + 1)
    child, other = map(parents.of, rng.choice(len(odds), (2, count), p=odds / odds.sum()))
    stranger = random_genes(count, child.levels.shape[-1], rng)
    crossed, replaced = rng.random((2, count, STRETCHES)) < [[[0.15]], [[0.12]]]
    for own, others, new in zip(child, other, stranger, strict=True):
        own[crossed], own[replaced] = others[crossed], new[replaced]
        np.copyto(own, new, where=rng.random(own.shape) < 0.04)
    _jiggle(child, rng)
    _copy_among_items(child, rng)
    return child


def _jiggle(genes: Genes, rng: np.random.Generator) -> None:
    """Each candidate has its own size of step, so that some explore and others polish."""
    lengths, levels, leans = genes.lengths, genes.levels, genes.leans
    size = 10 ** rng.uniform(-1.5, 0, (len(lengths), 1))
    lengths += size * rng.normal(size=lengths.shape)
    for gene in (levels, leans):
        steps = size / 2 * (rng.random(lengths.shape) < 0.3)
        gene += (steps.T * rng.normal(size=gene.shape).T).T
        gene.clip(-1, 1, out=gene)


def _copy_among_items(genes: Genes, rng: np.random.Generator) -> None:
    """What hurts on one item often hurts on another, or on all."""
    count, n = len(genes.lengths), genes.levels.shape[-1]
    for candidate in np.flatnonzero(rng.random(count) < 0.2):
        source, target = rng.integers(n, size=2)
        targets = slice(None) if rng.random() < 0.5 else [target]
        for gene in (genes.levels, genes.flips, genes.pushes, genes.leans):
            gene[candidate][..., targets] = gene[candidate][..., [source]]


def spelled_out(genes: Genes, game: Game, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Each round's losses, and its thresholds for a push or NaN. Both are (candidates, T, n)."""
    (low, high), rounds = game.loss_range, np.arange(game.horizon)
    middle = 0.0 if low < 0 < high else (low + high) / 2
    share = 0.5 if game.subsets.share is None else game.subsets.share
    means = np.interp(genes.levels, [-1, 0, 1], [low, middle, high])
    means = (UNIT * np.round(means / UNIT)).clip(low, high)
    borders = share + genes.leans * np.where(genes.leans < 0, share, 1 - share)
    borders[~genes.pushes] = np.nan
    ends = np.exp(genes.lengths - genes.lengths.max(1, keepdims=True)).cumsum(1)
    losses, thresholds = np.empty((2, len(ends), game.horizon, game.n))
    for at, own_ends in enumerate(ends):
        stretch = (game.horizon * own_ends[:-1] / own_ends[-1]).searchsorted(rounds, "right")
        mean = means[at, stretch, rounds % genes.periods[at, stretch]]
        coins = np.where(rng.uniform(low, high, mean.shape) < mean, high, low)
        losses[at] = np.where(genes.flips[at, stretch], coins, mean)
        thresholds[at] = borders[at, stretch]
    return losses, thresholds
