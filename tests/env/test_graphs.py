"""Paths in graphs as users have them. test_decision_sets.py checks the passes on random ones."""

import ast
import re

import networkx as nx
import numpy as np
import pytest

from agents import UnplayableError
from agents.benchmark import compare
from hypercube_env import Game, Notice, Paths
from tests.helpers import ROOT, make

LINKS = [("s", "a"), ("t", "a"), ("s", "b"), ("a", "b"), ("b", "a"), ("b", "t"), ("b", "b")]
ROADS = [("west", "hub"), ("hub", "east"), ("west", "east")]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "form", [lambda g: g, lambda g: g.edges, lambda g: g.edges(), lambda g: g.edges(data=True)]
)
def test_each_kind_of_graph_has_the_simple_paths_of_networkx(kind, form):
    graph = kind(LINKS)
    paths = Paths(form(graph), "s", "t")
    assert [edge[:2] for edge in paths.edges] == list(graph.edges())
    ours = [
        sorted(sorted(paths.edges[item][:2]) for item in np.flatnonzero(bits))
        for bits in paths.members()
    ]
    theirs = [
        sorted(map(sorted, nx.utils.pairwise(p))) for p in nx.all_simple_paths(graph, "s", "t")
    ]
    assert sorted(ours) == sorted(theirs)


@pytest.mark.parametrize(
    ("graph", "target", "count", "arcs"),
    [
        (nx.grid_2d_graph(4, 4), (3, 3), 184, 180),
        (nx.grid_2d_graph(5, 5), (4, 4), 8512, 1398),
        (nx.grid_2d_graph(6, 6), (5, 5), 1_262_816, 14_718),
        (nx.grid_2d_graph(3, 10), (2, 9), 49_322, 790),  # as Sakaue and others (2018) publish
        (nx.complete_graph(10), 1, 109_601, 4617),
    ],
)
def test_known_counts(graph, target, count, arcs):
    paths = Paths(graph, next(iter(graph)), target)
    assert (paths.count, paths.solve_size) == (count, arcs)


@pytest.mark.parametrize("extra", [[("a", "a")], [("x", "y"), ("y", "x")], [("t", "a")]])
def test_a_path_with_a_cycle_beside_it_is_no_path(extra):
    paths = Paths([("s", "t"), ("s", "a"), ("a", "t"), *extra], "s", "t")
    assert not paths.lacks("marginals")  # those edges lie on no path, so nothing is unrolled
    assert paths.contains(np.array([1, 0, 0] + [0] * len(extra)))
    assert not paths.contains(np.array([1, 0, 0] + [1] * len(extra)))
    assert not paths.contains(np.array([1, 0, 1] + [1] * len(extra)))


def test_two_way_edges_make_another_set():
    assert Paths(ROADS, "west", "east") != Paths(ROADS, "west", "east", directed=False)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((nx.Graph(LINKS), "s", "s"), "both 's'"),
        ((nx.Graph([*LINKS, ("x", "y")]), "s", "y"), "No path leads"),
        ((LINKS, "t", "s"), "pass directed=False"),
        ((nx.Graph(LINKS), "s", "t", True), "to_directed"),
        (([("s", "t", 0.5)], "s", "t"), "a pair of nodes"),
        ((LINKS, ["s"], "t"), "are nodes"),
        ((nx.complete_graph(20), 0, 1), "too many simple paths.*lead closer to the target"),
        ((nx.cycle_graph(2001), 0, 5), "more than 2,000 nodes"),
    ],
)
def test_what_is_no_game_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Paths(*arguments)


def test_a_set_of_edges_has_no_order():
    with pytest.warns(Notice, match="another order in each process"):
        Paths(set(ROADS), "west", "east")


def test_an_agent_that_needs_marginals_is_skipped_on_a_graph_with_cycles():
    paths = Paths(nx.Graph(LINKS), "s", "t")
    with pytest.warns(Notice, match="Skipped blend.*no draw with given marginals"):
        results = compare(["blend", "ftl", "polyexp"], decision_set=paths, horizon=20, seeds=2)
    assert set(results.runs().agent) == {"ftl", "polyexp"}
    with pytest.raises(UnplayableError, match="no draw with given marginals"):
        paths.sample(paths.share, lambda: np.zeros(paths.n))


