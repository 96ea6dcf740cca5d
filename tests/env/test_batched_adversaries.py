"""One adaptive adversary for all runs of a batch."""

import numpy as np
import pytest

from agents import PolyExp
from agents.benchmark import compare, play
from hypercube_env import Adversary, check_adversary
from hypercube_env.adversaries.deterministic import Reactive
from tests.helpers import losses_of, make, make_vec

GAME = {"n": 3, "horizon": 12}


class Crowding(Adversary):
    batched = True

    def reset(self, game, rng):
        super().reset(game, rng)
        self.counts, self.taste = np.zeros(game.n), self._uniform()

    def loss(self, t):
        return np.tanh(self.counts / (t + 1) - self.taste + self._normal() * self._uniform(1))

    def observe(self, action):
        self.counts = self.counts + (action > 0)


def variant(parent=Crowding, **members):
    return type("Variant", (parent,), members)


def episodes(envs, count=2):
    envs.reset(seed=4)
    actions = np.random.default_rng(0).integers(2, size=(count * 13, *envs.action_space.shape))
    return np.array([envs.step(action)[0] for action in actions])


@pytest.mark.parametrize("domain", ["binary", "signed"])
@pytest.mark.parametrize("rows", [1, 3])
def test_a_batch_is_its_single_games_in_every_episode(domain, rows):
    options = {"adversary": Crowding, "domain": domain, **GAME}
    together = episodes(make_vec(rows, **options))
    np.testing.assert_array_equal(together, episodes(make_vec(rows, "sync", **options)))
    assert len(np.unique(together[[0, 13]])) == 2 * rows * 3


def test_draws_go_on_past_a_block_and_have_their_laws():
    class Noise(Adversary):
        batched = True

        def loss(self, t):
            return np.concatenate([self._uniform(1024), self._normal(2, 512)[..., 0, :] / 9], -1)

    options = {"adversary": Noise, "n": 1536, "horizon": 5}  # a block is two rounds
    envs = make_vec(2, **options)
    envs.reset(seed=0)
    row = np.array([envs.step(np.zeros((2, 1536)))[0][1] for _ in range(5)])
    np.testing.assert_array_equal(row, losses_of(make(**options), 1))
    uniform, normal = row[:, :1024], 9 * row[:, 1024:]
    assert len(np.unique(row, axis=0)) == 5
    assert (uniform.min(), uniform.mean(), uniform.max()) == pytest.approx((0, 0.5, 1), abs=0.02)
    assert (normal.mean(), normal.std()) == pytest.approx((0, 1), abs=0.06)


def test_a_draw_is_its_owners_to_keep():
    class Keeper(Adversary):
        def loss(self, t):
            fresh = self._uniform()
            self.first = self.first if t else fresh
            return self.first

    losses = losses_of(make(adversary=Keeper, n=4096, horizon=2))  # a block is one round
    np.testing.assert_array_equal(losses[1], losses[0])


@pytest.mark.parametrize(
    ("kind", "shapes"),
    [
        (Reactive, [(2, 3)]),
        (Crowding, [(2, 3)]),
        (variant(Reactive), [(3,), (3,)]),
        (variant(Reactive, batched=True), [(2, 3)]),
    ],
)
def test_only_the_line_in_its_own_body_shows_it_all_rows(monkeypatch, kind, shapes):
    seen = []
    monkeypatch.setattr(kind, "observe", lambda self, action: seen.append(action.shape))
    envs = make_vec(2, adversary=kind, **GAME)
    envs.reset(seed=0)
    envs.step(np.ones((2, 3)))
    assert seen == shapes


def test_compare_gives_the_single_runs():
    env = make(adversary=Crowding, **GAME)
    alone = [play(env, PolyExp(env), seed).regret for seed in range(3)]
    assert compare("polyexp", Crowding, **GAME, seeds=3).runs().regret.tolist() == alone
    assert check_adversary(Crowding, **GAME) is None


def test_it_cannot_change_what_was_played():
    kind = variant(batched=True, loss=lambda *_: np.ones(3), observe=lambda _, bits: bits.fill(0))
    envs = make_vec(2, adversary=kind, **GAME)
    envs.reset(seed=0)
    assert envs.step([[1, 1, 1], [1, 0, 0]])[1].tolist() == [-3, -1]


@pytest.mark.parametrize(
    ("losses", "message"),
    [
        ([[0, 0, 0], [0, 1.5, 0]], "1.5 for item 1 in round 0"),
        ([[0, 0, 0], [0, 0, np.nan]], "nan for item 2 in round 0"),
        ([[0], [0]], r"shape \(2, 1\)"),
        (0.5, r"shape \(\)"),
    ],
)
def test_its_losses_are_held_to_the_rules(losses, message):
    envs = make_vec(2, adversary=variant(batched=True, loss=lambda *_: losses), **GAME)
    envs.reset(seed=0)
    with pytest.raises(ValueError, match=f"'Variant' returned {message}"):
        envs.step(np.ones((2, 3)))


@pytest.mark.parametrize(
    ("loss", "symptom"),
    [
        (lambda self, t: np.tanh(self.counts - self.counts.mean()), "differs from the same run"),
        (lambda self, t: self.counts / max(self.counts.max(), 1), "differs from the same run"),
        (lambda self, t: np.tanh(np.roll(self.counts, 1)), "differs from the same run"),
        (lambda self, t: self.rng.random(3), r"rng\.random cannot serve a batch"),
    ],
    ids=["mean", "max", "roll", "rng"],
)
def test_mixed_runs_are_refused(loss, symptom):
    mixed, message = variant(batched=True, loss=loss), f"'Variant' says batched = True.*{symptom}"
    with pytest.raises(ValueError, match=message):
        check_adversary(mixed, **GAME)
    with pytest.raises(ValueError, match=message):
        compare("polyexp", mixed, **GAME, seeds=2)
    assert check_adversary(variant(loss=loss), **GAME) is None


@pytest.mark.parametrize("in_one", [False, True])
def test_an_action_that_an_adversary_keeps_stays_as_it_was_played(in_one):
    kept = []

    class Keeper(Adversary):
        batched = in_one

        def loss(self, t):
            return [0.5, -0.25, 1.0]

        def observe(self, action):
            kept.append(action)

    env = make(n=3, domain="signed", adversary=Keeper)
    env.reset(seed=0)
    assert [env.step(action)[1] for action in ([1, 0, 1], [0, 0, 1])] == [-1.75, -0.75]
    assert np.array(kept).tolist() == [[1, -1, 1], [-1, -1, 1]]
