import re
import sys

import pandas as pd
import pytest
import typer

from agents.benchmark import compare, load_results
from agents.benchmark.cli.commands import app
from agents.core.specs.registry import AGENTS
from hypercube_env.adversaries import ADVERSARIES
from tests.tables.samples import SMALL

PRICES = """\
Datum;A/Close;B/Close;B/Volume
03.01.2024;8,0;-99;7
02.01.2024;5,0;9,0;7
01.01.2024;4,0;10,0;7
"""


def test_bench_with_no_arguments_compares_and_writes_nothing(command, project):
    code, out, errors = command("bench")
    assert (code, errors) == (0, "")
    assert len(re.findall("^agent +expected regret ", out, re.MULTILINE)) == 3
    assert [path.name for path in project.iterdir()] == ["guests.py"]


def test_bench_is_compare(command, project):
    words = "--n 2 --n 3 --horizon 40 --feedback bandit --domain signed --seeds 3 --seed 2 --out o"
    specs = ["--agent", "polyexp(eta=0.01)", "--adversary", "stochastic(gap=0.1)"]
    code, out, _ = command("bench", *specs, *words.split())
    game = {"n": [2, 3], "horizon": 40, "feedback": "bandit", "domain": "signed"}
    expected = compare(specs[1], specs[3], seeds=3, seed=2, **game)
    assert code == 0
    pd.testing.assert_frame_equal(load_results("o").runs(), expected.runs())
    shown = re.findall(r"polyexp\(eta=0.01\) +(\S+) +(\S+) to (\S+)", out)
    for cells, row in zip(shown, expected.summary().itertuples(), strict=True):
        assert list(map(float, cells)) == pytest.approx(row[8:11], rel=0.005)
    written = {path.name for path in (project / "o").iterdir()}
    assert {"summary.csv", "runs.csv", "regret.png", "report.html", "figures"} < written


def test_bench_first_says_what_it_read(command, project):
    (project / "p.csv").write_text(PRICES)
    words = "bench --table p.csv --kind prices --columns */Close --missing -99 --scale 0.5"
    code, out, errors = command(words)
    assert code == 0
    assert out.splitlines()[0] == (
        "Read p.csv as prices: 2 rounds, 2 items (A/Close, B/Close), "
        "dates 2024-01-02 to 2024-01-03, scale 0.5."
    )
    assert "warning: scale=0.5 clipped 1 cell" in errors


def test_a_skipped_pair_is_listed_and_is_no_failure(command):
    code, out, _ = command("bench --agent exp2 --agent ftl --n 100 --horizon 9")
    assert code == 0
    assert re.search("Skipped exp2 in 3 cells.*over its limit of 22", out)


def test_a_failing_agent_gives_its_traceback_and_code_1(command):
    code, out, errors = command("bench --agent guests:Broken --agent ftl --horizon 9")
    assert code == 1
    assert "guests:Broken against stochastic" in errors
    assert 'raise RuntimeError("out of <b>luck</b>")' in errors
    assert len(re.findall("^ftl ", out, re.MULTILINE)) == 3


def test_list_has_every_name_with_a_description(command):
    code, out, _ = command("list", "--import", "guests")
    assert code == 0
    for name in [*AGENTS.built_in, *ADVERSARIES.built_in, "coin", "copycat"]:
        assert re.search(rf"^{name} +\S", out, re.MULTILINE)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bench --agent polyxp", "polyexp"),
        ("bench --agent nowhere:Mine", "Cannot load the agent"),
        ("bench --agent polyexp(eta=0.1", "Cannot read"),
        ("bench --import nowhere", "Cannot import 'nowhere'"),
        ("bench --n many", "Invalid value for '--n'"),
        ("bench --n 99999999999", "10,000,000"),
        ("bench --seds 3", "--seeds"),
        ("bench --kind prices", "Name one with --table"),
        ("bench --table nowhere.csv", "There is no file"),
        ("bench --table p.csv --kind prices", "(Here: --kind, --columns, --missing.)"),
        ("bench --table p.csv --horizon 9", "The table has 3 rounds"),
        ("bench --out p.csv", "Cannot use p.csv as a folder"),
        ("bench --resume", "--out"),
        ("report nowhere", "holds no manifest.json"),
        ("bnech", "bench"),
    ],
)
def test_a_mistake_is_one_line_and_code_2(command, project, line, message):
    (project / "p.csv").write_text(PRICES)
    code, _, errors = command(line)
    (error,) = (line for line in errors.splitlines() if not line.startswith("warning: "))
    assert code == 2
    assert error.startswith("error: ")
    assert message in error