def test_a_table_in_another_order_is_told_the_right_one():
    table = {"source": ROOT / "tests/tables/small/edges_by_name.csv", "items": "link", "scale": 100}
    game = {"adversary": "replay", "decision_set": Paths(ROADS, "west", "east")}
    with pytest.warns(Notice, match="spell another order") as warned:
        make(adversary_kwargs=table, **game)
    (warning,) = warned
    columns = ast.literal_eval(re.search(r"columns=(\[.*\])", str(warning.message))[1])
    env = make(adversary_kwargs=table | {"columns": columns}, **game)
    losses = env.unwrapped._referee.adversary().table.losses
    assert Game(decision_set=game["decision_set"]).subsets.best(losses.sum(0)).tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("names", "directed", "advice"),
    [
        (["west->hub", "Hub to East", "(west, east)"], True, None),
        (["x", "y", "z"], True, None),
        (["hub-west", "east-hub", "east-west"], False, None),
        (["east-hub", "hub-west", "east-west"], False, "['hub-west', 'east-hub', 'east-west']"),
        (["hub-east", "other", "west-east"], True, "Put them in that order"),
    ],
)
def test_names_are_read_as_edges(names, directed, advice):
    warning = Paths(ROADS, "west", "east", directed).misnamed(names)
    assert advice in warning if advice else warning is None


@pytest.mark.parametrize("form", ["{}->{}", "{}-{}", "{}--{}", "({}, {})", "ms from {} to {}"])
@pytest.mark.parametrize(
    "graph",
    [
        nx.grid_2d_graph(range(-1, 2), range(-1, 2)),
        nx.complete_graph([-1, 1, 0, -2, 2], nx.DiGraph),
        nx.complete_graph(["a", "A", "b", "B"]),
        nx.complete_graph(["C", "C+", "C++", "x.y", "x y"], nx.DiGraph),
    ],
)
def test_advice_keeps_signs_punctuation_and_case(graph, form):
    paths, rng = Paths(graph, *list(graph)[:2]), np.random.default_rng(0)
    right = [form.format(*edge) for edge in paths.edges]
    assert paths.misnamed(right) is None
    for _ in range(5):
        assert paths.misnamed(rng.permutation(right).tolist()).endswith(f"columns={right}.")


@pytest.mark.parametrize(
    ("edges", "names"),
    [
        ([(0, 1), (0, -1), (1, 2)], ["1 to 2", "0->-1", "0->1"]),
        ([(0, 1), (0, 1), (1, 2)], ["1->2", "0->1 slow", "0->1 fast"]),
    ],
)
def test_names_in_doubt_get_no_advice(edges, names):
    assert "Put them in that order" in Paths(edges, 0, 2).misnamed(names)


@pytest.mark.parametrize("form", ["{1}<-{0}", "{1} from {0}"])
def test_a_name_with_its_head_first_is_not_taken_for_the_way_back(form):
    paths = Paths(nx.complete_graph("abc", nx.DiGraph), "a", "c")
    assert paths.misnamed([form.format(*edge) for edge in paths.edges]) is None


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "form",
    [
        lambda g: g,
        lambda g: g.edges,
        lambda g: g.edges(data=True),
        lambda g: g.to_directed(as_view=True),
        lambda g: nx.restricted_view(g, ["b"], []),
    ],
)
def test_a_small_subgraph_of_names_has_no_order(kind, form):
    with pytest.warns(Notice, match="small subgraph"):
        Paths(form(nx.complete_graph("abcdefghz", kind).subgraph("abcz")), "a", "z")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("nodes", "kept"),
    [("abcdefgz", "abcz"), (range(20), [17, 3, 8]), ([(0, i) for i in range(9)], [(0, 7), (0, 2)])],
)
def test_a_subgraph_with_a_fixed_order_keeps_it(nodes, kept):
    graph = nx.complete_graph(nodes).subgraph(kept)
    assert Paths(graph, kept[0], kept[-1]).edges == list(graph.edges)
