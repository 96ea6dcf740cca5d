"""Fits a sweep to the folder that holds its beginning, and refuses one that is another sweep."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from agents.benchmark.analysis.records import Cell, Failure, Manifest, Piece, error_in
from agents.benchmark.sweep.grid import Job, Plan
from agents.benchmark.sweep.identity import identify
from agents.benchmark.sweep.store import Store
from agents.benchmark.sweep.tasks import run_task
from hypercube_env import __version__
from hypercube_env.legacy.results import as_labelled_now
from hypercube_env.messages import listing, notify

MOST_REPLAYS = 8


def begin_or_resume(store: Store, plan: Plan) -> tuple[Plan, list[Piece]]:
    """The plan with stored cells in their places and new ones last, and the finished runs."""
    cells = [
        replace(cell, identity=identify(plan.jobs[at])) if at in plan.jobs else cell
        for at, cell in enumerate(plan.manifest.cells)
    ]
    plan = Plan(replace(plan.manifest, cells=cells), plan.jobs)
    pieces: list[Piece] = []
    if store.begun:
        try:
            plan, pieces = _resume(store, store.read_manifest(), plan)
        except _AnotherSweepError as change:
            raise ValueError(
                f"Cannot resume {store.folder}: {change}, or choose another folder."
            ) from None
    store.write_manifest(plan.manifest)
    return plan, pieces


class _AnotherSweepError(Exception):
    pass


def _resume(store: Store, stored: Manifest, plan: Plan) -> tuple[Plan, list[Piece]]:
    order = _places(stored, plan.manifest)
    cells = [plan.manifest.cells[at] for at in order]
    jobs = {place: plan.jobs[at] for place, at in enumerate(order) if at in plan.jobs}
    pieces = defaultdict(list)
    for piece in store.read_pieces(stored, resuming=True):
        pieces[piece.cell].append(piece)

    failed = {failure.cell for failure in store.read_failures()}
    mended = []
    for at, finished in pieces.items():
        releases = _other_releases(stored.versions, *(piece.versions for piece in finished))
        checked = _to_replay(finished, plan.manifest.seeds)
        if change := _change(stored.cells[at], cells[at], jobs.get(at), checked, bool(releases)):
            if at not in failed:
                raise _AnotherSweepError(f"for {cells[at]}, {change}. {_way_forward(releases)}")
            mended.append(at)
    for at in mended:  # what the faulty code finished must not be mixed with the new runs
        store.set_aside(at)
        del pieces[at]
    for at in failed - set(jobs):
        store.forget_failure(at)

    now = plan.manifest.versions
    if upgraded := [name for name, was in stored.versions.items() if now.get(name, was) != was]:
        notify(f"{store.folder} was begun with other versions of {listing(upgraded)}.")
    manifest = replace(plan.manifest, cells=cells, versions=stored.versions)
    return Plan(manifest, jobs), [piece for each in pieces.values() for piece in each]


def _places(stored: Manifest, asked: Manifest) -> list[int]:
    """The positions of the asked cells, in the order of the stored ones and then the rest."""
    places = {(cell.agent, cell.problem): at for at, cell in enumerate(asked.cells)}
    order = [places.get(as_labelled_now(cell, asked)) for cell in stored.cells]
    old, new = _settings(stored), _settings(asked)
    if None in order:
        was, now = stored.grid(), asked.grid()
        old |= {axis: was[axis] for axis in was if not set(was[axis]) <= set(now[axis])}
        new |= now
    if asked.seeds < stored.seeds:
        old["seeds"], new["seeds"] = stored.seeds, asked.seeds
    changes = [
        f"{k} was {old[k]}, and is now {new[k]}" for k in old if old[k] != new.get(k, old[k])
    ]
    if changes or None in order or len(set(order)) < len(order):
        change = "; ".join(changes) or "the grid lacks some of its cells"
        raise _AnotherSweepError(f"{change}. Ask for all that it holds")
    return list(dict.fromkeys(at for at in [*order, *places.values()] if at is not None))


def _settings(manifest: Manifest) -> dict[str, object]:
    tables = {
        f"the table {label!r}": f"sha256 {facts['sha256'][:16]} at scale {facts['scale']!r}"
        for label, facts in manifest.tables.items()
    }
    return {**tables, "seed": manifest.seed, "measure": manifest.measure}


def _other_releases(*versions: dict[str, str]) -> list[str]:
    return sorted({each.get("hypercube-olo", __version__) for each in versions} - {__version__})


def _way_forward(releases: list[str]) -> str:
    if not releases:
        return "Keep it as it was, and add the new one under another label or function name"
    return (
        f"The runs are from hypercube-olo {listing(releases)}, and this is {__version__}, which "
        "may have corrected an algorithm. load_results still opens them. To go on, install that "
        "release"
    )


def _to_replay(pieces: list[Piece], seeds: int) -> list[Piece]:
    """A few runs. But if new runs are to join those of another release, all of those.

    A correction may change only the rare runs that went wrong.
    """
    unfinished = sum(len(piece.seeds) for piece in pieces) < seeds
    if unfinished and (foreign := [each for each in pieces if _other_releases(each.versions)]):
        return foreign
    first = pieces[0]
    return [replace(first, seeds=first.seeds[:MOST_REPLAYS], curves=first.curves[:MOST_REPLAYS])]


def _change(
    old: Cell, new: Cell, job: Job | None, pieces: list[Piece], in_doubt: bool
) -> str | None:
    """How a cell with finished runs has changed. In doubt, ``pieces`` are played again."""
    if job is None:
        return f"runs are stored, but now it cannot be played ({new.skipped})"
    if old.identity and new.identity:
        if old.identity == new.identity and not in_doubt:
            return None
        now = new.identity.options
        for option, was in old.identity.options.items():
            if now.get(option, was) != was:
                return f"{option} was {was}, and is now {now[option]}"

    for piece in pieces:
        again = run_task(piece.cell, job, piece.seeds.tolist())
        if isinstance(again, Failure):
            return f"a stored run now fails with {error_in(again.traceback)}"
        if _same_runs(again, piece):
            continue
        if _same_runs(again, run_task(piece.cell, job, piece.seeds.tolist())):
            return "a stored run now plays otherwise, so an option or the code has changed"
        notify(f"{new} ignores its seed, so it is unknown whether it still is what was stored.")
        break
    return None


def _same_runs(piece: Piece, other: Piece | Failure) -> bool:
    return isinstance(other, Piece) and np.allclose(
        piece.curves, other.curves, rtol=1e-9, atol=1e-9
    )
