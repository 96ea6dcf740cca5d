"""A folder of results, which can be opened and resumed at any moment. See docs/store.md."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from agents.benchmark.analysis.records import (
    Cell,
    Failure,
    Identity,
    Manifest,
    Piece,
    Problem,
    Snippet,
)
from agents.benchmark.files import write_atomically
from agents.benchmark.measures import MEASURES
from agents.benchmark.results import Results
from agents.benchmark.sweep.locks import locked
from hypercube_env.game import DEFAULTS, recorded_game
from hypercube_env.legacy.results import origins_of, uniform_bound_by_name, upgraded_manifest
from hypercube_env.messages import counted, listing, notify
from hypercube_env.options import one_of

FORMAT = 4
MANIFEST = "manifest.json"
_OUR_NAMES = (
    MANIFEST,
    "pieces",
    "summary.csv",
    "runs.csv",
    "regret.png",
    "report.html",
    "figures",
    "table.tex",
    "suite.html",
    "scores.csv",
    "scores.pdf",
    "attack.html",
    "worst.csv",
)
_TEXTS = ("versions", "warnings")


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Open the results that a sweep has stored, whether it is finished or not.

    Args:
        folder: The folder that was given as ``out``, or as ``--out`` on the command line.

    Returns:
        The ``Results`` of the runs that are finished.

    >>> from tempfile import TemporaryDirectory
    >>> from agents.benchmark import compare
    >>> with TemporaryDirectory() as folder:
    ...     results = compare("ftl", n=1, horizon=10, seeds=2, out=folder)
    ...     load_results(folder).runs().equals(results.runs())
    True
    """
    store = Store(Path(folder).expanduser())
    manifest = store.read_manifest()
    return Results(manifest, store.read_pieces(manifest), store.read_failures())


@contextmanager
def open_store(folder: Path, resume: bool, can_resume: bool = True) -> Iterator["Store"]:
    """Take the folder for one sweep."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = locked(folder)
    except OSError as error:
        raise OSError(error.errno, f"Cannot use {folder} as a folder: {error.strerror}.") from error
    with lock:
        taken = [name for name in _OUR_NAMES if (folder / name).exists()]
        if taken and not (resume and MANIFEST in taken):
            resumes = can_resume and MANIFEST in taken
            way_on = "Pass --resume (resume=True) to go on, or choose" if resumes else "Choose"
            raise ValueError(
                f"{folder} already holds results ({taken[0]}). {way_on} another folder."
            )
        yield Store(folder)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @property
    def begun(self) -> bool:
        return (self.folder / MANIFEST).exists()

    def write_manifest(self, manifest: Manifest) -> None:
        cells = [_cell_fields(cell) for cell in manifest.cells]
        fields = {"format": FORMAT, "grid": manifest.grid(), **vars(manifest), "cells": cells}
        write_atomically(self.folder / MANIFEST, json.dumps(fields, indent=1).encode() + b"\n")

    def read_manifest(self) -> Manifest:
        path = self.folder / MANIFEST
        if not path.is_file():
            raise FileNotFoundError(
                f"{self.folder} holds no {MANIFEST}. Name a folder that --out or out= wrote."
            )
        try:
            fields = json.loads(path.read_bytes())
            if (version := fields["format"]) in range(1, FORMAT + 1):
                rest = {
                    key: fields[key] for key in ("seeds", "seed", "tables", "versions", "command")
                }
                cells, measure = list(map(_cell, fields["cells"])), fields.get("measure", "sampled")
                rest["measure"] = one_of("measure", measure, MEASURES)
                rest |= (
                    _origins(fields) if "specs" in fields else origins_of(cells, rest["command"])
                )
                return upgraded_manifest(Manifest(cells, **rest), version)
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{path} is damaged ({error!r}). Restore it from a copy.") from error
        raise ValueError(
            f"{self.folder} has format {version}, and this release reads up to {FORMAT}. "
            "Upgrade hypercube-olo."
        )

    def write(self, outcome: Piece | Failure) -> None:
        if isinstance(outcome, Failure):
            text = outcome.traceback.encode(errors="backslashreplace")
            write_atomically(self.folder / "failures" / f"{outcome.cell}.txt", text)
        else:
            file = io.BytesIO()
            arrays = {name: each for name, each in vars(outcome).items() if each is not None}
            arrays |= {name: json.dumps(arrays[name]) for name in _TEXTS}
            np.savez_compressed(file, **arrays)
            name = f"{outcome.cell}-{outcome.seeds[0]}.npz"
            write_atomically(self.folder / "pieces" / name, file.getvalue())

    def read_pieces(self, manifest: Manifest, resuming: bool = False) -> list[Piece]:
        pieces, damaged = [], []
        for path in sorted(self.folder.glob("pieces/[0-9]*.npz")):
            if piece := _read_piece(path.read_bytes(), manifest):
                pieces.append(piece)
            else:
                damaged.append(path)
        if damaged:
            fate = "The runs are played again." if resuming else "Resume to play them again."
            names = listing(path.name for path in damaged)
            notify(
                f"Found {counted(len(damaged), 'damaged piece')} in {self.folder}: {names}. {fate}"
            )
        for path in damaged if resuming else []:
            path.unlink()
        return pieces

    def read_failures(self) -> list[Failure]:
        files = [path for path in self.folder.glob("failures/*.txt") if path.stem.isdecimal()]
        return [Failure(int(path.stem), path.read_text("utf-8")) for path in files]

    def forget_failure(self, cell: int) -> None:
        (self.folder / "failures" / f"{cell}.txt").unlink(missing_ok=True)

    def set_aside(self, cell: int) -> None:
        """Move a cell's pieces to where they are no longer read."""
        for path in self.folder.glob(f"pieces/{cell}-*.npz"):
            data = path.read_bytes()
            write_atomically(
                self.folder / "replaced" / f"{path.stem}-{zlib.crc32(data):08x}.npz", data
            )
            path.unlink()


