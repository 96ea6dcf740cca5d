"""The environment on a decision set, and what it says of a bad one."""

import itertools

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from scipy.sparse.csgraph import minimum_spanning_tree

from hypercube_env import DecisionSet, Game, Paths, check_adversary
from hypercube_env.messages import Notice
from hypercube_env.wrappers import ContinuousActions, DiscreteActions, MultiDiscreteActions, vector
from tests.decision_sets import EXAMPLES, Listed, two_lowest
from tests.helpers import TABLE, make, make_vec, vertices

SETS = EXAMPLES | {"oracle": Listed(two_lowest, vertices(4)[vertices(4).sum(1) == 2])}
each_set = pytest.mark.parametrize("listed", SETS.values(), ids=SETS)


def options(listed, **more):
    return {"n": listed.points.shape[1], "decision_set": listed.spec, "horizon": 9, **more}


@each_set
def test_regret_is_against_the_best_legal_subset(listed):
    env, paid, sums = make(**options(listed, adversary="rademacher")), 0, 0
    check_env(env.unwrapped, skip_render_check=True)
    env.reset(seed=0)
    for action in itertools.islice(itertools.cycle(listed.points), 9):
        losses, reward, *_, info = env.step(action)
        paid, sums = paid - reward, sums + losses
        assert info["regret"] == paid - (listed.points @ sums).min()


@each_set
def test_an_illegal_action_is_refused_and_changes_nothing(listed):
    first, second = (make_vec(2, **options(listed)) for _ in range(2))
    first.reset(seed=0), second.reset(seed=0)
    legal = listed.points[:2]
    with pytest.raises(ValueError, match=r"The items \[0, 1, 2, .* are no legal subset of"):
        first.step([legal[0], np.ones_like(legal[0])])
    np.testing.assert_equal(first.step(legal), second.step(legal))
    assert first.action_space.contains(first.action_space.sample())
    assert not first.action_space.contains(np.ones_like(legal))


@each_set
def test_scores_play_the_subset_with_the_highest_total(listed):
    envs = vector.ContinuousActions(make_vec(3, **options(listed)))
    envs.reset(seed=0)
    scores = np.random.default_rng(0).normal(size=envs.action_space.shape)
    losses, rewards, *_ = envs.step(scores)
    played = listed.points[(scores @ listed.points.T).argmax(1)]
    np.testing.assert_array_equal(rewards, -(played * losses).sum(1))
    single = ContinuousActions(make(**options(listed)))
    single.reset(seed=0)
    assert single.step(scores[0])[1] == rewards[0]


@pytest.mark.parametrize("listed", EXAMPLES.values(), ids=EXAMPLES)
def test_numbers_play_each_subset_once(listed):
    env = DiscreteActions(make(**options(listed)))
    played = [env.action(number).tolist() for number in range(env.action_space.n)]
    assert sorted(played) == sorted(listed.points.tolist())
    with pytest.raises(ValueError, match="Use ContinuousActions or DiscreteActions"):
        MultiDiscreteActions(make(**options(listed)))


def test_a_set_gives_the_game_its_n_and_a_table_gives_an_oracle_its_n():
    assert make(decision_set="grid(rows=4, columns=4)").unwrapped.game.n == 40
    assert Game(decision_set="matchings(rows=5, columns=7)").n == 35
    table = {"adversary": "replay", "adversary_kwargs": {"source": TABLE}}
    assert make(decision_set=two_lowest, **table).unwrapped.game.subsets.n == 5
    with pytest.raises(ValueError, match=r"has 4 items, but n=5.* a table"):
        make(decision_set="groups(sizes=[2, 2])", **table)
    check_adversary("reactive", decision_set="grid(rows=2, columns=2)")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"decision_set": "grids(rows=2)"}, "Unknown decision set 'grids'.*'grid'"),
        ({"decision_set": "grid(rows=2)"}, "columns"),
        ({"decision_set": "grid(rows=0, columns=2)"}, "rows must be an integer from 1"),
        ({"decision_set": "grid(rows=9999, columns=9999)"}, "over the limit of 200,000"),
        ({"decision_set": "matchings(rows=2000, columns=2000)"}, "over the limit of 1,000,000"),
        ({"decision_set": "groups(sizes=3)"}, "sizes must be a list"),
        ({"decision_set": "groups(sizes=[2, 0])"}, "The size of a group must be an integer"),
        ({"decision_set": "groups(sizes=[99999999999])"}, "over the limit"),
        ({"decision_set": "at-most(k=9)"}, "needs at least 9 items, but n=8"),
        ({"decision_set": "groups(sizes=[2, 2])", "n": 8}, "has 4 items, but n=8. Leave n out"),
        ({"decision_set": "at-most(k=2)", "k": 2}, "Pass only one"),
        ({"decision_set": "at-most(k=2)", "domain": "signed"}, "needs the binary domain"),
        ({"decision_set": [[0, 1], [1, 0]]}, "is no decision set"),
        ({"decision_set": DecisionSet}, "must define best"),
        ({"decision_set": two_lowest, "n": 10**6}, "over the limit of 100,000"),
    ],
)
def test_a_bad_set_is_refused(fields, message):
    for build in (Game, make):
        with pytest.raises(ValueError, match=message):
            build(**fields)


