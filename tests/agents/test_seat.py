"""The game from the adversary's side."""

import itertools
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers import RescaleAction

from agents import Agent, Policy, Tracker
from agents.benchmark import compare, play
from hypercube_env import PolicyAdversary, wrappers
from hypercube_env.wrappers import History, vector
from tests.helpers import losses_of, make

SEAT = "agents:HypercubeOLO-Adversary-v0"
LOSSES = np.random.default_rng(0).integers(-4, 5, (12, 3)) / 4
GAMES = [
    {},
    {"domain": "signed", "feedback": "bandit"},
    {"k": 1, "feedback": "semi-bandit", "delay": 2, "switch_cost": 0.5},
    {"decision_set": "at-most(k=2)"},
]


class Coin(Agent):
    def act(self, obs):
        return self.rng.random(self.game.n) < 0.5

    def update(self, action, obs, reward):
        pass


def leader(env):
    return Policy(env, lambda obs: obs[:, :3] < 0, wrappers=[History], batched=True)


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_gymnasiums_check_passes(game):
    check_env(gym.make(SEAT, player="tracker", n=3, horizon=9, **game).unwrapped)


@pytest.mark.parametrize(
    ("player", "game"), [*((Tracker, each) for each in GAMES), (Coin, {}), (leader, {})]
)
def test_the_return_is_the_regret_that_play_measures(player, game):
    seat = gym.make(SEAT, player=player, n=3, horizon=12, **game)
    env = make(adversary="replay", adversary_kwargs={"source": LOSSES}, **game)
    seat.reset(seed=4)
    steps = [seat.step(losses) for losses in LOSSES]
    expected = play(env, player(env), 4).curve
    np.testing.assert_allclose(np.cumsum([step[1] for step in steps]), expected, atol=1e-12)
    assert [step[2] for step in steps] == [False] * 11 + [True]


@pytest.mark.parametrize("player", ["polyexp", Coin, leader])
def test_the_native_vector_seat_is_the_sync_one_over_several_games(player):
    def steps(mode):
        envs = gym.make_vec(SEAT, 3, mode, player=player, n=3, horizon=5)
        first = envs.reset(seed=7)[0]
        return first, [envs.step(np.tile(losses, (3, 1)))[:3] for losses in LOSSES]

    np.testing.assert_equal(steps("vector_entry_point"), steps("sync"))


def test_each_game_has_new_luck_and_a_pickle_goes_on():
    def game(env):
        return [env.step(losses)[1] for losses in LOSSES]

    seat = gym.make(SEAT, player="uniform", n=3, horizon=12)
    seat.reset(seed=0)
    copy, first = pickle.loads(pickle.dumps(seat)), game(seat)
    assert game(copy) == first
    seat.reset(), copy.reset()
    assert game(copy) == game(seat) != first


def luck_with(bit_generator):
    """The player's actions in two games."""
    seat = gym.make(SEAT, player="uniform", n=3, horizon=12).unwrapped
    seat.np_random, games = np.random.Generator(bit_generator), []
    for _ in range(2):
        seat.reset()
        games.append(tuple(seat.step(losses)[0][:3].tobytes() for losses in LOSSES))
    return games


def test_each_generator_gives_players_of_its_own_and_repeats_them():
    def generators():
        children = np.random.SeedSequence(0).spawn(2)
        yield from map(np.random.PCG64, [0, *children, [1, 2], [2, 1]])
        yield from (np.random.PCG64(0).jumped(), np.random.MT19937(0), np.random.SFC64(0))
        yield from (np.random.Philox(0), np.random.Philox(key=1), np.random.Philox(key=2))

    first, again = ([game for each in generators() for game in luck_with(each)] for _ in range(2))
    assert first == again
    assert len(set(first)) == len(first)


@pytest.mark.parametrize("name", wrappers.__all__)
def test_the_players_wrappers_are_refused(name):
    for module, seat in [(wrappers, gym.make(SEAT, n=2)), (vector, gym.make_vec(SEAT, 3, n=2))]:
        with pytest.raises(ValueError, match=f"{name} is for the player's seat"):
            getattr(module, name)(seat)


