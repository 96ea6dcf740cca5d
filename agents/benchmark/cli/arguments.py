"""From the flags of ``bench`` to the agents and the adversaries that ``compare`` takes."""

import functools
from pathlib import Path
from typing import Any

DEFAULT_ADVERSARIES = ["stochastic", "anti-leader", "switching"]
FULL_AGENTS = ["blend", "uniform", "ftl", "polyexp", "minimax", "adahedge", "fixed-share"]
BANDIT_AGENTS = ["uniform", "polyexp", "tsallis", "thompson"]
AGENTS_WITH_K = {
    "full": ["blend", "uniform", "ftl", "polyexp", "ftrl"],
    "semi-bandit": ["uniform", "polyexp", "hybrid", "comb-ucb", "thompson"],
    "bandit": ["uniform", "thompson"],
}


def adversaries_from(adversaries: list[str], tables: list[str], options: dict[str, Any]) -> Any:
    given = {name: value for name, value in options.items() if value is not None}
    if given and not tables:
        raise ValueError(f"--{next(iter(given))} describes a table. Name one with --table.")
    if not tables:
        return adversaries or DEFAULT_ADVERSARIES
    replays = [("replay", {"source": table, **given}) for table in tables]
    return dict(zip([*adversaries, *_labels(tables)], [*adversaries, *replays], strict=True))


def default_agents(feedback: list[str], k: list[int] | None) -> list[str]:
    choices = AGENTS_WITH_K if k else {"full": FULL_AGENTS}
    lists = [choices.get(each, BANDIT_AGENTS) for each in feedback]
    return list(dict.fromkeys(name for names in lists for name in names))


def with_models(agents: list[str], models: list[str], statistics: list[str]) -> Any:
    if statistics and len(statistics) != len(models):
        raise ValueError("Give one --normalize for each --model, in the same order.")
    if not models:
        return agents
    from agents.sb3 import SB3Agent

    files: list[Any] = [each.lower() != "none" and each for each in statistics]
    trained = [
        functools.partial(SB3Agent.from_model, model, normalize=normalize)
        for model, normalize in zip(models, files or [None] * len(models), strict=True)
    ]
    return dict(zip([*agents, *_labels(models)], [*agents, *trained], strict=True))


def _labels(paths: list[str]) -> list[str]:
    names = [Path(path).name for path in paths]
    return names if len(set(names)) == len(names) else paths
