"""Closed pipes, and by stand-ins: code pages, Windows, and file systems without locks."""

import errno
import io
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from agents.benchmark import compare, formatting, load_results
from agents.benchmark.cli import main
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import TINY, regrets, sweep

SMALL = "--adversary stochastic --n 3 --horizon 12 --seeds 1"


def test_the_version(command):
    assert command("--version") == (0, "0.6.0\n", "")


@pytest.mark.parametrize("encoding", ["cp932", "gbk", "ascii"])
@pytest.mark.parametrize(
    ("item", "end"), [("a", "(a"), ("café\U0001f600", r"\U0001f600")], ids=["ours", "the user's"]
)
def test_bench_prints_in_any_code_page(project, monkeypatch, encoding, item, end):
    (project / "t.csv").write_text(f"{item},b\n1,0\n0,1\n", "utf-8")
    screen = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", screen)
    ticks = iter(range(100))
    clock = SimpleNamespace(perf_counter=lambda: 1e-5 * next(ticks))
    monkeypatch.setattr("agents.benchmark.loop.time", clock)
    assert main(["bench", "--agent", "ftl", "--table", "t.csv", "--seeds", "1"]) == 0
    shown = screen.buffer.getvalue().decode(encoding)
    assert "5.00 us" in shown
    assert f"{end}, b" in shown


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe as EINVAL.")
@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_reader_that_leaves_early_costs_no_work(project, monkeypatch, stream):
    # Dates that run backwards draw a warning, so both streams are written before any play.
    (project / "t.csv").write_text("day,a,b\n2020-01-03,1,0\n2020-01-02,0,1\n2020-01-01,0,1\n")
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, stream, pipe)
        code = main(["bench", "--agent", "ftl", "--table", "t.csv", "--seeds", "1", "--out", "o"])
    assert code == 0
    assert (project / "o/report.html").exists()


def test_a_file_that_is_open_in_excel_costs_that_file_alone(command, project, monkeypatch):
    replace = Path.replace

    def guarded(draft, target):
        if target.name == "summary.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", guarded)
    code, _, errors = command(f"bench --agent ftl {SMALL} --out o")
    assert code == 2
    assert "summary.csv: Access is denied" in errors
    assert "Excel" in errors
    assert "disk" not in errors
    assert "run hypercube-olo report o" in errors
    assert (project / "o/runs.csv").exists()
    assert (project / "o/report.html").exists()
    assert not list(project.glob("o/*.tmp"))


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(formatting, "sys", SimpleNamespace(platform="win32"), raising=False)


@pytest.mark.usefixtures("windows")
def test_the_command_to_resume_is_quoted_for_windows(command, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("agents.benchmark.sweep.tasks.run_game", interrupt)
    code, _, errors = command(f"bench {SMALL} --agent polyexp(eta=0.1) --out", "my runs")
    assert code == 130
    assert errors.endswith('--agent "polyexp(eta=0.1)" --out "my runs" --resume\n')


@pytest.mark.usefixtures("windows")
@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\runs\a.csv", r"C:\runs\a.csv"),
        ("C:\\my runs\\", r'"C:\my runs\\"'),
        ('ftpl(distribution="norm")', r'"ftpl(distribution=\"norm\")"'),
        ("a&b", '"a&b"'),
        ("", '""'),
    ],
)
def test_words_on_windows(word, quoted):
    assert formatting.shell_line([word]) == quoted


@pytest.mark.parametrize("name", ["ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def test_a_file_system_without_locks_draws_a_warning(tmp_path, monkeypatch, name):
    def flock(*_):
        raise OSError(getattr(errno, name), os.strerror(getattr(errno, name)))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    for seeds in (2, 3):  # the first leaves no stale lock for the second
        with pytest.warns(Notice, match="without locks"):
            sweep(tmp_path, "ftl", seeds=seeds)
    assert regrets(load_results(tmp_path)) == regrets(compare("ftl", **TINY))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--horizon", 10**22], "horizon=10,000,000,000,000,000,000,000 is over the limit"),
        (["--agent", f"polyexp(eta={'-' * 50_000}1)"], "Cannot read"),
        (["--adversary", f"stochastic(gap={'-' * 2_900}1)"], "Cannot read"),
        (["--agent", f"polyexp(eta={'[' * 50_000})"], "Cannot read"),
    ],
    ids=["horizon", "minus signs", "fewer minus signs", "brackets"],
)
def test_absurd_input_is_refused_in_one_short_line(command, monkeypatch, words, message):
    monkeypatch.setattr(
        "agents.benchmark.sweep.tasks.run_game", lambda *_: pytest.fail("It was played.")
    )
    code, _, errors = command("bench", *words)
    assert code == 2
    assert message in errors
    assert len(errors) < 300
