import hashlib
import re

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest

from agents import FTL, Exp2
from agents.benchmark import load_results, suite
from agents.benchmark.scoring import run
from agents.benchmark.scoring.scenarios import VERSION
from hypercube_env.env import env_for
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import games_played


@pytest.fixture
def short(monkeypatch):
    monkeypatch.setattr(run, "HORIZON", 30)


def test_version_1_never_changes():
    """If this fails, make a new version: published scores rest on this one."""
    plan, checksum = run.suite_plan((), "full", 1, 0, baselines=False), hashlib.sha256()
    for job in plan.jobs.values():
        env = env_for(job.problem.game, job.adversary)
        env.reset(seed=0)
        actions = np.tri(7, job.problem.game.n, dtype=np.int8)
        losses = [env.step(actions[t % 7])[0] for t in range(job.problem.game.horizon)]
        checksum.update(f"{job.problem.adversary}{job.problem.game}{job.measure}".encode())
        checksum.update(np.round(losses, 4).tobytes())
    assert (VERSION, checksum.hexdigest()[:16]) == (1, "0c449d6fc9fa7f5e")


def test_the_built_in_learners_play_beside_the_users():
    plan = run.suite_plan({"mine": "ftl", "polyexp": "polyexp"}, "full", 1, 0, baselines=True)
    agents = plan.manifest.grid()["agent"]
    assert agents[:5] == ["mine", "polyexp", "uniform", "ftl", "minimax"]
    assert not {"exp2", "omd", "ftrl", "ftpl", "tsallis", "ppo"} & set(agents)


def test_a_score_is_the_share_of_uniform_plays_regret_that_is_saved(short):
    card = suite(FTL, seeds=3, baselines=False)
    runs = card.results.runs().pivot(index=["adversary", "seed"], columns="agent", values="regret")
    by_run = 1 - runs.FTL / runs.uniform
    scores = card.scores().set_index(["agent", "scenario"])
    assert list(card.scores()) == ["agent", "scenario", "score", "ci_low", "ci_high"]
    for scenario, mean in by_run.groupby("adversary").mean().items():
        assert scores.score["FTL", scenario] == pytest.approx(mean)
    overall = by_run.groupby("seed").mean()
    half = 4.302653 * overall.sem()
    assert scores.loc["FTL", "overall"].tolist() == pytest.approx(
        overall.mean() + [0, -1, 1] * np.array(half)
    )
    assert scores.score["FTL", "quiet"] == pytest.approx(
        29 / 30
    )  # it errs in the first round alone
    assert scores.loc["uniform"].abs().max().max() == 0


def test_an_agent_that_misses_a_scenario_has_no_overall_score(short):
    def narrow(env):
        return (Exp2 if env.unwrapped.game.n > 16 else FTL)(env)

    with pytest.warns(Notice, match="Skipped"):
        card = suite(narrow, seeds=2, baselines=False)
    scores = card.scores().set_index(["agent", "scenario"]).score["narrow"]
    assert scores.index[scores.isna()].tolist() == ["overall", "wide"]
    assert "Skipped narrow" in repr(card)


def test_a_users_agent_called_uniform_is_not_the_yardstick(short):
    scores = suite({"uniform": FTL}, seeds=2, baselines=False).scores()
    quiet = scores[scores.scenario == "quiet"].set_index("agent").score
    assert quiet.to_dict() == pytest.approx({"uniform": 29 / 30, "uniform (built in)": 0})


def test_the_command_prints_writes_and_grows(short, command, project, monkeypatch):
    monkeypatch.setattr("agents.benchmark.scoring.page.write_report", lambda board, folder: None)
    line = "suite --no-baselines --seeds 2 --feedback bandit --agent guests:Coin"
    code, printed, _ = command(line)
    assert code == 0
    assert "overall" in printed
    assert "guests:" in (project / "results/suite-bandit.html").read_text("utf-8")
    assert command(line, "--out", "o")[0] == 0
    assert command(line, "--out", "o", "--resume", "--agent", "tsallis")[0] == 0
    assert set(pd.read_csv("o/scores.csv").agent) == {"guests:Coin", "tsallis", "uniform"}
    assert set(load_results("o").summary().measure) == {"dynamic"}


@pytest.mark.parametrize("feedback", ["full", "semi-bandit", "bandit"])
def test_every_built_in_learner_plays_in_batches(monkeypatch, feedback):
    monkeypatch.setattr(run, "SCENARIOS", {"reactive": run.SCENARIOS["reactive"]})
    plan = run.suite_plan((), feedback, 16, 0, baselines=True)
    assert [plan.manifest.cells[at].agent for at, job in plan.jobs.items() if not job.batched] == []


def test_an_overall_score_of_fewer_scenarios_says_so_in_every_view(monkeypatch, command, project):
    monkeypatch.setattr(run, "HORIZON", 30)
    whole = suite(["ftl"], seeds=2, baselines=False).scores().set_index(["agent", "scenario"]).score
    card = suite(["ftl"], seeds=2, baselines=False, scenarios=["switching", "noisy"])
    scores = card.scores().query("agent == 'ftl'")
    assert scores.scenario.tolist() == ["overall", "noisy", "switching"]
    assert scores.score.iloc[0] == pytest.approx(whole["ftl"][["noisy", "switching"]].mean())
    assert set(scores.scenarios) == {"2 of 11"}
    printed = command("suite --no-baselines --seeds 1 --scenario noisy --scenario switching")[1]
    page = (project / "results/suite-full.html").read_text("utf-8")
    ticks = [label.get_text() for label in card.plot().axes[0].get_xticklabels()]
    for view in (repr(card), printed, page, ticks):
        assert "overall (2 of 11)" in view
    assert "leave out faint, quiet" in printed
    with pytest.raises(ValueError, match="Did you mean 'noisy'"):
        suite(scenarios="noisey")


def test_a_saved_model_plays_the_scenarios_that_it_fits_in_batches(monkeypatch, command, project):
    sb3 = pytest.importorskip("stable_baselines3")
    monkeypatch.setattr(run, "HORIZON", 4)
    for n in (16, 3):
        sb3.PPO("MlpPolicy", gym.make("HypercubeOLO-MultiDiscrete-v0", n=n)).save(f"{n}.zip")
    with games_played() as games:
        code, printed, _ = command("suite --no-baselines --seeds 2 --model 16.zip")
    assert code == 0
    assert [seeds for *_, seeds in games] == [[0, 1]] * 20
    assert re.search(r"overall \(10 of 11\)( +-?\d\.\d\d.*){2}", printed)
    assert "3.zip cannot play Game(n=16" in command("suite --model 3.zip")[2]


def test_a_piped_suite_shows_that_it_is_working(monkeypatch, command, project):
    monkeypatch.setattr(run, "HORIZON", 3)
    _, printed, errors = command("suite --no-baselines --seeds 2")
    lines = errors.splitlines()
    assert (lines[0], lines[-1], len(lines)) == (
        "Played 0 of 22 runs.",
        "Played 22 of 22 runs.",
        11,
    )
    assert "Played" not in printed
