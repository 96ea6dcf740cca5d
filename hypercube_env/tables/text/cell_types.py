"""Parses the text of one cell as a missing value, a number, a date or a word."""

import re
import unicodedata

from hypercube_env.tables.settings import MISSING_WORDS
from hypercube_env.tables.text.vocabulary import is_month, is_weekday

FLAGS = {"false": "0", "true": "1"}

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

# A number with a spread, a mark or a flag: 61.0(2.0), 61 ± 2, 0.93* or -4.5 e, but not 2023 (1).
_SPREAD = r"(?<!^19\d\d)(?<!^20\d\d)%?\s*(?:[(\[][-\d.,%\s]+[)\]]|(?:±|\+/?-)\s*[\d.,%]+)\**"
ANNOTATED = re.compile(rf"-?(?:\d+{_SPREAD}|\d*[.,]\d+(?:{_SPREAD}|[*†]+|\s?[a-z]{{1,2}}))$")
_SUFFIXED = re.compile(r"(.*\d) ?([KMB])")
_FACTORS = {"K": 1e3, "M": 1e6, "B": 1e9}

_NAMED = r"(?P<name>[^\W\d_]{3,12})[.\u05f3]?"  # Hebrew shortens with a geresh
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|o|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)(?: ?[\u0433\u0440r]\.)?"
_GAP = r"(?:[-/ ]| del? | d['\u2019])"
_WEEKDAY = r"(?:(?P<weekday>[^\W\d_]{2,12})(?:-feira)?\.?,? )??"
CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?"
_TIME = rf"(?:,?[ T]+(?P<time>{CLOCK}(?: ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?))?)(?: [A-Z]{{3,4}})?)?"
_DATES = [
    re.compile(_WEEKDAY + form + _TIME, re.IGNORECASE)
    for form in [
        r"(?P<year>\d{4})(?:[-/]|[.年년] ?)(?P<month>\d\d?)(?:[-/]|[.月월] ?)"
        r"(?P<day>\d\d?)[日일.]?",
        rf"(?P<first>\d\d?)(?:[-/]|\. ?)(?P<second>\d\d?)(?:[-/]|\. ?){_YEAR}",
        rf"{_DAY}{_GAP}?{_NAMED},?{_GAP}?{_YEAR}",
        rf"{_NAMED}[-/ ]{_DAY},?[-/ ]{_YEAR}",
        rf"(?P<year>\d{{4}})\.?[-/ ]{_NAMED}(?:[-/ ]{_DAY})?",
        rf"(?!(?:set|gen|pro|out|led|list) \d\d$){_NAMED}{_GAP}{_YEAR}",  # "Set 12" is a label
        r"(?P<year>\d{4})(?:[-/]|[- ]?M|[年년] ?)(?P<month>\d\d?)[月월]?",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})[-: ]?[QTK](?P<quarter>[1-4])",
        r"[QT](?P<quarter>[1-4])[-/ ](?P<year>\d{4})",
        r"(?P<quarter>[1-4])[QT][- ]?(?P<year>\d{4})",
        r"(?P<year>\d{4})[- ]?[HS](?P<half>[12])",
        r"(?P<year>\d{4})[- ]?W(?P<week>[0-4]\d|5[0-3])",
    ]
]
_UNTIL = re.compile(
    r" (?:-|to|bis|au?|al|à) | ?[\u2013\u2014~] ?|/(?=\d{4}-)|(?<=:\d\d)-(?=\d+[.:/])"
)
_ZONE = re.compile(r" \([A-Z]{3,4}\)")
_LONGEST_DATE = 100
_PERIOD_NAME = re.compile(
    r"(?:X|YR?|FY)?[ _]?((?:1[6-9]|2[01])\d\d)(?:(0[1-9]|1[0-2])([0-3]\d)?)?(?:\.0| \[YR\d+])?"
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


def suffixed_number(text: str, decimal: str) -> float | None:
    """Parse a volume such as 32.88M. ``to_number`` does not, as 3M is also a term and a firm."""
    if not (match := _SUFFIXED.fullmatch(text)) or (number := to_number(match[1], decimal)) is None:
        return None
    return number * _FACTORS[match[2]]


def date_parts(text: str) -> dict[str, str] | None:
    """The named parts of a date, or of the start of an interval.

    In 01/02/2024 the order is unknown, so the parts are named ``first`` and ``second``.
    """
    if len(text) > _LONGEST_DATE:
        return None
    text = _ZONE.sub("", unicodedata.normalize("NFKC", text))  # odd spaces, detached accents
    for form in _DATES:
        if match := form.fullmatch(text):
            parts = {part: value for part, value in match.groupdict().items() if value}
            if is_month(parts.get("name", "May")) and is_weekday(parts.get("weekday", "Mon")):
                return parts
    start, *end = _UNTIL.split(text, maxsplit=1)
    return date_parts(start) if end and (re.fullmatch(CLOCK, end[0]) or is_date(end[0])) else None


def name_as_date(name: str) -> str | None:
    """The date that the name of a column stands for. Among names, 2024 is a year.

    >>> name_as_date("2019 [YR2019]"), name_as_date("202402"), name_as_date("7203")
    ('2019-01-01', '2024-02-01', None)
    """
    if match := _PERIOD_NAME.fullmatch(name):
        return "-".join(match.groups("01"))
    return name if is_date(name) else None


def is_number(text: str) -> bool:
    return to_number(text, ".") is not None or to_number(text, ",") is not None


def is_date(text: str) -> bool:
    return date_parts(text) is not None


def is_value(text: str) -> bool:
    return is_number(text) or is_date(text)


def is_flag(text: str) -> bool:
    """True or False. It is no ``is_value``, as a column may be named so."""
    return text.lower() in FLAGS


def is_word(text: str) -> bool:
    return text.lower() not in MISSING_WORDS and not is_value(text)
