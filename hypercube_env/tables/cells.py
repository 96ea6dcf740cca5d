"""What the text of one cell can be: missing, a number, a date, or a word."""

import re

# fmt: off
MISSING = frozenset({
    "", "-", "--", "\u2013", "\u2014", ".", "..", "...", "?", "na", "n/a", "n.a.", "n.a", "nan",
    "-nan", "nd", "<na>", "#n/a", "#na", "#nv", "#n/a n/a", "null", "none", "nil", "missing", "\\n",
})
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# fmt: on

_PLAIN = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019\uff0e\uff0d", "--   '.-")
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|kr\.?|zł|Kč)"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if decimal == "." else ""
    decimals = r"\.\d*" if decimal == "." else r",\d+"
    return re.compile(
        rf"(?P<before>[-+(]? *{_CURRENCY}? *[-+(]?) *"
        rf"(?P<digits>(?:{grouped}{lakhs}|\d+)(?:{decimals})?|[{decimal}]\d+)"
        rf"(?P<power>[eEdD][-+]?\d+)? *(?P<after>\)? *(?:%|{_CURRENCY})? *[-)]?)"
    )


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_DIGITS = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_LONGEST_NUMBER = 400

_NAMED = (
    r"(?P<name>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?"
_TIME = rf"(?:,?[ T]+(?P<time>{CLOCK}(?: ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?))?)(?: [A-Z]{{3,4}})?)?"
_DATES = [
    re.compile(_WEEKDAY + form + _TIME, re.IGNORECASE)
    for form in [
        r"(?P<year>\d{4})(?:[-/年]|\. ?)(?P<month>\d\d?)(?:[-/月]|\. ?)(?P<day>\d\d?)[日.]?",
        rf"(?P<first>\d\d?)(?:[-/]|\. ?)(?P<second>\d\d?)(?:[-/]|\. ?){_YEAR}",
        rf"{_DAY}[-/ ]?{_NAMED},?[-/ ]?{_YEAR}",
        rf"{_NAMED}[-/ ]{_DAY},?[-/ ]{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAMED}(?:[-/ ]{_DAY})?",
        rf"{_NAMED}[-/ ]{_YEAR}",
        r"(?P<year>\d{4})(?:[-/]|-?M)(?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})[- ]?Q(?P<quarter>[1-4])",
        r"Q(?P<quarter>[1-4])[-/ ](?P<year>\d{4})",
    ]
]

DATE_NAME = re.compile(
    r"(?:.*[\W_])?(?:date|dates|datum|fecha|data|datetime|timestamp|time|day|month|year|period"
    r"|yyyymm(?:dd)?)",
    re.IGNORECASE,
)


def to_number(text: str, decimal: str) -> float | None:
    """The number that a person means by ``text``, or None.

    >>> to_number("($1,234.50)", "."), to_number("12,5 %", ","), to_number("1,23,4", ".")
    (-1234.5, 0.125, None)
    """
    text = text.strip().translate(_PLAIN)
    match = _NUMBERS[decimal].fullmatch(text) if len(text) < _LONGEST_NUMBER else None
    if not match:
        return None
    around = match["before"] + match["after"]
    signs = around.count("-") + around.count("(")
    if around.count("(") != around.count(")") or signs + around.count("+") > 1:
        return None
    value = float(f"{match['digits'].translate(_DIGITS[decimal])}e{(match['power'] or 'e0')[1:]}")
    return (-value if signs else value) / (100 if "%" in around else 1)


def date_parts(text: str) -> dict[str, str] | None:
    """The named parts of a date. In 01/02/2024, day and month are only ``first`` and ``second``."""
    for form in _DATES:
        if match := form.fullmatch(text):
            return {part: value for part, value in match.groupdict().items() if value}
    return None


def is_number(text: str) -> bool:
    return to_number(text, ".") is not None or to_number(text, ",") is not None


def is_date(text: str) -> bool:
    return any(form.fullmatch(text) for form in _DATES)


def is_value(text: str) -> bool:
    return is_number(text) or is_date(text)


def is_word(text: str) -> bool:
    return text.lower() not in MISSING and not is_value(text)
