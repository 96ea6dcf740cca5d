"""The parts of Tracker's model, against exact and dense computations."""

import numpy as np
import pytest
from scipy import stats

from agents.core.tracking import changes
from agents.core.tracking.changes import ChangingMeans
from agents.core.tracking.kalman import ItemFilters, TotalFilters
from agents.core.tracking.lags import Lags
from agents.core.tracking.noise import Noise, NoiseWhileExploring

ONE = np.ones(1)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_item_filters_give_the_conjugate_posterior(rng):
    filters = ItemFilters((1, 3), 2.0)
    seen, losses = rng.integers(2, size=(20, 3)), rng.normal(size=(20, 3))
    for pair in zip(seen, losses, strict=True):
        filters.observe(*pair)
    precision = 1 / 2 + seen.sum(0)
    np.testing.assert_allclose(filters.variance[0], 1 / precision)
    np.testing.assert_allclose(filters.mean[0], (seen * losses).sum(0) / precision)


def test_total_filters_step_as_a_dense_filter_with_their_precision_does(rng):
    filters, points = TotalFilters((1, 4), 0.5), np.zeros((0, 4))
    for point, total in zip(rng.integers(2, size=(15, 4)), rng.normal(size=15), strict=True):
        centre = points.mean(0) if len(points) else np.zeros(4)
        precision = np.diag(2 + ((points - centre) ** 2).sum(0)) + len(points) * np.outer(
            centre, centre
        )
        covariance, mean = np.linalg.inv(precision), filters.mean[0].copy()
        np.testing.assert_allclose(filters.marginal_variance()[0], covariance.diagonal())
        error, spread = filters.observe(point, total)
        assert (error.item(), spread.item()) == pytest.approx(
            (total - mean @ point, 1 + point @ covariance @ point)
        )
        np.testing.assert_allclose(
            filters.mean[0], mean + covariance @ point * error[0] / spread[0], atol=1e-14
        )
        points = np.vstack([points, point])


def test_a_merge_keeps_the_moments_of_the_mixture():
    filters = ItemFilters((3, 1), 1.0)
    filters.mean[:, 0], filters.variance[:, 0] = [1, 3, 7], [0.5, 0.25, 9]
    filters.merge(np.array([[0.5], [0.25]]), -ONE, 2 * ONE, 4 * ONE)
    assert filters.mean[:, 0].tolist() == [0, 2.5, 7]
    second_moments = [0.5 * (8 + 1) + 0.5 * (2 + 1), 0.25 * (2 + 1) + 0.75 * (1 + 9)]
    assert (4 * filters.variance + filters.mean**2)[:2, 0].tolist() == second_moments


def test_drift_returns_to_the_given_distribution_and_pooling_weighs_by_counts():
    filters = ItemFilters((2, 2), 1.0)
    filters.mean[0], filters.variance[0] = [1, 4], [0.5, 1]
    filters.pool(1, 0, np.array([1.0, 2.0]))
    assert filters.mean[1].tolist() == [2, 2]
    assert (filters.variance[1] * [1, 2]).tolist() == pytest.approx([4 / 9, 4 / 9])
    for _ in range(10):
        filters.drift(slice(1), 0.1 * ONE, -ONE, 3 * ONE)
    np.testing.assert_allclose(filters.mean[0], -1 + np.array([2, 5]) * 0.95**10)
    np.testing.assert_allclose(filters.variance[0], 3 - np.array([2.5, 2]) * 0.9**10)


def test_the_weights_follow_bayes_rule_on_students_t(rng):
    means, noise = ChangingMeans((3,), None, True), np.array([0.5, 1, 2])
    for t in range(30):
        losses, seen = rng.normal(size=3), np.array([1, t % 2, 1])
        scale = np.sqrt(noise * (1 + means.filters.variance))
        density = stats.t(8, means.filters.mean, scale).pdf(losses)
        likelihood = (density**seen).prod(-1) ** (1 / 1.5)
        groups = means.sudden.weights[:, 0] * likelihood[:6]
        posterior = means.hypotheses[:, 0] * [groups.sum(), *likelihood[6:]]
        means.observe(seen, losses, noise, 1.5 * ONE, t)
        share = 2 / (t + 10)
        expected = (1 - share) * posterior / posterior.sum() + share * changes.PRIOR / 12
        np.testing.assert_allclose(means.hypotheses[:, 0], expected)
        np.testing.assert_allclose(means.sudden.weights[:, 0], groups / groups.sum())
        means.pass_time(noise)
        assert means.sudden.weights.sum() == pytest.approx(1)
    weights = np.vstack([means.hypotheses[0] * means.sudden.weights, means.hypotheses[1:]])
    mean, variance = means.filters.mean, means.filters.variance
    np.testing.assert_allclose(means.mean, (weights * mean).sum(0))
    np.testing.assert_allclose(
        means.variance * noise + means.mean**2, (weights * (variance * noise + mean**2)).sum(0)
    )


