"""Learns how large each weight is likely to be, by MacKay's updates.

A group of weights gets the prior variance (the sum of their squares) / (how many of them the data
determine). An item that matters so gets a wider prior, and so do its pairs.
"""

import numpy as np

from agents.core.tuning.regression import Posterior
from agents.core.tuning.terms import Terms
from hypercube_env.arrays import Floats, item_sums, total

# At first, the items together are taken to have this many times the variance of the noise.
FIRST_VARIANCE = 4.0
# A pair's prior starts from this share of an item's.
PAIR_SHARE = 0.2
# Each update leans on its default as on so many weights.
LEAN = 2.0
# The items' prior is at least this times n / count, which the data could barely show. Without that,
# an unlucky start would end all exploration.
FLOOR = 2.0
# Totals without noise would make the priors grow for ever.
CEILING = 2500.0


def first_prior(terms: Terms, runs: int) -> Floats:
    shares = np.where(np.arange(terms.size) < terms.n, 1.0, PAIR_SHARE)
    return np.tile(FIRST_VARIANCE * shares, (runs, 1))


def learned_prior(terms: Terms, prior: Floats, fit: Posterior, count: Floats) -> Floats:
    n = terms.n
    squares, known = fit.mean**2 / fit.noise[:, None], 1 - total(fit.root**2) / prior

    floor = FLOOR * n / np.maximum(count, 1)[:, None]
    of_items = _update(item_sums(squares[:, :n]), item_sums(known[:, :n]), floor)
    of_items = np.maximum(np.minimum(of_items, CEILING), floor)
    relevance = _update(_with_pairs(terms, squares), _with_pairs(terms, known), of_items)
    relevance *= n / item_sums(relevance)
    if terms.size == n:
        return of_items * relevance

    shapes = relevance.take(terms.first, 1) * relevance.take(terms.second, 1)
    of_pairs = _update(
        item_sums(squares[:, n:] / shapes), item_sums(known[:, n:]), PAIR_SHARE * of_items
    )
    return np.concatenate([of_items * relevance, np.minimum(of_pairs, n * of_items) * shapes], 1)


def _update(squares: Floats, known: Floats, default: Floats) -> Floats:
    return (squares + LEAN * default) / (known + LEAN)


def _with_pairs(terms: Terms, values: Floats) -> Floats:
    """Each item's value, plus about the mean value of its pairs."""
    n = terms.n
    return values[:, :n] + (total(terms.as_matrix(values[:, n:])) / n if terms.size > n else 0)
