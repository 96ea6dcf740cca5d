"""From the agents to their worst sequences, and to an honest measurement of those."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from agents.benchmark.analysis.records import Snippet
from agents.benchmark.results import board_of
from agents.benchmark.sweep.execution import Execution, Progress
from agents.benchmark.sweep.grid import Plan, make_plan
from agents.benchmark.sweep.run import run_plan, warn_of_skips_and_failures
from agents.benchmark.sweep.snippets import python_snippet, spec_texts
from agents.benchmark.sweep.workers import check_portable
from agents.benchmark.worst.arena import Arena
from agents.benchmark.worst.findings import Finding, Findings, found_for
from agents.benchmark.worst.preparation import LEAST_RUNS, prototypes_for, require_room
from agents.benchmark.worst.replays import Measurement
from agents.benchmark.worst.saved import Searched, earlier_search, save_search
from agents.benchmark.worst.search import Search, sure_regrets
from agents.core.specs.labels import AgentSpec, Specs, labelled
from agents.core.specs.registry import with_shields
from hypercube_env.adversaries.replay import Replay
from hypercube_env.arrays import Floats
from hypercube_env.game import Domain, Feedback, Fields, Game, fields_of, game_from, named_fields
from hypercube_env.messages import collected_warnings, notify
from hypercube_env.options import integer
from hypercube_env.subsets import SetSpec

DEFAULT_N = 2
# The user is told how long a search will take, if it is longer than this.
LONG_SECONDS = 120


class AttackOptions(NamedTuple):
    """The arguments of ``attack`` that have these names."""

    generations: int
    runs: int
    seeds: int
    seed: int
    shield: bool


def attack(
    agents: Specs[AgentSpec],
    *,
    n: int | None = None,
    horizon: int = 1000,
    domain: Domain = "binary",
    feedback: Feedback = "full",
    k: int | None = None,
    loss_range: tuple[float, float] | None = None,
    decision_set: SetSpec | None = None,
    delay: int = 0,
    switch_cost: float = 0.0,
    generations: int = 20,
    runs: int = 512,
    seeds: int = 256,
    seed: int = 0,
    workers: int = 1,
    out: str | os.PathLike[str] | None = None,
    shield: bool = False,
    resume: bool = False,
) -> Findings:
    """Search for the fixed sequence of losses on which each agent has the most expected regret.

    The regret that it reports is measured on seeds that had no part in finding or choosing the
    sequence. It is a lower bound on the worst case, as the search may have missed a worse one.

    Args:
        agents: As in ``compare``. Each is a black box to the search.
        n: The number of items. It is 2, unless the decision set has its own.
        horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost: The rest of the
            game, as in ``compare``. A search has one game, so each takes one value.
        generations: How often the candidates of the genetic search breed.
        runs: The number of games in a generation.
        seeds: The number of games in the last measurement, for each agent and sequence.
        seed: Picks the search and the games.
        workers: The number of processes. -1 uses every core.
        out: A new folder for the sequences, the results and the report.
        shield: Whether each agent is also attacked behind the shield.
        resume: Whether to go on from the finished search in ``out``, if it has one. The agents,
            the game, ``generations``, ``runs`` and ``seed`` must be the same.

    Returns:
        The ``Findings``, with each agent's worst sequence and its regret there.

    >>> found = attack("ftl", n=1, horizon=100, generations=1, runs=64, seeds=2)
    >>> found.summary().regret_mean.round().item(), found.losses["ftl"].shape
    (50.0, (100, 1))
    """
    from agents.benchmark.screen import progress_bar

    asked = named_fields(
        n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost
    )
    options, how = (
        AttackOptions(generations, runs, seeds, seed, shield),
        Execution(workers, out=out, resume=resume),
    )
    with progress_bar("runs") as progress:
        found = run_attack(agents, asked, options, how, progress)
    warn_of_skips_and_failures(board_of(found.results))
    for label, text in found.failures.items():
        notify(f"{label} failed in the search, and is left out.\n{text}")
    return found


def run_attack(
    agents: Specs[AgentSpec],
    asked: Fields,
    options: AttackOptions,
    how: Execution,
    progress: Progress,
    command: str = "",
    imports: Sequence[str] = (),
) -> Findings:
    from agents.benchmark.worst.page import table_names, write_page, write_sequences

    game, (generations, runs, seeds, seed, shield) = game_from(asked, DEFAULT_N), options
    generations, runs = integer("generations", generations), integer("runs", runs, LEAST_RUNS)
    how.check()
    given = dict(labelled("agent", agents))
    specs = with_shields(given) if shield else given
    require_room(game, runs, len(specs))
    fields = {name: [value] for name, value in fields_of(game).items()}
    with collected_warnings():  # they come up again in the measurement
        check = make_plan(specs, "stochastic", fields, seeds, seed)
    if how.is_parallel:
        check_portable(check)
    settings, folder = _settings(specs, game, options), how.folder
    searched = earlier_search(folder, settings, how.resume) if folder else None
    prototypes, built_once, failures = prototypes_for(check, game, runs)

    searches = {label: Search(game, generations, runs, seed) for label in prototypes}
    each_agent = Search(game, generations, runs, seed).planned_runs() + runs + len(searches) * seeds
    clock = _Clock(each_agent, len(prototypes), how.workers, progress)
    if searched is None:
        searched = _search(Arena(prototypes, how.workers, clock.hear), searches, runs, failures)
        if folder:
            save_search(folder, settings, searched)

    tables = {found_for(label): _replay(each) for label, each in searched.sequences.items()}
    players = {
        label: built_once.get(label, spec)
        for label, spec in specs.items()
        if label not in searched.failures
    }
    start = (
        Snippet(command)
        if command
        else python_snippet("attack", given, **asked, **options._asdict())
    )
    plan = make_plan(players, tables, fields, seeds, seed, "expected")
    plan = plan.started_by(start, {"agent": specs})
    if folder:
        write_sequences(searched.findings, folder)
        measurement = Measurement(game, asked["decision_set"], seeds, seed, imports)
        replays = {
            label: measurement.snippet(label, specs[label], folder / name, label in built_once)
            for label, name in table_names(searched.findings).items()
        }
        plan = Plan(replace(plan.manifest, replays=replays), plan.jobs)
    results = run_plan(plan, how, clock.hear_of_measurement)
    found = Findings(searched.findings, results, searched.failures)
    if folder:
        write_page(found, folder)
    return found


def _settings(specs: dict[str, Any], game: Game, options: AttackOptions) -> dict[str, str]:
    """What a resume must ask for again."""
    search = {"generations": options.generations, "runs": options.runs, "seed": options.seed}
    agents = {label: label for label in specs} | spec_texts(specs)
    settings = {"the game": game, "the choice of agents": agents, **search}
    return {name: str(value) for name, value in settings.items()}


def _search(
    arena: Arena, searches: dict[str, Search], runs: int, failures: dict[str, str]
) -> Searched:
    sequences = arena.run({label: search.steps() for label, search in searches.items()})
    # One agent's sequence may be worse for another than that one's own.
    stacked = np.array(list(sequences.values()))
    outcomes = arena.play({label: searches[label].replay(stacked, runs) for label in sequences})
    failures = failures | arena.failures
    if not outcomes:
        raise ValueError(f"Every agent failed in the search.\n{next(iter(failures.values()))}")
    findings = {}
    for label, outcome in outcomes.items():
        at = int(sure_regrets(outcome.regrets).argmax())
        findings[label] = Finding(list(sequences)[at], stacked[at], outcome.choices[at].copy())
    return Searched(sequences, findings, failures)


def _replay(losses: Floats) -> Replay:
    """Without the reader's doubts about the table, which may look like prices by chance."""
    with collected_warnings():
        replay = Replay(losses)
    replay.warnings.clear()
    return replay


class _Clock:
    """Reports the progress, and says early if an agent will take long."""

    def __init__(self, runs_each: int, agents: int, workers: int, progress: Progress) -> None:
        self.runs_each, self.total, self.progress = runs_each, runs_each * agents, progress
        self.workers, self.done = workers, 0
        self.timed: set[str] = set()

    def hear(self, label: str, runs: int, seconds: float) -> None:
        from agents.benchmark.screen import say

        if label not in self.timed and (whole := seconds * self.runs_each / runs) > LONG_SECONDS:
            more_cores = " More workers= (--workers) share the work." if self.workers == 1 else ""
            say(
                f"{label} will take about {whole / 60:,.0f} minutes of one core. To shorten that, "
                f"lower runs= (--runs), generations= or seeds=.{more_cores}",
                stderr=True,
            )
        self.timed.add(label)
        self.done += runs
        self.progress(min(self.done, self.total - 1), self.total)

    def hear_of_measurement(self, done: int, total: int) -> None:
        searched = min(self.done, self.total - 1)
        self.progress(searched + (self.total - searched) * done // total, self.total)
