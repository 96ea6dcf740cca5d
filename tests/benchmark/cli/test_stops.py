"""A search that is stopped, and users' code that calls sys.exit()."""

import shlex
import sys

import pytest

from agents import PolyExp
from agents.benchmark import attack, compare, load_results
from agents.benchmark.worst import run as attacking
from hypercube_env import Notice
from tests.benchmark.sweeps import TINY, regrets

ATTACK = "attack --agent ftl --agent polyexp --horizon 12 --generations 1 --runs 16 --seeds 3"
SEARCH = {"horizon": 12, "generations": 1, "runs": 16, "seeds": 3}


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("place", "report_code"), [("worst.run.run_plan", 2), ("sweep.workers.run_task", 0)]
)
def test_a_finished_search_is_never_lost(place, report_code, command, project, monkeypatch):
    whole = attack(["ftl", "polyexp"], **SEARCH)
    with monkeypatch.context() as patch:
        patch.setattr(f"agents.benchmark.{place}", interrupt)
        code, _, advice = command(f"{ATTACK} --out o")
    assert code == 130
    monkeypatch.setattr(attacking, "Arena", None)  # nothing is searched again
    assert "Pass --resume" in command(f"{ATTACK} --out o")[2]
    code, *printed = command("report o")
    assert (code, "resume" in "".join(printed).lower()) == (report_code, True)
    assert (
        "runs was 16, and is now 32" in command(f"{ATTACK.replace('16', '32')} --out o --resume")[2]
    )

    assert command("", *shlex.split(advice.partition("with: hypercube-olo")[2]))[0] == 0
    assert regrets(load_results("o")) == regrets(whole.results)
    page = (path := project / "o/attack.html").read_bytes()
    path.unlink()
    assert command("report o")[0] == 0
    assert path.read_bytes() == page

    (project / "o/search.npz").write_bytes(b"PK\x03\x04")
    assert "search.npz is damaged" in command("report o")[2]


@pytest.mark.parametrize("resume", ["", "--resume"])
def test_a_search_stays_out_of_the_folder_of_a_sweep(resume, command, no_report):
    compare("ftl", **TINY, out="o")
    code, _, error = command(f"{ATTACK} --out o {resume}")
    assert (code, "Choose another folder" in error, "resume" in error) == (2, True, False)


class InRound5(PolyExp):
    batched = True

    def _step(self, estimate):
        if self.t == 5:
            sys.exit()


def at_once(env):
    sys.exit()


@pytest.mark.parametrize("quitter", [InRound5, at_once])
def test_an_agent_that_exits_fails_alone(quitter, tmp_path, no_report):
    agents = {"quitter": quitter, "ftl": "ftl"}
    with pytest.warns(Notice, match="(?s)quitter.*failed.*SystemExit"):
        results = compare(agents, **TINY, out=tmp_path)
    with pytest.warns(Notice, match="(?s)quitter.*failed.*SystemExit"):
        found = attack(agents, **SEARCH)
    assert results.summary().agent.tolist() == found.summary().agent.tolist() == ["ftl"]


def test_a_module_that_exits_is_no_success(command, project):
    (project / "quits.py").write_text("import sys\nsys.exit()\n")
    code, _, error = command("bench --agent quits:Mine")
    assert (code, "quits.py calls sys.exit() in line 2" in error) == (2, True)
