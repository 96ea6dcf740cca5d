import errno
import json
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from filelock import FileLock
from hypothesis import given
from hypothesis import strategies as st

from agents.benchmark import compare, load_results
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import files_in, games_played
from tests.helpers import TABLE

FORMAT_1, FORMAT_2, FORMAT_3, FORMAT_4 = sorted(Path(__file__).parent.glob("format_?"))
SWEEP = {"agents": ["polyexp", "ftl", "uniform"], "n": 3, "horizon": 20, "seeds": 3}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    return folder, compare(**SWEEP, out=folder)


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "copy")


def assert_same(results, expected):
    pd.testing.assert_frame_equal(results.runs(), expected.runs(), check_exact=True)
    pd.testing.assert_frame_equal(results.curves(), expected.curves(), check_exact=True)


def test_a_folder_opens_as_it_was_written(finished):
    folder, results = finished
    assert_same(load_results(folder), results)
    for name, frame in [("summary.csv", results.summary()), ("runs.csv", results.runs())]:
        pd.testing.assert_frame_equal(
            pd.read_csv(folder / name, keep_default_na=False, na_values={"bound": ""}), frame
        )
    manifest = json.loads((folder / "manifest.json").read_text())
    assert (manifest["format"], manifest["seeds"], manifest["seed"]) == (4, 3, 0)
    assert manifest["grid"]["agent"] == SWEEP["agents"]
    assert manifest["versions"]["numpy"] == np.__version__


def test_format_1_opens_whole(command, project):
    """Never write this folder again: it stands for those that users keep."""
    results = load_results(shutil.copytree(FORMAT_1, project / "old"))
    for name, frame in [("summary.csv", results.summary()), ("runs.csv", results.runs())]:
        stored = pd.read_csv(FORMAT_1 / name)
        pd.testing.assert_frame_equal(frame[stored.columns], stored, rtol=1e-12)
    assert results.curves().groupby("agent")["round"].max().to_dict() == {"polyexp": 4, "ftl": 4}
    assert results.skipped().agent.tolist() == ["tsallis"]
    assert "RuntimeError" in results.failures().traceback[0]
    assert command("report", "old")[0] == 0
    assert "costs.csv as losses: 4 rounds, 2 items" in (project / "old/report.html").read_text()


def test_format_2_opens_whole():
    """Never write this folder again either."""
    results = load_results(FORMAT_2)
    for name, frame in [("summary.csv", results.summary()), ("runs.csv", results.runs())]:
        stored = pd.read_csv(FORMAT_2 / name, dtype={"k": "Int64"})
        pd.testing.assert_frame_equal(frame[stored.columns], stored, rtol=1e-12)
    assert (len(results.skipped()), len(results.failures())) == (5, 2)
    axes = results.plot(feedback="full", k=1).axes[0]
    assert axes.get_xticklabels()[-1].get_text() == "2024-01-18"
    assert "1 of 3 items: a." in results._repr_html_()


def test_format_3_opens_whole():
    """Nor this one."""
    results = load_results(FORMAT_3)
    for name, frame in [("summary.csv", results.summary()), ("runs.csv", results.runs())]:
        stored = pd.read_csv(FORMAT_3 / name, dtype={"k": "Int64"})
        assert list(frame) == list(stored)
        same = stored.columns.drop(["warnings", "loss_range"], errors="ignore")
        pd.testing.assert_frame_equal(frame[same], stored[same], rtol=1e-12)
        assert set(frame.loss_range) == {(-1, 0)}
    assert results.skipped().agent.tolist() == ["ftl", "ftl"]


@pytest.mark.usefixtures("no_report")
@pytest.mark.filterwarnings("ignore::hypercube_env.messages.Notice")
def test_format_4_opens_whole_and_resumes(tmp_path):
    """Nor this one."""
    folder = shutil.copytree(FORMAT_4, tmp_path / "old")
    stored, opened = pd.read_csv(folder / "runs.csv"), load_results(folder)
    (folder / "pieces/3-0.npz").unlink()
    game = {"decision_set": "grid(rows=1, columns=2)", "delay": [0, 2], "switch_cost": 0.1}
    game |= {"feedback": "semi-bandit", "horizon": 20, "seeds": 3}
    resumed = compare(["tracker", "polyexp", "ftl"], "generated", **game, out=folder, resume=True)
    for results in (opened, resumed):
        pd.testing.assert_frame_equal(results.runs(), stored, check_dtype=False, rtol=1e-12)
        assert results.skipped().agent.tolist() == ["ftl", "ftl"]


@pytest.mark.usefixtures("no_report")
@pytest.mark.filterwarnings("ignore::hypercube_env.messages.Notice")
def test_format_2_resumes_and_grows(project):
    folder = shutil.copytree(FORMAT_2, project / "old")
    sys.path.append(str(project))
    players = ["polyexp", "ftl", "guests:Broken"], {"costs": "replay(source='old/costs.csv')"}
    grid = {"feedback": ["full", "bandit"], "k": [None, 1], "seeds": 4, "measure": "expected"}
    grown, fresh = compare(*players, **grid, out=folder, resume=True), compare(*players, **grid)
    runs, stored = grown.runs(), load_results(FORMAT_2).runs()
    # With k = 1, PolyExp can now play under bandit feedback too.
    is_old = runs.seed.isin(stored.seed) & ~((runs.feedback == "bandit") & runs.k.notna())
    assert runs.regret[is_old].tolist() == stored.regret.tolist()
    assert runs.regret[~is_old].tolist() == fresh.runs().regret[~is_old].tolist() != []
    # Another CPU played the stored runs, and NumPy's last bit depends on the instruction set.
    pd.testing.assert_frame_equal(grown.runs(), fresh.runs(), rtol=1e-12, atol=1e-12)
    pd.testing.assert_frame_equal(grown.curves(), fresh.curves(), rtol=1e-12, atol=1e-12)
    for piece in FORMAT_2.glob("pieces/*"):
        assert (folder / "pieces" / piece.name).read_bytes() == piece.read_bytes()