def _origins(fields: dict[str, Any]) -> dict[str, Any]:
    replays = {
        label: Snippet(text, tuple(needs)) for label, (text, needs) in fields["replays"].items()
    }
    as_stored = {key: fields[key] for key in ("specs", "uniform")}
    return as_stored | {"needs": tuple(fields["needs"]), "replays": replays}


def _cell_fields(cell: Cell) -> dict[str, Any]:
    identity = cell.identity and cell.identity._asdict()
    facts = {"bound": cell.bound, "skipped": cell.skipped, "warnings": cell.warnings}
    return cell.columns() | facts | {"identity": identity, "uniform_bound": cell.uniform_bound}


def _cell(row: dict[str, Any]) -> Cell:
    problem = Problem(row["adversary"], recorded_game(**{f: row[f] for f in DEFAULTS if f in row}))
    identity = Identity(**row["identity"]) if row.get("identity") else None
    warned = tuple(row.get("warnings", ()))
    coins = row.get("uniform_bound") or uniform_bound_by_name(problem.game, row["bound"])
    return Cell(row["agent"], problem, row["bound"], row["skipped"], warned, identity, coins)


def _read_piece(data: bytes, manifest: Manifest) -> Piece | None:
    """None if it is damaged. The zip format's checksums notice a single flipped bit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            arrays = {
                name.removesuffix(".npy"): np.load(
                    io.BytesIO(archive.read(name)), allow_pickle=False
                )
                for name in archive.namelist()
            }
        cell, seeds, rounds, curves, seconds = (
            arrays[name] for name in ("cell", "seeds", "rounds", "curves", "seconds")
        )
        versions, warned = (
            [json.loads(arrays[name].item()) for name in _TEXTS]
            if len(arrays) > 5
            else (manifest.versions, [])  # a piece of format 1
        )
        ends_right = rounds[-1] == manifest.cells[cell].problem.game.horizon
        if ends_right and curves.shape == (len(seeds), len(rounds)):
            facts = versions, tuple(warned), arrays.get("switches")
            return Piece(int(cell), seeds, rounds, curves, float(seconds), *facts)
    except Exception:  # damage shows as nearly any error of zipfile, zlib or numpy
        return None
    return None