@pytest.mark.parametrize(
    ("edges", "target", "message"),
    [
        (["ab", "zb"], "z", "No path leads from 'a' to 'z'"),
        (["az"], "a", "both 'a'"),
        ([("a", "z", 1.5)], "z", "Each is a pair"),
        ([], "z", "a list of edges"),
        (itertools.repeat("az"), "z", "over the limit of 200,000 edges"),
    ],
)
def test_a_bad_graph_is_refused(edges, target, message):
    with pytest.raises(ValueError, match=message):
        Paths(edges, "a", target)


def scipys_tree(losses):
    weights = np.zeros((4, 4))
    weights[np.triu_indices(4, 1)] = losses
    return minimum_spanning_tree(weights).toarray()[np.triu_indices(4, 1)] != 0


def greedy_matching(losses):
    table, bits = losses[:4].reshape(2, 2), np.zeros(6)
    bits[[0, 3] if table.argmin() in (0, 3) else [1, 2]] = 1
    return bits


def positive_only(losses):
    if losses.min() < 0:
        raise ValueError("Contradictory paths found.")
    return two_lowest(losses)


@pytest.mark.parametrize(
    ("oracle", "message"),
    [
        (lambda losses: two_lowest(-losses), "maximises"),
        (greedy_matching, "It must be exact"),
        (positive_only, "fails on negative losses.*Dijkstra"),
        (lambda losses: two_lowest(abs(losses)), "for negative losses"),
        (scipys_tree, "read it as no edge"),
        (lambda losses: losses.argsort()[:2], r"^The oracle <lambda> returned .*shape \(6,\)"),
        (lambda losses: np.zeros(6), "never picks an item"),
    ],
)
def test_a_faulty_oracle_is_refused_with_its_cause(oracle, message):
    with pytest.raises(ValueError, match=message):
        Game(6, decision_set=oracle)


def test_an_oracle_sees_only_finite_losses_that_it_may_change():
    def oracle(losses):
        assert np.isfinite(losses).all()
        losses -= losses.min() - 1
        return scipys_tree(losses)

    subsets, losses = Game(6, decision_set=oracle).subsets, np.array([0, 1, 2, 3, 4, -np.inf])
    assert subsets.best(losses).tolist() == [1, 1, 0, 0, 0, 1]
    assert losses.tolist() == [0, 1, 2, 3, 4, -np.inf]
    assert subsets.contains(vertices(6)).sum() == 4**2  # Cayley's formula


class Lowest(DecisionSet):
    def __init__(self, k):
        self.k = k

    def best(self, losses):
        return losses.argsort(-1).argsort(-1) < self.k


def test_a_class_of_the_user_is_known_by_its_answers():
    two = Game(4, decision_set=Lowest(2))
    assert two == Game(4, decision_set=Lowest(2)) != Game(4, decision_set=Lowest(3))
    assert two.subsets.size == 2
    by_name = Game(4, decision_set=f"{__name__}:Lowest(k=2)")
    np.testing.assert_array_equal(
        by_name.subsets.best(TABLE[:, :4]), two.subsets.best(TABLE[:, :4])
    )


def test_an_oracle_that_breaks_ties_at_random_draws_a_warning():
    rng = np.random.default_rng(0)

    def any_lowest(losses):
        return np.arange(3) == rng.choice(np.flatnonzero(losses == losses.min()))

    with pytest.warns(Notice, match="any_lowest breaks ties differently"):
        Game(3, decision_set=any_lowest)


def test_discrete_actions_number_a_group_up_to_their_limit():
    env = DiscreteActions(make(decision_set="groups(sizes=[65536])"))
    assert np.flatnonzero(env.action(9999)).tolist() == [9999]
    with pytest.raises(ValueError, match="over their limit of 65,536"):
        DiscreteActions(make(decision_set="groups(sizes=[65537])"))
