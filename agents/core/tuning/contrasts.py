"""By how much one subset's total differs from another's, with an interval that can be trusted."""

import numpy as np

from agents.core.tuning.model import TotalModel
from agents.core.tuning.regression import posterior
from hypercube_env.arrays import Array, Floats, total

LEVEL = 0.95
# The priors that play well shrink the effect of an item that is seldom tried. So here the items'
# priors have so many times their variance.
WIDER_PRIOR = 16
# Tuner stops trying an item after bad luck, which then stays in its mean. In simulations, plain
# intervals left out an effect of 0 in up to 21% of the cases. So they are widened by this factor.
# Short experiments suffer most, so only this share of the degrees of freedom counts.
WIDER_INTERVAL, SHARE_OF_FREEDOM = 1.25, 1 / 2
# The noise is unknown until the fit leaves so many degrees of freedom.
LEAST_FREEDOM = 3


def contrasts(model: TotalModel, others: Array, bits: Array) -> tuple[Floats, Floats]:
    """The total of each of the ``others`` minus that of ``bits``, and half its interval.

    ``others`` has several subsets for each run. The interval is Student's. What the rounds
    cannot tell is NaN.
    """
    from scipy.special import stdtrit

    terms, sums, count = model.terms, model.base.sums(), model.base.count
    prior = model.prior * np.where(np.arange(terms.size) < terms.n, WIDER_PRIOR, 1)
    fit = posterior(sums[model.best_speed(sums, prior), model.runs], prior, count)
    freedom = count - total(1 - total(fit.root**2) / prior)
    knows_noise = model.is_ready & (freedom >= LEAST_FREEDOM)
    quantile = stdtrit(np.where(knows_noise, SHARE_OF_FREEDOM * freedom, np.nan), (1 + LEVEL) / 2)

    differences = terms.of(others) - terms.of(bits)[:, None]
    deviations = np.sqrt(fit.noise[:, None] * fit.variance_of(differences))
    # A limited total says too little. An item needs more whole ones, both with it and without it.
    is_known = np.all(np.stack([model.t - model.chosen, model.chosen]) > 2 * model.limited, 0)
    unknown = ((others != bits[:, None]) & ~is_known[:, None]).any(-1)
    effects = np.where(unknown, np.nan, total(differences * fit.mean[:, None]))
    return effects, WIDER_INTERVAL * quantile[:, None] * np.where(unknown, np.nan, deviations)
