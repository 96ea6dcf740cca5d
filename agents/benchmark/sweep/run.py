"""Runs a grid through the loop."""

import os
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack, closing
from typing import SupportsIndex

from agents.benchmark.analysis.records import Failure, Piece
from agents.benchmark.analysis.regrets import RegretBoard
from agents.benchmark.measures import MeasureName
from agents.benchmark.results import Results, board_of
from agents.benchmark.sweep.cluster import connect, run_on_cluster
from agents.benchmark.sweep.execution import Execution, Progress
from agents.benchmark.sweep.grid import Plan, make_plan
from agents.benchmark.sweep.resume import begin_or_resume
from agents.benchmark.sweep.store import open_store
from agents.benchmark.sweep.tasks import missing_tasks
from agents.benchmark.sweep.workers import check_portable, run_here, run_on_cores
from agents.core.specs.labels import AgentSpec, Axis, Specs
from hypercube_env.adversaries import AdversarySpec
from hypercube_env.game import Domain, Feedback, named_fields
from hypercube_env.messages import notify
from hypercube_env.subsets import SetSpec


def compare(
    agents: Specs[AgentSpec],
    adversaries: Specs[AdversarySpec] = "stochastic",
    *,
    n: Axis[SupportsIndex] = None,
    horizon: Axis[SupportsIndex] = None,
    domain: Axis[Domain] = "binary",
    feedback: Axis[Feedback] = None,
    seeds: int = 32,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    measure: MeasureName = "sampled",
    k: Axis[SupportsIndex] = None,
    loss_range: Axis[Iterable[float]] = None,
    decision_set: Axis[SetSpec] = None,
    delay: Axis[SupportsIndex] = None,
    switch_cost: Axis[float] = None,
) -> Results:
    """Play every agent against every adversary, in every game, on the same seeds.

    Each such combination is a cell. A cell that cannot be played is skipped, and one that raises
    an error fails alone. Both draw a warning.

    Each argument that describes the game is as in ``gym.make``. It takes one value, or a list of
    values for the grid.

    Args:
        agents: One agent or a list of them. An agent is a spec such as ``"polyexp(eta=0.1)"`` or
            ``"module:attr"``, a class, an instance, or a function from an environment to an
            agent. It may come in a pair with its options, as in ``(PolyExp, {"eta": 0.1})``.
            Results label each agent as it was typed. To choose the labels, pass a dict.
            A function may build its agent behind wrappers, as ``lambda env: Mine(History(env))``
            does. The agent then plays behind those wrappers.
        adversaries: Any adversaries that ``gym.make`` takes. Lists, pairs and dicts work as for
            agents, as in ``{"stocks": ("replay", {"source": frame, "kind": "prices"})}``.
        n: The number of items. It is 8, unless the adversary or the decision set has its own.
        horizon: The number of rounds. It is 1,000, unless the adversary has its own.
        domain: "binary" or "signed".
        feedback: "full", "semi-bandit" or "bandit". It is "full", unless the adversary has its own.
        seeds: The number of runs in each cell, up to 1,000,000.
        seed: Picks the runs. Run i has the seed ``seed * 1_000_000 + i``, so two values share no
            runs.
        workers: The number of processes. -1 uses every core. Each sweep starts new workers, which
            load modules from the disk. If you have edited a module since your process loaded it,
            the cells that use it fail, and say why.
        scheduler: The address of a Dask scheduler, to run on a cluster instead.
        out: A folder for the results and the report. Without it, nothing is written.
        resume: Whether to play only what ``out`` lacks. The grid and the seeds may have grown.
        measure: Which regret: "sampled", "expected", "pseudo" or "dynamic".
        k: The number of items in every subset. By default, a subset may have any size.
        loss_range: The pair of the least and the largest loss.
        decision_set: Which subsets are legal, such as ``"at-most(k=3)"``.
        delay: The number of rounds by which feedback is late.
        switch_cost: The cost of each bit that differs from the round before.

    Returns:
        The ``Results`` of all cells.

    >>> results = compare(["polyexp", "ftl"], "anti-leader", n=4, horizon=100, seeds=8)
    >>> (results.summary().regret_mean < 100).tolist()
    [True, False]
    """
    games = named_fields(
        n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost
    )
    how = Execution(workers, scheduler, out, resume)
    results = run_plan(make_plan(agents, adversaries, games, seeds, seed, measure), how)
    warn_of_skips_and_failures(board_of(results))
    if how.folder:
        from agents.benchmark.report import write_report

        write_report(board_of(results), how.folder)
    return results


def warn_of_skips_and_failures(board: RegretBoard) -> None:
    """Warn of skipped and failed cells, and repeat the warnings that came up during play."""
    for note in board.skip_notes():
        notify(note)
    late = [
        f"{score.cell.agent}: {text}"
        for score in board.scores
        for text in score.warnings
        if text not in score.cell.warnings
    ]
    for message in dict.fromkeys(late):
        notify(message)
    for cell, traceback in board.failures:
        notify(f"{cell} failed, and is left out.\n{traceback}")


def run_plan(plan: Plan, how: Execution, progress: Progress = lambda done, total: None) -> Results:
    how.check()
    if how.is_parallel:
        check_portable(plan)

    with ExitStack() as stack:
        client = stack.enter_context(connect(how.scheduler)) if how.scheduler else None
        store = stack.enter_context(open_store(how.folder, how.resume)) if how.folder else None
        plan, pieces = begin_or_resume(store, plan) if store else (plan, [])
        manifest = plan.manifest
        done = {(piece.cell, int(seed)) for piece in pieces for seed in piece.seeds}
        finished = Counter(cell for cell, _ in done)
        failures: dict[int, Failure] = {}

        def settle(cell: int) -> None:
            # An earlier failure stands until all runs are in, or the rest would show as a mean.
            if store and finished[cell] == manifest.seeds:
                store.forget_failure(cell)

        for cell in finished:
            settle(cell)

        # Lazily, so that a cell's failure spares the rest of its runs.
        tasks = (task for task in missing_tasks(plan, done) if task.cell not in failures)
        if client:
            outcomes = run_on_cluster(tasks, client)
        else:
            outcomes = run_on_cores(tasks, int(how.workers)) if how.is_parallel else run_here(tasks)

        total = len(plan.jobs) * manifest.seeds
        progress(finished.total(), total)
        for outcome in stack.enter_context(closing(outcomes)):
            if store:
                store.write(outcome)
            if isinstance(outcome, Piece):
                pieces.append(outcome)
                finished[outcome.cell] += len(outcome.seeds)
                settle(outcome.cell)
            else:
                failures[outcome.cell] = outcome
            progress(finished.total(), total)
    return Results(manifest, pieces, list(failures.values()))
