"""Takes a table out of gzip, bzip2, xz or zip, within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from hypercube_env.messages import listing, notify
from hypercube_env.tables.io.limits import MAX_BYTES, check_unpacked, damaged

ZIP = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_WORKBOOK = re.compile(r"\[Content_Types]\.xml|xl/.*\.xml|content\.xml")
_HIDDEN = re.compile(r"__MACOSX/.*|(?:.*/)?(?:\.[^/]*)?")
_NOTES = re.compile(r"(?i)(?:.*/)?(?:read_?me|licen[cs]e|metadata)[^/]*|.*\.(?:pdf|md|html|docx?)")
_MAX_LAYERS = 2


def unpack(data: bytes) -> bytes:
    """The unpacked bytes. A workbook, or data that is not packed, is returned unchanged."""
    try:
        for _ in range(_MAX_LAYERS):
            data = _from_zip(data) if data.startswith(ZIP) else _from_stream(data)
    # zipfile raises RuntimeError for a password.
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError) as bad:
        raise damaged("xlsx or archive", bad) from bad
    return data


def check_members(archive: zipfile.ZipFile, limit: int) -> None:
    """Check the declared sizes. zipfile enforces them only for stored and deflated members."""
    check_unpacked(sum(member.file_size for member in archive.infolist()), limit)
    if any(member.compress_type > zipfile.ZIP_DEFLATED for member in archive.infolist()):
        raise ValueError("The zip uses a rare method of compression. Unpack it first.")


def _from_stream(data: bytes) -> bytes:
    for start, opener in _STREAMS.items():
        if re.match(start, data):
            with opener(io.BytesIO(data)) as file:
                check_unpacked(file.seek(MAX_BYTES + 1), MAX_BYTES)  # seeking stores no data
                file.seek(0)
                return file.read()
    return data


def _from_zip(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_members(archive, MAX_BYTES)
        names = [name for name in archive.namelist() if not _HIDDEN.fullmatch(name)]
        if any(map(_WORKBOOK.fullmatch, names)):
            return data
        tables = [name for name in names if not _NOTES.fullmatch(name)] or names
        if len(tables) != 1:
            raise ValueError(
                f"The zip must hold one table, but has {listing(tables) or 'none'}. Unpack it."
            )
        if others := [name for name in names if name not in tables]:
            notify(f"Only {tables[0]!r} was read from the zip. Left out: {listing(others)}.")
        with archive.open(tables[0]) as file:
            return file.read(archive.getinfo(tables[0]).file_size)