@pytest.mark.usefixtures("no_report")
def test_resume_plays_only_what_is_missing(finished, folder):
    (folder / "pieces/1-0.npz").unlink()
    unfinished = load_results(folder)
    assert unfinished.summary().agent.tolist() == ["polyexp", "uniform"]
    assert "Unfinished: 6 of 9 runs" in repr(unfinished)
    with games_played() as games:
        assert_same(compare(**SWEEP, out=folder, resume=True), finished[1])
    assert games == [("FTL", 3, [0, 1, 2])]


@pytest.mark.usefixtures("no_report")
def test_resume_begins_a_folder_that_does_not_exist(finished, tmp_path):
    assert_same(compare(**SWEEP, out=tmp_path / "new", resume=True), finished[1])


@pytest.mark.usefixtures("no_report")
def test_a_damaged_piece_is_played_again(finished, folder):
    (folder / "pieces/2-0.npz").write_bytes(b"PK")
    with (
        pytest.warns(Notice, match="1 damaged piece .*2-0.npz.*played again"),
        games_played() as games,
    ):
        assert_same(compare(**SWEEP, out=folder, resume=True), finished[1])
    assert games == [("Uniform", 3, [0, 1, 2])]
    assert_same(load_results(folder), finished[1])


@pytest.mark.filterwarnings("ignore:Found 1 damaged piece")
@given(data=st.data())
def test_no_damage_gives_wrong_numbers(finished, folder, data):
    piece = bytearray((finished[0] / "pieces/2-0.npz").read_bytes())
    at = data.draw(st.integers(0, len(piece) - 1))
    piece[at] ^= 1 << data.draw(st.integers(0, 7))
    (folder / "pieces/2-0.npz").write_bytes(piece[: data.draw(st.sampled_from([at, None]))])
    curves = load_results(folder).curves()
    assert len(curves) in (40, 60)
    pd.testing.assert_frame_equal(curves, finished[1].curves()[: len(curves)], check_exact=True)


def test_a_piece_is_never_unpickled(folder):
    class Payload:
        def __reduce__(self):
            return Path.touch, (folder / "ran",)

    np.savez(folder / "pieces/0-0.npz", cell=np.array(Payload()))
    with pytest.warns(Notice, match="damaged"):
        load_results(folder)
    assert not (folder / "ran").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"resume": False}, "already holds results.*--resume"),
        ({"n": 4}, r"n was \[3\], and is now \[4\]"),
        ({"agents": ["polyexp"]}, r"agent was .*, and is now \['polyexp'\]"),
        ({"adversaries": "stochastic(gap=0.3)"}, "adversary was"),
        ({"seeds": 2}, "seeds was 3, and is now 2"),
        ({"seed": 1}, "seed was 0, and is now 1"),
    ],
)
def test_another_sweep_is_refused_and_changes_nothing(folder, change, message):
    before = files_in(folder)
    with pytest.raises(ValueError, match=message):
        compare(**{**SWEEP, "out": folder, "resume": True, **change})
    assert files_in(folder) == before


@pytest.mark.usefixtures("no_report")
def test_a_changed_table_is_refused(tmp_path):
    def sweep(table):
        compare("ftl", {"mine": ("replay", {"source": table})}, seeds=1, out=tmp_path, resume=True)

    sweep(TABLE)
    with pytest.raises(ValueError, match="the table 'mine' was sha256"):
        sweep(TABLE[::-1])


def test_a_users_own_files_are_not_overwritten(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(ValueError, match="Choose another folder"):
        compare(**SWEEP, out=tmp_path, resume=True)
    assert (tmp_path / "runs.csv").read_text() == "mine"


def test_two_sweeps_cannot_share_a_folder(folder):
    with FileLock(folder / ".lock"), pytest.raises(ValueError, match="Another sweep is writing"):
        compare(**SWEEP, out=folder, resume=True)


@pytest.mark.usefixtures("no_report")
def test_a_full_disk_harms_nothing(finished, folder, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (folder / "pieces/1-0.npz").unlink()
    before = files_in(folder)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match=r"No space left.*stored before is safe"):
            compare(**SWEEP, out=folder, resume=True)
    assert files_in(folder) == before
    assert_same(compare(**SWEEP, out=folder, resume=True), finished[1])


@pytest.mark.usefixtures("no_report")
def test_a_failed_cell_is_stored_and_tried_again(finished, tmp_path):
    agents = {name: name for name in SWEEP["agents"]} | {"ftl": lambda env: 1 / 0}
    with pytest.warns(Notice, match="failed"):
        compare(**SWEEP | {"agents": agents}, out=tmp_path)
    assert "ZeroDivisionError" in load_results(tmp_path).failures().traceback[0]
    compare(**SWEEP, out=tmp_path, resume=True)
    assert_same(load_results(tmp_path), finished[1])


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format": 5}', "format 5.*Upgrade"), ("{", "damaged"), ("[]", "damaged")],
)
def test_a_manifest_that_cannot_be_read(folder, text, message):
    (folder / "manifest.json").write_text(text)
    with pytest.raises(ValueError, match=message):
        load_results(folder)
