"""Writes files whole or not at all."""

import os
from collections.abc import Iterable
from pathlib import Path


def write_all(folder: Path, files: Iterable[tuple[str, bytes]], command: str) -> None:
    """One file that cannot be written does not keep the others from it."""
    errors = []
    for name, data in files:
        try:
            write_atomically(folder / name, data, f"run {command}")
        except OSError as error:
            errors.append(error)
    if errors:
        raise errors[0]


def write_atomically(path: Path, data: bytes, way_on: str = "resume") -> None:
    """A crash or a full disk leaves what was there before."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cure = (
            "Close it if it is open in a program such as Excel, or check the permissions"
            if isinstance(error, PermissionError)
            else "Make room on the disk, or check the folder"
        )
        raise OSError(
            error.errno,
            f"Cannot write {path}: {error.strerror}. What was stored before is safe. "
            f"{cure}, and then {way_on}.",
        ) from error


def require_new_file(path: Path) -> None:
    """Before long work, make sure that its result can be written, and replaces nothing."""
    if path.exists():
        raise ValueError(f"{path} exists already. Remove it, or choose another --out.")
    write_atomically(path, b"", "run it again")
    path.unlink()
