"""From the command's flags to the arguments of ``compare``, ``suite`` and ``attack``."""

import functools
import importlib
import itertools
import sys
from pathlib import Path
from typing import Any

import typer

from agents.benchmark.cli.flags import TABLE_OPTIONS
from agents.benchmark.formatting import shell_line
from agents.benchmark.scoring.run import game_in
from agents.benchmark.scoring.scenarios import SCENARIOS
from agents.benchmark.sweep.store import Store
from hypercube_env.adversaries import make_adversary
from hypercube_env.adversaries.objective import Objective
from hypercube_env.game import Fields, Game, UnplayableError, game_from
from hypercube_env.messages import collected_warnings

DEFAULT_ADVERSARIES = ["stochastic", "anti-leader", "switching"]
FULL_AGENTS = [
    "tracker",
    "blend",
    "uniform",
    "ftl",
    "polyexp",
    "minimax",
    "adahedge",
    "fixed-share",
]
BANDIT_AGENTS = ["tracker", "uniform", "polyexp", "tsallis", "thompson"]
OBJECTIVE_AGENTS = ["tuner", "tracker", "uniform", "thompson"]
AGENTS_WITH_K = {
    "full": ["tracker", "blend", "uniform", "ftl", "polyexp", "ftrl"],
    "semi-bandit": ["tracker", "uniform", "polyexp", "hybrid", "comb-ucb", "thompson"],
    "bandit": ["tracker", "uniform", "thompson"],
}
AGENTS_ON_A_SET = AGENTS_WITH_K | {
    "full": ["tracker", "blend", "uniform", "ftl", "polyexp", "ftpl"],
    "semi-bandit": ["tracker", "uniform", "polyexp", "ftpl", "comb-ucb", "thompson"],
}


def table_options(context: typer.Context) -> dict[str, object]:
    """Those that were given. The parser has a tuple for a flag that can be repeated."""
    values = {name: each for name, each in context.params.items() if name in TABLE_OPTIONS}
    given = {name: each for name, each in values.items() if each not in (None, (), [])}
    return {name: list(each) if isinstance(each, tuple) else each for name, each in given.items()}


def adversaries_from(adversaries: list[str], tables: list[str], given: dict[str, object]) -> Any:
    if given and not tables:
        raise ValueError(
            f"--{next(iter(given))} describes a table. Name one with --table. For a table of "
            'configurations, put it in the spec: --adversary "measured(..., columns=[...])".'
        )
    if not tables:
        return adversaries
    replays = [("replay", {"source": table, **given}) for table in tables]
    return dict(zip([*adversaries, *_labels(tables)], [*adversaries, *replays], strict=True))


def default_adversaries(games: dict[str, Any], resumed: Path | None) -> list[str]:
    """``anti-leader`` gives all items one loss, which is no game if all subsets have one size."""
    if resumed and (store := Store(resumed.expanduser())).begun:
        plays = "anti-leader" in store.read_manifest().grid()["adversary"]
    else:
        sets = itertools.product(games["n"] or [None], games["decision_set"] or [])
        plays = not (games["k"] or any(_has_one_size(*each) for each in sets))
    return [name for name in DEFAULT_ADVERSARIES if plays or name != "anti-leader"]


def _has_one_size(n: int | None, decision_set: str) -> bool:
    return game_from({"n": n, "decision_set": decision_set}).subsets.size is not None


def default_agents(games: Fields, adversaries: list[str], has_tables: bool) -> list[str]:
    """Those for each kind of game that will be played."""
    with collected_warnings():  # the plan builds them again, and shows them
        on_totals = [isinstance(make_adversary(each), Objective) for each in adversaries]
    lists = [OBJECTIVE_AGENTS] if any(on_totals) else []
    if has_tables or not (on_totals and all(on_totals)):
        choices = AGENTS_WITH_K if games["k"] else {"full": FULL_AGENTS}
        choices = AGENTS_ON_A_SET if games["decision_set"] else choices
        lists += [choices.get(each, BANDIT_AGENTS) for each in games["feedback"] or ["full"]]
    return list(dict.fromkeys(name for names in lists for name in names))


def trained_models(
    paths: list[str], statistics: list[str], batched: bool, greedy: bool = False
) -> dict[str, Any]:
    if greedy and not paths:
        raise ValueError("--deterministic says how a model plays. Name one with --model.")
    if statistics and len(statistics) != len(paths):
        raise ValueError("Give one --normalize for each --model, in the same order.")
    if not paths:
        return {}
    from agents.sb3 import SB3Agent

    options: dict[str, Any] = {"batched": batched} | ({"deterministic": True} if greedy else {})
    files: list[Any] = [each.lower() != "none" and each for each in statistics]
    return {
        label: functools.partial(SB3Agent.from_model, path, normalize=normalize, **options)
        for label, path, normalize in zip(
            _labels(paths), paths, files or [None] * len(paths), strict=True
        )
    }


def with_models(agents: list[str], models: dict[str, Any]) -> Any:
    return {name: name for name in agents} | models if models else agents


def scenarios_for(models: dict[str, Any], feedback: str) -> list[str]:
    """The suite's scenarios that all the models can play, as each was trained for one n."""
    games = {name: game_in(name, feedback) for name in SCENARIOS}
    refusals: dict[Game, str] = {}
    for game, (label, build) in itertools.product(dict.fromkeys(games.values()), models.items()):
        try:
            with collected_warnings():  # the plan builds the model again, and shows them
                build(game)
        except UnplayableError as refusal:
            refusals.setdefault(game, f"{label} cannot play {game}. {refusal}")
    if not (names := [name for name, game in games.items() if game not in refusals]):
        raise ValueError(f"{next(iter(refusals.values()))} The suite takes --feedback.")
    return names


def command_line(context: typer.Context) -> str:
    return shell_line(["hypercube-olo", *(word for word in context.obj if word != "--resume")])


def load_modules(modules: list[str] | None) -> None:
    # Last on the path, so that a folder called agents in the user's project cannot hide ours.
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    for module in modules or []:
        try:
            importlib.import_module(module.removesuffix(".py"))
        except Exception as error:
            raise ValueError(f"Cannot import {module!r}: {error!r}.") from error


def _labels(paths: list[str]) -> list[str]:
    names = [Path(path).name for path in paths]
    return names if len(set(names)) == len(names) else paths
