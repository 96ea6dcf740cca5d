"""Checks the claims of Putta and Shetty's paper by computation."""

from collections.abc import Callable
from pathlib import Path

from agents.benchmark.files import write_atomically
from agents.benchmark.paper import bandit_feedback, equivalence, full_feedback, other_sets
from agents.benchmark.paper.claim import Claim
from agents.benchmark.report.page import render
from agents.benchmark.report.style import own_style, to_bytes
from agents.benchmark.sweep.store import MANIFEST
from agents.benchmark.sweep.versions import library_versions

CHECKS = (
    equivalence.one_distribution,
    equivalence.signed_cube,
    full_feedback.upper_bound,
    full_feedback.root_n_factor,
    full_feedback.lower_bound,
    bandit_feedback.bandit_bound,
    bandit_feedback.bandit_lower_bound,
    full_feedback.running_time,
    other_sets.exactly_k,
    other_sets.decision_sets,
    other_sets.bandit_sets,
)


def reproduce(quick: bool, out: Path, progress: Callable[[int, int], None]) -> list[Claim]:
    """Run every check, and write the report."""
    if (out / MANIFEST).exists():
        raise ValueError(
            f"{out} holds a benchmark, whose report would be lost. Choose another --out."
        )
    out.mkdir(parents=True, exist_ok=True)
    claims: list[Claim] = []
    for done, check in enumerate(CHECKS):
        progress(done, len(CHECKS))
        try:
            with own_style():
                claims += check(quick)
        except Exception as error:  # a broken agent may well raise, and that is a verdict too
            claims.append(Claim(check.__name__.replace("_", " "), "it runs", repr(error), False))
    page = render(
        "paper.html",
        claims=claims,
        pictures=[(each.claim, to_bytes(each.figure, "svg")) for each in claims if each.figure],
        outcome=outcome(claims),
        quick=quick,
        versions=library_versions(),
    )
    write_atomically(out / "report.html", page.encode())
    return claims


def outcome(claims: list[Claim]) -> str:
    judged = [each.holds for each in claims if each.holds is not None]
    return f"{sum(judged)} of {len(judged)} claims hold."