def test_noise_is_each_items_mean_square_shrunk_towards_that_of_all(rng):
    noise, residuals = Noise((2,)), rng.normal(size=(50, 2)) * [1, 3]
    for each in residuals:
        noise.add(each, np.ones(2))
    weights = 0.9995 ** np.arange(49, -1, -1)
    pooled = np.average(residuals**2, 0, weights).mean()
    np.testing.assert_allclose(
        noise.variance, (weights @ residuals**2 + 20 * pooled) / (weights.sum() + 20)
    )


def test_rounds_with_the_usual_action_leave_the_noise_while_exploring_alone():
    noise = NoiseWhileExploring((2,))
    for residual, departure in [(3, [1, 1]), (0, [0, 0]), (1, [0, 0.5]), (9, [0, 0])]:
        noise.add(residual * ONE, np.array(departure))
    kept = 1 - 0.5 / 500
    expected = [(9 + 30 * 4) / (1 + 30), (kept * 9 + 0.5 + 30 * 4) / (kept + 0.5 + 30)]
    np.testing.assert_allclose(noise.variance(4 * ONE), expected)


@pytest.mark.parametrize("shared", [0, 0.3, 0.9])
def test_noise_that_the_items_share_is_found(rng, shared):
    noise = Noise((8,))
    for _ in range(1500):
        noise.add(shared**0.5 * rng.normal() + (1 - shared) ** 0.5 * rng.normal(size=8), np.ones(8))
    assert noise.redundancy(np.arange(8.0) % 2).item() == pytest.approx(1 + 3 * shared, abs=0.15)


@pytest.mark.parametrize("truth", [(-0.6, 0.4), (0, 0)])
def test_lags_are_a_ridge_regression_that_needs_five_standard_errors(rng, truth):
    lags, features = Lags((4,)), rng.normal(size=(200, 2, 4))
    residuals = np.tensordot(truth, features, (0, 1)) + rng.normal(size=(200, 4))
    for pair in zip(features, residuals, strict=True):
        lags.fit(*pair, 2 * ONE, ONE)
    design = features.transpose(0, 2, 1).reshape(-1, 2)
    sizes = (design**2).sum(0)
    fitted = np.linalg.solve(
        design.T @ design + np.diag(sizes / 1000 + [20, 10]), design.T @ residuals.ravel()
    )
    expected = fitted * np.maximum(1 - 25 * 2 / (fitted**2 * sizes), 0)
    np.testing.assert_allclose(lags.coefficients[:, 0], expected)
    assert np.sign(expected).tolist() == np.sign(truth).tolist()
    lags.advance(np.arange(4.0), np.ones(4))
    np.testing.assert_allclose(lags.offset, expected[0] * np.arange(4) + expected[1])


def test_items_that_always_move_together_count_as_a_little_more_than_one(rng):
    noise = Noise((11,))
    for residual in rng.normal(size=400):
        noise.add(np.full(11, residual), np.ones(11))
    assert noise.redundancy(np.ones(11)).item() == pytest.approx(1 + 10 * 0.99)


def test_constant_losses_leave_a_share_of_the_largest_noise():
    noise = Noise((1,))
    for residual in [3.0, *[0.0] * 5000]:
        noise.add(residual * ONE, ONE)
    assert noise.pooled.item() == pytest.approx(9e-4)


def test_one_wild_round_takes_no_filter_out_for_good():
    means = ChangingMeans((200,), None, True)
    means.sudden.weights[:] = 1 / 6
    means.filters.mean[1] = 50
    means.observe(np.ones(200), np.zeros(200), ONE, ONE, 0)
    assert np.log(means.sudden.weights[1] / means.sudden.weights[0]).item() == pytest.approx(-30)


def test_groups_and_filters_that_nothing_has_reached_stay_finite():
    means = ChangingMeans((2,), 1.0, True)
    with np.errstate(divide="raise", invalid="raise"):
        means.pass_time(ONE)
    assert 0 < means.sudden.weights[-1].item() < 1e-100
    assert not means.filters.point.any()
