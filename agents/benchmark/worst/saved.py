"""A finished search in its folder, so that a stop during the measurement does not lose it."""

import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agents.benchmark.files import write_atomically
from agents.benchmark.sweep.store import MANIFEST, load_results, open_store
from agents.benchmark.worst.findings import Finding, Findings
from hypercube_env.arrays import Floats

SEARCH = "search.npz"


class Searched(NamedTuple):
    """By the agents' labels: each search's sequence, each agent's worst of those, and errors."""

    sequences: dict[str, Floats]
    findings: dict[str, Finding]
    failures: dict[str, str]


def save_search(folder: Path, settings: dict[str, str], searched: Searched) -> None:
    facts = {
        "settings": settings,
        "labels": list(searched.sequences),
        "sources": {label: each.source for label, each in searched.findings.items()},
        "failures": searched.failures,
    }
    np.savez_compressed(
        file := io.BytesIO(),
        facts=json.dumps(facts),
        sequences=list(searched.sequences.values()),
        choices=[each.choices for each in searched.findings.values()],
    )
    write_atomically(folder / SEARCH, file.getvalue(), "run the search again")


def has_search(folder: Path) -> bool:
    return (folder / SEARCH).exists()


def earlier_search(folder: Path, settings: dict[str, str], resume: bool) -> Searched | None:
    """The search to go on from. A folder that is taken is refused now, and not after a search."""
    if not has_search(folder):
        with open_store(folder, resume=False, can_resume=False):
            return None
    if not resume:
        raise ValueError(
            f"{folder} already holds results ({SEARCH}). Pass --resume (resume=True) to go on "
            "from that search, or choose another folder."
        )
    stored, searched = _read(folder)
    for name, now in settings.items():
        if stored.get(name) != now:
            raise ValueError(
                f"Cannot resume {folder}: {name} was {stored.get(name)}, and is now {now}. Ask for "
                "the same search, or choose another folder."
            )
    return searched


def load_findings(folder: Path) -> Findings:
    if not (folder / MANIFEST).exists():
        raise ValueError(f"The search in {folder} is not measured yet. Repeat it with --resume.")
    _, searched = _read(folder)
    return Findings(searched.findings, load_results(folder), searched.failures)


def _read(folder: Path) -> tuple[dict[str, str], Searched]:
    try:
        with np.load(io.BytesIO((folder / SEARCH).read_bytes())) as arrays:
            facts = json.loads(arrays["facts"].item())
            sequences = dict(zip(facts["labels"], arrays["sequences"], strict=True))
            choices = dict(zip(facts["sources"], arrays["choices"], strict=True))
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(
            f"{folder / SEARCH} is damaged ({error!r}). Restore it from a copy."
        ) from error
    findings = {
        label: Finding(source, sequences[source], choices[label])
        for label, source in facts["sources"].items()
    }
    return facts["settings"], Searched(sequences, findings, facts["failures"])
