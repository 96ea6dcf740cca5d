"""Sweeps that grow, that were begun by other releases, and that fail or stop halfway."""

import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from agents import Agent, PolyExp
from agents.benchmark import compare, load_results
from agents.benchmark.sweep import grid
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import TINY, files_in, games_played, regrets, sweep

RELEASED = Path(__file__).parent.with_name("format_1_unfinished")
# What release 0.1.0 was asked for. The runs of its last cell were then removed.
ASKED = {
    "agents": [partial(PolyExp, eta=np.float64(0.01), gamma=np.float32(0.5)), "polyexp"],
    "adversaries": {"reactive": "reactive", "coins": "stochastic", "stochastic": "stochastic"},
    "n": 1,
    "feedback": "bandit",
}
TROUBLE = {}


@pytest.mark.parametrize(
    ("more", "missing"),
    [
        ({"agents": ["uniform", "ftl", "polyexp"]}, [("Uniform", 3, [0, 1, 2])]),
        (
            {"adversaries": ["reactive", "stochastic"]},
            [("PolyExp", 3, [0, 1, 2]), ("FTL", 3, [0, 1, 2])],
        ),
        ({"n": [2, 3]}, [("PolyExp", 2, [0, 1, 2]), ("FTL", 2, [0, 1, 2])]),
        ({"horizon": [6, 12]}, [("PolyExp", 3, [0, 1, 2]), ("FTL", 3, [0, 1, 2])]),
        ({"seeds": 5}, [("PolyExp", 3, [3, 4]), ("FTL", 3, [3, 4])]),
        (
            {"agents": ["uniform", "ftl", "polyexp"], "seeds": 4},
            [("PolyExp", 3, [3]), ("FTL", 3, [3]), ("Uniform", 3, [0, 1, 2, 3])],
        ),
    ],
    ids=["agents", "adversaries", "n", "horizon", "seeds", "both"],
)
def test_a_sweep_grows_by_what_is_missing(tmp_path, more, missing):
    first = {"agents": ["polyexp", "ftl"]}
    sweep(tmp_path, **first)
    stored = files_in(tmp_path / "pieces")
    with games_played() as games:
        grown = sweep(tmp_path, **first | more)
        sweep(tmp_path, **first | more)
    assert games == missing
    assert stored.items() < files_in(tmp_path / "pieces").items()
    at_once = compare(**TINY | first | more)
    assert regrets(grown) == regrets(load_results(tmp_path)) == regrets(at_once)


@pytest.mark.parametrize(
    ("less", "message"),
    [({"seeds": 2}, "seeds was 3, and is now 2"), ({"n": [2, 4]}, r"n was \[3\]")],
)
def test_growing_one_way_does_not_excuse_shrinking_another(tmp_path, less, message):
    sweep(tmp_path, "ftl")
    before = files_in(tmp_path)
    with pytest.raises(ValueError, match=message):
        sweep(tmp_path, ["ftl", "uniform"], **less)
    assert files_in(tmp_path) == before


def test_a_grown_sweep_keeps_a_problem_together(tmp_path):
    sweep(tmp_path, "ftl", n=[2, 3])
    summary = sweep(tmp_path, ["ftl", "uniform"], n=[2, 3]).summary()
    assert summary.n.tolist() == [2, 2, 3, 3]


class Moody(Agent):
    """Raises in the games whose seeds are in ``TROUBLE``, as if the machine were at fault."""

    def reset(self, seed=None):
        super().reset(seed)
        self.seed = seed

    def act(self, obs):
        if error := TROUBLE.get(self.seed):
            raise error
        return np.ones(self.game.n)

    def update(self, action, obs, reward):
        pass


class Mended(Moody):
    def act(self, obs):
        return np.zeros(self.game.n)


@pytest.fixture
def trouble(monkeypatch):
    """A dict from seed to error. Each run is stored as soon as it ends."""
    monkeypatch.setattr(grid, "PIECE_ROUNDS", 1)
    yield TROUBLE
    TROUBLE.clear()


@pytest.mark.parametrize("stop", [1, 2])
def test_a_failure_stands_until_all_runs_of_its_cell_are_in(tmp_path, trouble, stop):
    trouble[1] = MemoryError()
    with pytest.warns(Notice, match="failed"):
        sweep(tmp_path, Moody)
    trouble.clear()
    trouble[stop] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        sweep(tmp_path, Moody)
    stopped = load_results(tmp_path)
    assert stopped.summary().empty
    assert "MemoryError" in stopped.failures().traceback[0]

    trouble.clear()
    sweep(tmp_path, Moody)
    assert load_results(tmp_path).failures().empty
    assert regrets(load_results(tmp_path)) == regrets(compare(Moody, **TINY))


