"""Bayesian regression with unknown noise. All variances are in units of the noise's."""

from typing import NamedTuple

import numpy as np

from hypercube_env.arrays import Floats, dot, total

# This share of the totals' squares counts as unexplained, so that rounding leaves no less than 0.
ROUNDING = 1e-13


class Posterior(NamedTuple):
    """The weights are ``mean + sqrt(noise) root @ normal``."""

    mean: Floats
    root: Floats
    noise: Floats

    def variance_of(self, terms: Floats) -> Floats:
        """That of ``terms . weights``, for several rows of terms in each run."""
        return total(np.square(terms @ self.root))

    def after(self, row: Floats) -> "Posterior":
        """With one more row, by Potter's square-root form of the Kalman update."""
        terms, value = row[:, :-1], row[:, -1]
        projected = terms[:, None] @ self.root
        spread = 1 + total(projected**2)
        gain = (self.root @ projected.mT)[..., 0] / spread
        mean = self.mean + gain * (value - dot(terms, self.mean))[:, None]
        root = self.root - (gain / (1 + spread**-0.5))[..., None] * projected
        return Posterior(mean, root, self.noise)


def posterior(sums: Floats, prior: Floats, count: Floats) -> Posterior:
    """From the summed outer products of ``count`` rows, and each weight's prior variance."""
    lower = _factor(sums, prior)
    root = np.sqrt(prior)[..., None] * np.linalg.inv(lower[..., :-1, :-1]).mT
    mean = (root @ lower[..., -1, :-1, None])[..., 0]
    return Posterior(mean, root, lower[..., -1, -1] ** 2 / np.maximum(count, 1))


def deviance(sums: Floats, prior: Floats, count: Floats) -> Floats:
    """-2 ln of the marginal likelihood at the best variance of the noise, up to a constant."""
    logs = 2 * np.log(_factor(sums, prior).diagonal(0, -2, -1))
    return total(logs[..., :-1]) + count * logs[..., -1]


def _factor(sums: Floats, prior: Floats) -> Floats:
    """Cholesky's factor of the normal equations. Its last entry is the root of the residual."""
    scales = np.sqrt(np.concatenate([prior, np.ones_like(prior[..., :1])], -1))
    matrix, weights = sums * scales[..., None] * scales[..., None, :], np.arange(prior.shape[-1])
    matrix[..., weights, weights] += 1
    matrix[..., -1, -1] += ROUNDING * matrix[..., -1, -1] + 1e-300
    return np.linalg.cholesky(matrix)
