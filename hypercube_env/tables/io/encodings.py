"""Decodes bytes as text, and guesses the encoding if none is given."""

import codecs
import io
import re

import charset_normalizer

from hypercube_env.messages import notify

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# For each code page: a standard that sorts its letters by frequency, and the common letters' range.
# Korean is first because its range lies within the Chinese one.
_EAST_ASIAN = {
    "cp949": ("euc_kr", rb"[\xb0-\xc8]."),
    "cp932": ("euc_jp", rb"[\xa1\xa4\xa5\xb0-\xcf]."),
    "gb18030": ("gb2312", rb"[\xb0-\xd7]."),
    "cp950": ("big5", rb"[\xa4-\xc6]."),
    "euc_jp": ("euc_jp", rb"[\xa1\xa4\xa5\xb0-\xcf]."),
}
_USUAL_NAMES = re.compile(
    "日期|时间|時間|价格|價格|收盘|收盤|日付|日時|年月|価格|終値|날짜|일자|가격|종가"
)


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    if data.startswith(b"%PDF"):
        raise ValueError("The file is a PDF. Save the table as CSV or xlsx.")
    try:
        text, guessed = data.decode(encoding or _unicode_encoding(data)), False
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(
                f"Byte {error.start:,} is not {encoding}. Pass another encoding=, or none."
            ) from None
        encoding = _legacy_encoding(data)
        text, guessed = data.decode(encoding, errors="replace"), True
        notify(
            f"The file is not UTF-8, and was read as {encoding}. If the column names look wrong, "
            "pass encoding=."
        )
    if "\0" in text:
        raise ValueError(
            "The file has NUL bytes, so it is not text. Save the table as CSV, xlsx or npy."
        )
    return text.removeprefix("\ufeff"), guessed


def _unicode_encoding(data: bytes) -> str:
    encoding = next((name for mark, name in _BOMS.items() if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:1000].count(0) > len(data[:1000]) / 4:
        return "utf-16-be" if data[:1000:2].count(0) > data[1:1000:2].count(0) else "utf-16-le"
    return encoding


def _legacy_encoding(data: bytes) -> str:
    foreign = b"".join(line for line in io.BytesIO(data) if not line.isascii())[:100_000]
    # A row of names is too short for charset_normalizer to tell these code pages apart.
    fits = {page: _fit(foreign, page) for page in _EAST_ASIAN}
    page = max(fits, key=fits.__getitem__)
    usual_names, everyday = fits[page]
    if usual_names and everyday > 0.5:
        return page
    # A few accents and currency signs are too few for statistics, so assume Western Europe.
    if not re.search(rb"[\x80-\xff]{3}", foreign):
        return "cp1252"
    if everyday > 0.9:
        return page
    guess = charset_normalizer.from_bytes(foreign, cp_exclusion=["utf_16_be", "utf_16_le"]).best()
    return guess.encoding if guess else "cp1252"


def _fit(data: bytes, page: str) -> tuple[bool, float]:
    """Whether the text has a usual column name, and its share of everyday letters."""
    try:
        text = codecs.getincrementaldecoder(page)().decode(data)  # the end may be cut off
    except UnicodeDecodeError:
        return False, 0.0
    standard, everyday = _EAST_ASIAN[page]
    letters = [c.encode(standard, "replace") for c in text if c.isalpha() and not c.isascii()]
    common = sum(bool(re.fullmatch(everyday, letter)) for letter in letters)
    return bool(_USUAL_NAMES.search(text)), common / max(len(letters), 1)
