"""Each line that a page prints is run, and gives the page's numbers."""

import functools
import html
import importlib
import json
import re
import shlex
from pathlib import Path

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest

from agents import FTL, PolyExp
from agents.benchmark import attack, compare, load_results, suite, vary
from agents.benchmark.sweep.run import run_plan
from agents.core.specs.registry import AGENTS
from hypercube_env import Game, Paths
from hypercube_env.adversaries import ADVERSARIES
from tests.benchmark.sweeps import TINY, regrets

SEARCH = {"horizon": 12, "generations": 1, "runs": 16, "seeds": 3, "seed": 2}
FLAGS = "--horizon 12 --generations 1 --runs 16 --seeds 3 --seed 2"
PATHS = Paths(["sa", "at", "st"], "s", "t")


@pytest.fixture(autouse=True)
def few_figures(monkeypatch):
    monkeypatch.setattr("agents.benchmark.report.for_print", lambda board: {})
    monkeypatch.setattr("agents.benchmark.scoring.run.HORIZON", 12)


@pytest.fixture
def guests(project, monkeypatch):
    monkeypatch.syspath_prepend(project)
    for registry in (AGENTS, ADVERSARIES):
        monkeypatch.setattr(registry, "added", {})
    return importlib.import_module("guests")


@pytest.fixture
def run(command, monkeypatch):
    """Runs a snippet with only the given variables, and returns the results of its sweep."""

    def spy(*arguments):
        sweeps.append(run_plan(*arguments))
        return sweeps[-1]

    def run_snippet(text, **given):
        if text.startswith("hypercube-olo"):
            assert command("", *shlex.split(text)[1:])[0] == 0
        else:
            exec(text, given)
        return sweeps.pop()

    sweeps = []
    for module in ("cli.bench", "sweep.run", "scoring.run", "worst.run"):
        monkeypatch.setattr(f"agents.benchmark.{module}.run_plan", spy)
    return run_snippet


def snippets(page):
    found = re.findall('<pre class="snippet">(.*?)</pre>', Path(page).read_text("utf-8"), re.S)
    return list(map(html.unescape, found))


def text_of(page):
    return html.unescape(re.sub("<.*?>", "", Path(page).read_text("utf-8")))


@pytest.mark.parametrize(
    ("line", "page"),
    [
        ("bench --agent 'polyexp(eta=1)' --adversary steady --horizon 12 --out 'o p'", "report"),
        (
            "bench --import guests --agent coin --adversary copycat --horizon 9 '--out=o p'",
            "report",
        ),
        ("suite --agent ftl --no-baselines --scenario noisy --out 'o p/' --resume", "suite"),
    ],
)
def test_a_command(line, page, run, guests):
    first = run(f"hypercube-olo {line}")
    (again,) = snippets(f"o p/{page}.html")
    assert regrets(run(again)) == regrets(first)


def test_compare_with_labels_classes_and_functions(run, guests):
    agents = {
        "polyexp": "polyexp(eta=1)",
        "class": guests.Coin,
        "partial": functools.partial(PolyExp, eta=np.float32(0.3)),
        "pair": vary("polyexp", eta=np.array([2.0]))[0],
        "registered": "coin",
    }
    games = {"n": range(3, 4), "domain": ["binary", "signed"], "loss_range": (-1, 1)}
    first = compare(agents, {"steady": guests.copycat}, **TINY | games, seed=4, out="o")
    (again,) = snippets("o/report.html")
    assert run(again).runs().equals(first.runs())
    page = text_of("o/report.html")
    assert "polyexpthe agent polyexp(eta=1)" in page
    assert "steadythe adversary copycat" in page
    assert "registers the agent 'coin'" in page


def test_what_no_text_can_stand_for_is_asked_for(run):
    table, build = pd.DataFrame(np.eye(3) - 0.5), lambda env: FTL(env)
    losses = {"mine": ("replay", {"source": table})}
    first = compare({"ftl": build}, losses, decision_set=PATHS, seeds=2, out="o")
    (again,) = snippets("o/report.html")
    with pytest.raises(NameError, match="given_1"):
        run(again)
    assert regrets(run(again, given_1=build, given_2=table, given_3=PATHS)) == regrets(first)
    page = text_of("o/report.html")
    assert "given_1 to the <lambda> that was given for 'ftl'" in page
    assert "given_2 to the DataFrame that was given as source= for 'mine'" in page
    assert f"given_3 to the {PATHS} that was given as decision_set" in page


def test_suite(run):
    options = {"seeds": 2, "seed": 1, "baselines": False, "scenarios": "noisy", "shield": True}
    card = suite({"polyexp": "polyexp(eta=1)"}, feedback="semi-bandit", **options, out="o")
    for page in ("o/suite.html", "o/report.html"):
        assert regrets(run(*snippets(page))) == regrets(card.results)
        assert "the agent polyexp(eta=1)" in text_of(page)


def check_attack(run, commands, needed=None):
    """``commands`` says which of the replays are commands. The others are Python."""
    *replays, again = snippets("o/attack.html")
    given = {} if needed is None else {"given_1": needed}
    assert [text.startswith("hypercube-olo") for text in replays] == commands
    replayed = [run(text, **given).summary().regret_mean.item() for text in replays]
    assert replayed == pytest.approx(pd.read_csv("o/worst.csv").regret_mean.tolist(), 1e-12)
    assert regrets(run(again, **given)) == regrets(load_results("o"))


def test_the_command_attack(run, guests):
    game = "--feedback bandit --domain signed --switch-cost 0.1 --n 1"
    run(f"hypercube-olo attack --import guests --agent coin --shield {game} {FLAGS} --out o")
    assert "--import guests" in snippets("o/attack.html")[0]
    check_attack(run, [True, True])


def test_attack_with_a_function_as_the_oracle(run, guests):
    agents = {"ftpl": ("ftpl", {"eta": 2}), "class": FTL, "partial": functools.partial(FTL)}
    attack(agents, n=4, decision_set=guests.cheapest_pair, **SEARCH, out="o")
    check_attack(run, [True, True, False])


def test_attack_on_paths(run):
    attack({"polyexp": "polyexp(eta=1)"}, decision_set=PATHS, **SEARCH, out="o")
    check_attack(run, [False], PATHS)


def test_attack_on_an_instance(run):
    attack(agent := PolyExp(Game(2, 12), eta=1), **SEARCH, out="o")
    check_attack(run, [False], agent)


def test_attack_on_a_saved_model_and_on_one_that_pretrains(run):
    sb3 = pytest.importorskip("stable_baselines3")
    sb3.A2C("MlpPolicy", gym.make("HypercubeOLO-v0", n=2, horizon=12), seed=0).save("m.zip")
    run(f"hypercube-olo attack --agent 'a2c(pretrain=60)' --model m.zip {FLAGS} --out o")
    check_attack(run, [False, False])


def test_an_older_store_says_that_its_line_has_labels(command):
    compare({"polyexp": "polyexp(eta=1)"}, **TINY, out="o")
    assert "earlier release" not in text_of("o/report.html")
    manifest = json.loads((path := Path("o/manifest.json")).read_text())
    for key in ("needs", "specs", "uniform", "replays"):
        del manifest[key]
    path.write_text(json.dumps(manifest))
    assert command("report o")[0] == 0
    assert "An earlier release wrote this line with labels" in text_of("o/report.html")