@pytest.mark.parametrize(
    ("module", "words", "extra"),
    [
        ("stable_baselines3", ["--agent", "ppo"], "rl"),
        ("distributed", ["--scheduler", "127.0.0.1:1"], "cluster"),
    ],
)
def test_a_missing_extra_says_what_to_install(command, monkeypatch, module, words, extra):
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.delitem(sys.modules, "agents.sb3", raising=False)
    code, _, errors = command("bench", *words)
    assert code == 2
    assert f'pip install ".[{extra}]"' in errors


def test_forecasts_are_played_by_their_errors_with_a_hint_to_pick_one(command, project):
    (project / "f.csv").write_text("truth,a,b\n10,11,14\n20,19,18\n")
    line = "bench --table f.csv --target truth --agent ftl --measure expected --seeds 1"
    assert "nothing to learn. To pick the best few items, pass k" in command(line)[1]
    code, out, _ = command(line, "--k", 1, "--loss-range", 0, 1)
    assert (code, "nothing to learn" in out, "losses 0 to 1" in out) == (0, False, True)
    assert re.search(r"ftl +0\.375 ", out)  # half of (4 - 1) / 4, in the first round


def test_rounds_and_sheet_have_flags(command, project):
    rows = [["m1", "d1", 0.5], ["m2", "d1", 0.25], ["m1", "d2", 0.5], ["m2", "d2", -1.0]]
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame([[1.0]]).to_excel(book, sheet_name="notes")
        pd.DataFrame(rows, columns=["model", "data", "error"]).to_excel(
            book, sheet_name="runs", index=False
        )
    line = "bench --table book.xlsx --sheet runs --items model --rounds data --agent ftl --seeds 1"
    assert "2 rounds, 2 items (m1, m2)" in command(line)[1]


def test_fill_has_a_flag(command):
    line = ["bench --k 1 --agent ftl --table", SMALL / "missing_runs_win.csv"]
    _, out, errors = command(*line)
    assert ("items: crashes." in out, errors.count("(Here: --fill.)")) == (True, 1)
    _, out, errors = command(*line, "--fill", "worst")
    assert ("items: quick." in out, "winner" in out + errors) == (True, False)


def test_two_columns_of_items_are_refused(command):
    line = "bench --rounds task --items solver --items=setting --k 1 --table"
    error = "error: --items can be given only once, but is given 2 times. Keep one.\n"
    assert command(line, SMALL / "two_item_columns.csv") == (2, "", error)


def test_every_flag_of_one_value_is_refused_twice(command):
    refused = set()
    for name, subcommand in typer.main.get_command(app).commands.items():
        for option in subcommand.params:
            flag = option.opts[0]
            if flag.startswith("--") and not (option.multiple or option.is_flag):
                code, _, errors = command(name, *[flag, *"1" * option.nargs] * 2)
                assert (code, f"{flag} can be given only once" in errors) == (2, True)
                refused.add(f"{name} {flag}")
    assert {"bench --loss-range", "bench --seed", "suite --feedback", "paper --out"} < refused


def test_a_switch_may_repeat_but_not_contradict_itself(command, project):
    (project / "t.csv").write_text("a,b\n0.5,1\n")
    line = "bench --table t.csv --agent ftl --seeds 1 --header"
    assert command(line, "--header")[0] == 0
    assert "--header and --no-header contradict" in command(line, "--no-header")[2]


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize(
    ("subsets", "plays"),
    [
        ("--k 2", False),
        ("--decision-set grid(rows=1,columns=1)", False),
        ("--decision-set at-most(k=2)", True),
    ],
)
def test_anti_leader_is_a_default_only_where_it_is_a_game(command, subsets, plays):
    def has_it(folder, flags):
        line = f"bench --agent ftl --horizon 5 --seeds 2 {subsets} --out {folder} {flags}"
        assert command(line)[0] == 0
        return "anti-leader" in set(load_results(folder).runs().adversary)

    assert has_it("new", "") == has_it("new", "--resume") == plays
    assert has_it("old", "--adversary stochastic --adversary anti-leader --adversary switching")
    assert has_it("old", "--resume")