def test_a_mended_agent_keeps_no_run_of_its_faulty_self(tmp_path, trouble):
    def agents(second):
        """Cell 1 is the faulty one, and the files of cell 10 begin with the same digit."""
        return {str(at): second if at == 1 else "ftl" for at in range(11)}

    trouble[1] = ZeroDivisionError()
    with pytest.warns(Notice, match="failed"):
        sweep(tmp_path, agents(Moody), seeds=2)
    sweep(tmp_path, agents(Mended), seeds=2)
    expected = compare(agents(Mended), **TINY | {"seeds": 2})
    assert regrets(load_results(tmp_path)) == regrets(expected)
    assert len(files_in(tmp_path / "replaced")) == 1


@pytest.fixture
def released(tmp_path):
    """Never write this folder again: it stands for those that users keep."""
    return shutil.copytree(RELEASED, tmp_path / "old")


def test_format_1_loses_the_bounds_that_it_should_not_have_shown(released):
    summary = load_results(released).summary().query("agent == 'polyexp'").set_index("adversary")
    assert np.isnan(summary.bound["reactive"])
    assert summary.bound["coins"] == pytest.approx(6 * np.sqrt(12 * np.log(2)))
    assert "only if the adversary is oblivious" in summary.warnings["coins"]


def test_format_1_resumes_and_grows(released):
    stored, old_runs = files_in(released / "pieces"), regrets(load_results(released))
    with pytest.warns(Notice, match="begun with other versions of .*hypercube-olo"):
        sweep(released, **ASKED, seeds=4)
    results = load_results(released)
    assert regrets(results) == regrets(compare(**TINY | ASKED | {"seeds": 4}))
    assert {run[1:] for run in old_runs} < {run[1:] for run in regrets(results)}
    assert stored.items() < files_in(released / "pieces").items()
    assert json.loads((released / "manifest.json").read_text())["format"] == 4


def test_format_1_is_checked_by_playing_as_it_has_no_identities(released):
    before = files_in(released)
    adversaries = ASKED["adversaries"] | {"coins": "anti-leader"}
    with pytest.raises(ValueError, match=r"against coins .* plays otherwise"):
        sweep(released, **ASKED | {"adversaries": adversaries})
    assert files_in(released) == before


def test_the_report_names_the_versions_that_played_each_run(tmp_path):
    agents = ["ftl", "uniform", "polyexp"]
    sweep(tmp_path, agents)
    for cell in (1, 2):
        (tmp_path / f"pieces/{cell}-0.npz").unlink()
    (piece,) = (tmp_path / "pieces").iterdir()
    with np.load(piece) as arrays:  # as release 0.1 wrote it, which had no versions of its own
        kept = {name: arrays[name] for name in ("cell", "seeds", "rounds", "curves", "seconds")}
    np.savez(piece, **kept)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    manifest["versions"]["numpy"] = "1.0.0"
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))

    with pytest.warns(Notice, match="begun with other versions of numpy"):
        compare(agents, **TINY, out=tmp_path, resume=True)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "numpy 1.0.0" in page
    old, new = page.split("6 runs played with")
    assert "numpy 1.0.0" in old.split("3 runs played with")[1]
    assert f"numpy {np.__version__}" in new
    assert "numpy 1.0.0" not in new


def as_of_another_release(folder, changed_run=None):
    """Rewrites the versions of a folder with one piece, and perhaps one run's regret."""
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["versions"]["hypercube-olo"] = "0.0.9"
    (folder / "manifest.json").write_text(json.dumps(manifest))
    with np.load(folder / "pieces/0-0.npz") as arrays:
        piece = dict(arrays, versions=json.dumps(manifest["versions"]))
    if changed_run is not None:
        piece["curves"][changed_run, -1] += 1
    np.savez(folder / "pieces/0-0.npz", **piece)


def test_runs_of_another_release_are_kept_if_they_play_alike(tmp_path):
    sweep(tmp_path, "polyexp", seeds=12)
    as_of_another_release(tmp_path)
    with pytest.warns(Notice, match="other versions"), games_played() as games:
        sweep(tmp_path, "polyexp", seeds=13)
    assert [seeds for *_, seeds in games] == [list(range(12)), [12]]


@pytest.mark.parametrize(("changed_run", "seeds"), [(0, 12), (11, 13)])
def test_runs_of_another_release_are_refused_if_one_differs(tmp_path, changed_run, seeds):
    sweep(tmp_path, "polyexp", seeds=12)
    as_of_another_release(tmp_path, changed_run)
    before = files_in(tmp_path)
    with pytest.raises(ValueError, match=r"hypercube-olo 0\.0\.9.*install that release, or choose"):
        sweep(tmp_path, "polyexp", seeds=seeds)
    assert files_in(tmp_path) == before


def test_a_sweep_of_release_0_3_is_refused_where_tracker_was_corrected(tmp_path):
    folder = shutil.copytree(RELEASED.with_name("format_3"), tmp_path / "old")
    clicks = {"clicks": "piecewise(rewards=[[0.2, 0.5, 0.4]])"}
    game = {"horizon": 60, "feedback": "semi-bandit", "k": [None, 1], "measure": "pseudo"}
    with pytest.raises(ValueError, match=r"for tracker against clicks \(n = 3, k = 1.* 0\.3\.0"):
        sweep(folder, ["polyexp", "tracker", "ftl"], clicks, **game)
