"""The limits on the size of a table, and reading a file's bytes within them."""

from pathlib import Path

MAX_BYTES = 2**30
MAX_CELLS = 50_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 100_000


def check_size(rows: int, columns: int, fix: str = "Save a part, or pass an array.") -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise ValueError(
            f"The table is over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells. {fix}"
        )


def check_unpacked(size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(f"The file unpacks to over the limit of {limit >> 20:,} MiB. Save a part.")


def read_bytes(path: Path) -> bytes:
    if not path.exists():
        raise FileNotFoundError(f"There is no file at {path.absolute()}. Check the path.")
    if path.is_dir():
        raise ValueError("This is a folder. Name a file in it.")
    if path.stat().st_size <= MAX_BYTES:
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(MAX_BYTES + 1)  # a pipe has no size
        if len(data) <= MAX_BYTES:
            return data
    raise ValueError(f"The file is over the limit of {MAX_BYTES >> 20:,} MiB. Save a part of it.")


def damaged(form: str, error: Exception) -> ValueError:
    return ValueError(f"The file is not a valid {form} ({error}). Save it again, or as CSV.")
