"""The command attack, and the files of a search."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from agents import FTL
from agents.benchmark import attack, load_results
from hypercube_env import read_table
from tests.benchmark.test_attack import SHORT


def test_the_command_hands_over_tables_that_bench_replays(command, project):
    short = "--horizon 40 --generations 2 --runs 32 --seeds 8 --seed 1"
    game = "--n 3 --k 1 --feedback semi-bandit --loss-range -1 0 --delay 1"
    code, printed, progress = command(f"attack --agent tracker {short} {game} --out found")
    assert code == 0
    assert "lower bound on the worst case" in printed
    assert "Played" in progress
    (replay,) = re.findall("hypercube-olo (bench .*)", (project / "found/attack.html").read_text())
    assert command("", *shlex.split(replay), "--out", "again")[0] == 0
    reported = pd.read_csv("found/worst.csv").regret_mean.item()
    for folder in ("found", "again"):
        assert load_results(folder).summary().regret_mean.item() == pytest.approx(reported, 1e-12)
    code, _, error = command(f"attack --agent tracker {short} --out found")
    assert (code, "already holds results" in error, "Played" in error) == (2, True, False)


def test_a_label_stays_text_and_names_no_path(tmp_path):
    label = "=../<script>$x$"
    found = attack({label: FTL}, n=5, out=tmp_path, **SHORT)
    (table,) = (tmp_path / "sequences").iterdir()
    assert table.name == "1-script-x.csv"
    assert np.array_equal(read_table(table), found.losses[label])
    assert "<script>" not in (tmp_path / "attack.html").read_text()
    assert pd.read_csv(tmp_path / "worst.csv").agent.item() == f"'{label}"


@pytest.mark.parametrize(
    ("line", "cause"),
    [("attack", "Name an agent"), ("attack --agent ftl --deterministic", "Name one with --model")],
)
def test_the_command_names_what_is_missing(command, line, cause):
    code, _, error = command(line)
    assert (code, cause in error) == (2, True)