def test_bits_may_stand_for_the_ends_of_a_range_from_0_to_1():
    seat = gym.make(SEAT, n=2, loss_range=(0, 1))
    numbered = wrappers.DiscreteActions(gym.make(SEAT, n=2, loss_range=(0, 1)))
    seat.reset(seed=0), numbered.reset(seed=0)
    np.testing.assert_equal(numbered.step(2), seat.step([0.0, 1.0]))
    with pytest.raises(ValueError, match="the player's seat"):
        wrappers.ContinuousActions(seat)


def test_a_rescaled_action_plays_at_both_ends_of_any_range():
    ends = np.float32([-1, 1])
    for loss_range in itertools.combinations(np.arange(-10, 11) / 10, 2):
        game = {"n": 2, "horizon": 1, "loss_range": loss_range}
        seat = RescaleAction(gym.make(SEAT, player="uniform", **game), *ends)
        seat.reset(seed=0)
        np.testing.assert_allclose(seat.step(ends)[0][4:6], np.tanh(loss_range), atol=1e-6)
        env = make(adversary=PolicyAdversary(lambda obs, seat=seat: seat.action(ends)), **game)
        np.testing.assert_allclose(losses_of(env), [loss_range], atol=1e-6)


def test_more_than_rounding_is_refused():
    seat = gym.make(SEAT, n=1).unwrapped
    seat.reset(seed=0)
    with pytest.raises(ValueError, match=r"np\.clip\(losses, -1, 1\)"):
        seat.step([1.00001])
    with pytest.raises(ValueError, match=r"returned 1\.00001"):
        losses_of(make(n=1, adversary=PolicyAdversary(lambda obs: [1.00001])))


def test_the_observation_by_hand():
    seat = gym.make(SEAT, player="ftl", n=1, horizon=4)
    assert seat.reset(seed=0)[0].tolist() == [0, 0, 0, 0, 1]
    first = seat.step([-0.5])[0][0]
    expected = [1, (first + 1) / 2, np.tanh(0.5), np.tanh(0.25), 0.5]
    np.testing.assert_allclose(seat.step([1.0])[0], expected, 1e-6)


def test_a_policy_sees_the_same_as_an_adversary_as_in_the_seat():
    def policy(obs):
        return np.cos(5 * obs[:-1].reshape(4, 3).sum(0) + obs[-1])

    seat = gym.make(SEAT, player="tracker", n=3, horizon=30)
    obs, _ = seat.reset(seed=0)
    for _ in range(30):
        obs, *_, info = seat.step(policy(obs))
    results = compare("tracker", PolicyAdversary(policy), n=3, horizon=30, seeds=2)
    assert results.runs().regret[0] == info["regret"]


@pytest.mark.parametrize("losses", [[0.5], [0.5, 1.5], [0.5, np.nan], ["a", "b"], [0.5, -0.5]])
def test_bad_losses_are_refused_and_change_nothing(losses):
    seats = [gym.make(SEAT, n=2, loss_range=(0, 1)).unwrapped for _ in range(2)]
    for seat in seats:
        seat.reset(seed=0)
    with pytest.raises(ValueError, match=r"shape \(2,\), and each lies in \[0, 1\]"):
        seats[0].step(losses)
    np.testing.assert_equal(*([seat.step([1, 0]) for _ in range(9)] for seat in seats))


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="Unknown argument 'adversary'"):
        gym.make(SEAT, adversary="stochastic")
    with pytest.raises(ValueError, match="FTL needs full feedback"):
        gym.make(SEAT, player="ftl", feedback="bandit")
    with pytest.raises(ValueError, match=r"model\.predict"):
        make(adversary=PolicyAdversary("model.zip"))


def test_a_wrapper_that_changes_actions_in_its_step_is_refused():
    class Flipping(gym.Wrapper):
        def step(self, action):
            return super().step(1 - action)

    seat = gym.make(SEAT, player=lambda env: Coin(Flipping(env)))
    seat.reset(seed=0)
    with pytest.raises(ValueError, match=r"only as a gymnasium\.ActionWrapper"):
        seat.step(np.zeros(8))
