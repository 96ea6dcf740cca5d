"""A folder of results, which can be opened and resumed at any moment. See docs/results.md."""

import io
import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from agents.benchmark.files import write_atomically
from agents.benchmark.records import Cell, Failure, Manifest, Match, Piece
from agents.benchmark.results import Results
from hypercube_env.options import counted, listing, notify

FORMAT = 1
MANIFEST = "manifest.json"
_OUR_NAMES = (MANIFEST, "pieces", "summary.csv", "runs.csv", "regret.png", "report.html", "figures")


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Open what ``compare(out=folder)`` or ``bench --out`` stored, finished or not."""
    store = Store(Path(folder).expanduser())
    manifest = store.read_manifest()
    return Results(manifest, store.read_pieces(manifest), store.read_failures())


@contextmanager
def open_store(folder: Path, manifest: Manifest, resume: bool) -> Iterator["Store"]:
    """Take the folder for one sweep. The system frees the lock, however the process ends."""
    from filelock import FileLock, Timeout

    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise ValueError(
            f"Another sweep is writing to {folder}. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        raise OSError(error.errno, f"Cannot use {folder} as a folder: {error.strerror}.") from error
    with lock:
        store = Store(folder)
        if resume and (folder / MANIFEST).exists():
            _check_same(folder, store.read_manifest(), manifest)
            store.forget_failures()
        elif taken := [name for name in _OUR_NAMES if (folder / name).exists()]:
            way_on = (
                "Pass --resume (resume=True) to go on, or choose" if MANIFEST in taken else "Choose"
            )
            raise ValueError(
                f"{folder} already holds results ({taken[0]}). {way_on} another folder."
            )
        else:
            store.write_manifest(manifest)
        yield store


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def write_manifest(self, manifest: Manifest) -> None:
        cells = [
            cell.columns() | {"bound": cell.bound, "skipped": cell.skipped}
            for cell in manifest.cells
        ]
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
            if (version := fields["format"]) == FORMAT:
                cells = [
                    Cell(
                        row["agent"],
                        Match(*map(row.__getitem__, Match._fields)),
                        row["bound"],
                        row["skipped"],
                    )
                    for row in fields["cells"]
                ]
                rest = ("seeds", "seed", "tables", "versions", "command")
                return Manifest(cells, *(fields[name] for name in rest))
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{path} is damaged ({error!r}). Restore it from a copy.") from error
        raise ValueError(
            f"{self.folder} has format {version}, and this release reads format {FORMAT}. "
            "Upgrade hypercube-olo."
        )

    def write(self, outcome: Piece | Failure) -> None:
        if isinstance(outcome, Failure):
            text = outcome.traceback.encode(errors="backslashreplace")
            write_atomically(self.folder / "failures" / f"{outcome.cell}.txt", text)
        else:
            file = io.BytesIO()
            np.savez_compressed(file, **vars(outcome))
            name = f"{outcome.cell}-{outcome.seeds[0]}.npz"
            write_atomically(self.folder / "pieces" / name, file.getvalue())

    def read_pieces(self, manifest: Manifest, discard_damaged: bool = False) -> list[Piece]:
        pieces, damaged = [], []
        for path in sorted(self.folder.glob("pieces/[0-9]*.npz")):
            if piece := _read_piece(path.read_bytes(), manifest):
                pieces.append(piece)
            else:
                damaged.append(path)
        if damaged:
            fate = "The runs are played again." if discard_damaged else "Resume to play them again."
            names = listing(path.name for path in damaged)
            notify(
                f"Found {counted(len(damaged), 'damaged piece')} in {self.folder}: {names}. {fate}"
            )
        for path in damaged if discard_damaged else []:
            path.unlink()
        return pieces

    def read_failures(self) -> list[Failure]:
        return [Failure(int(path.stem), path.read_text("utf-8")) for path in self._failure_files()]

    def forget_failures(self) -> None:
        for path in self._failure_files():
            path.unlink()

    def _failure_files(self) -> list[Path]:
        return [path for path in self.folder.glob("failures/*.txt") if path.stem.isdecimal()]


def _read_piece(data: bytes, manifest: Manifest) -> Piece | None:
    """None if it is damaged. The zip format's checksums notice a single flipped bit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            cell, seeds, rounds, curves, seconds = (
                np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)
                for name in ("cell", "seeds", "rounds", "curves", "seconds")
            )
        ends_right = rounds[-1] == manifest.cells[cell].match.horizon
        if ends_right and curves.shape == (len(seeds), len(rounds)):
            return Piece(int(cell), seeds, rounds, curves, float(seconds))
    except Exception:  # damage shows as nearly any error of zipfile, zlib or numpy
        return None
    return None


def _check_same(folder: Path, stored: Manifest, asked: Manifest) -> None:
    def identity(manifest: Manifest) -> dict[str, object]:
        tables = {
            f"the table {label!r}": f"sha256 {facts['sha256'][:16]} at scale {facts['scale']!r}"
            for label, facts in manifest.tables.items()
        }
        return {**tables, **manifest.grid(), "seeds": manifest.seeds, "seed": manifest.seed}

    old, new = identity(stored), identity(asked)
    changes = [
        f"{key} was {old[key]}, and is now {new[key]}"
        for key in old
        if old[key] != new.get(key, old[key])
    ]
    if not changes and [cell.columns() for cell in stored.cells] != [
        cell.columns() for cell in asked.cells
    ]:
        changes = ["the grid has other cells"]
    if changes:
        raise ValueError(
            f"Cannot resume {folder}: {'; '.join(changes)}. Ask for the same sweep, or choose "
            "another folder."
        )
    if upgraded := [
        name for name, v in stored.versions.items() if asked.versions.get(name, v) != v
    ]:
        notify(f"{folder} was begun with other versions of {listing(upgraded)}.")
