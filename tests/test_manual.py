"""The examples and the manual's code run, and the manual covers the public interface."""

import importlib
import importlib.util
import inspect
import re
import shlex

import pytest
import typer

from agents.benchmark import attack, suite
from agents.benchmark.cli import app
from agents.core.specs.registry import AGENTS
from hypercube_env import __version__
from hypercube_env.adversaries import ADVERSARIES
from hypercube_env.game import FEEDBACKS
from tests.helpers import ROOT
from tests.scripts import on_one_worker, run_script

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC_MODULES = [
    *("hypercube_env", "hypercube_env.wrappers", "hypercube_env.wrappers.vector"),
    *("hypercube_env.multiagent", "agents", "agents.sb3", "agents.benchmark"),
]
COMMANDS = typer.main.get_command(app).commands


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


SCRIPTS = {path.name: path.read_text("utf-8") for path in sorted(ROOT.glob("examples/*.py"))}
OF_RESULTS = SCRIPTS.pop("score_and_worst_case.py")  # it needs the folders of two commands
del SCRIPTS["tune_against_peers.py"]  # it needs the extra clients, and runs in their tests
SCRIPTS |= {page.name: code for page in PAGES if (code := "\n".join(blocks(page, "python")))}
README = SCRIPTS.pop("README.md")


@on_one_worker
@pytest.mark.parametrize("name", SCRIPTS)
def test_code_runs_without_a_warning(name, tmp_path):
    needs = re.findall(
        r"^(?:from|import) (stable_baselines3|torch|networkx)\b", SCRIPTS[name], re.M
    )
    if not all(map(importlib.util.find_spec, needs)):
        pytest.skip("it needs an extra")
    # An example that takes its length as an argument also gets a short suite.
    short = "import agents.benchmark.scoring.run as run; run.HORIZON = 20\n"
    start = short if "sys.argv" in SCRIPTS[name] and "suite(" in SCRIPTS[name] else ""
    horizon = ["200"] if "sys.argv" in SCRIPTS[name] else []
    printed = run_script(start + SCRIPTS[name], tmp_path, *horizon)
    assert bool(printed) == ("print(" in SCRIPTS[name])


@on_one_worker
@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("import warnings; warnings.warn('Careful.')", "UserWarning"),
        ("import gymnasium; gymnasium.make('HypercubeOLO-v0')", "NameNotFound"),
    ],
)
def test_code_with_a_warning_or_a_missing_import_would_fail(code, error, tmp_path):
    with pytest.raises(AssertionError, match=error):
        run_script(code, tmp_path)


@on_one_worker
def test_the_readmes_blocks_print_what_their_comments_say(tmp_path):
    pytest.importorskip("stable_baselines3")
    said = re.findall(r"^print\(.*  # (.*)", README, re.M)
    printed = run_script(README, tmp_path).splitlines()
    assert len(said) == 2
    assert [line for line in printed if line in said] == said


def test_the_readmes_headline_scores_are_those_of_the_manual():
    readme = " ".join(PAGES[0].read_text("utf-8").split())
    board, tuning = (
        (ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("which-agent", "tuning")
    )
    for row in ("`tracker`", "`shield`", "shared policy"):
        scores = re.findall(rf"^\| {row} \| \**(0\.\d\d)", board, re.M)
        assert "scores {}, {} and {}".format(*scores) in readme
    scores = re.findall(r"^\| (?:Tuner|Nevergrad.*?|Optuna.*?) \| (0\.\d\d)", tuning, re.M)
    assert "Tuner scores {}, Nevergrad {} and Optuna's TPE {}".format(*scores) in readme


def test_the_citation_names_this_release():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize("module", PUBLIC_MODULES)
def test_each_public_name_has_an_example_and_describes_its_arguments(module):
    module = pytest.importorskip(module)
    for name in module.__all__:
        doc = (public := getattr(module, name)).__doc__
        is_only_received = name in ("Notice", "UnplayableError", "Findings", "Results", "Card")
        arguments = [] if is_only_received else inspect.signature(public).parameters
        assert ">>> " in doc, name
        assert [each for each in arguments if each[0] != "_" and each not in doc] == [], name


@on_one_worker
def test_the_picture_of_scores_and_worst_cases(tmp_path, monkeypatch):
    monkeypatch.setattr("agents.benchmark.scoring.run.HORIZON", 20)
    card = suite("uniform", seeds=2, scenarios="noisy", baselines=False, shield=True)
    found = attack("uniform", n=1, horizon=20, generations=1, runs=16, seeds=2, shield=True)
    for feedback in FEEDBACKS:
        (folder := tmp_path / feedback / "results").mkdir(parents=True)
        card.scores().to_csv(folder / "scores.csv")
        found.summary().to_csv(folder / "worst.csv")
    assert run_script(OF_RESULTS, tmp_path, str(tmp_path)).count("shield(of='uniform')") == 3
    assert (tmp_path / "worst_cases.png").exists()


def test_commands_parse():
    text = "".join(block for page in PAGES for block in blocks(page, "sh")).replace("\\\n", "")
    lines = re.findall(r"^hypercube-olo (.*)", text, re.M)
    assert lines
    for name, *words in (shlex.split(line, comments=True) for line in lines):
        COMMANDS[name].make_context(name, words)


def test_every_built_in_name_and_flag_is_covered():
    names = [*AGENTS.built_in, *ADVERSARIES.built_in]
    for command in COMMANDS.values():
        flags = (flag for each in command.params for flag in [*each.opts, *each.secondary_opts])
        names += [flag for flag in flags if flag.startswith("--")]
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in names if not re.search(f"`{name}[`( ]", manual)] == []


def test_the_page_of_names_lists_what_the_packages_export():
    pytest.importorskip("stable_baselines3"), pytest.importorskip("pettingzoo")
    sections = re.split(r"^## `(.*)`\n", (ROOT / "docs/names.md").read_text("utf-8"), flags=re.M)
    listed = {
        title: sorted(re.findall(r"\[`([\w-]+)`\]\(", text))
        for title, text in zip(sections[1::2], sections[2::2], strict=True)
    }
    exported = {name: sorted(importlib.import_module(name).__all__) for name in PUBLIC_MODULES}
    assert exported.pop("hypercube_env.wrappers.vector") == exported["hypercube_env.wrappers"]
    assert listed == exported | {"hypercube-olo": sorted(COMMANDS)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https:)(.+?)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]
