"""The names of months, of weekdays and of columns that label rows, in many languages.

Dates with month names in another language are read as labels. But if half of those names also occur
in a known language, they are an error.
"""

import functools
import re
import unicodedata
from collections.abc import Collection

_WESTERN = ["en", "fr", "de", "de_AT", "es", "it", "pt", "nl"]
_OTHERS = "sv da nb fi pl cs sk hu ro tr ru uk bg el hr sl ca et lt lv id ms sr he ar"
_LANGUAGES = [*_WESTERN, *_OTHERS.split()]

_YEAR = "year|yr|yyyy|jahr|ann[ée]e|a[ñn]o|anno|jaar|år|rok|год|年份?|年度|년|연도"
_DATE = "dates?|datum|fecha|data|dato|tarih|tanggal|дата|日期|日付|날짜|일자|datadate|caldt"
DATE_NAME = re.compile(
    rf"(?:.*[\W_])?(?:{_DATE}|{_YEAR}|datetime|timestamp|time|day|month|period|yyyymm(?:dd)?)"
    r"(?:>| \((?:utc|gmt)\))?",
    re.IGNORECASE,
)
# "lead time", "visits per day" and "market data" are amounts, though DATE_NAME matches them.
AMOUNT_NAME = re.compile(r".+[\W_](?:time|day|month|year|period|data)", re.IGNORECASE)
TIME_NAME = re.compile(r"m?ts|t|.*(?:time|stamp|unix|epoch|_at|_ts|zeit|时间).*", re.IGNORECASE)
ROW_NAME = re.compile(
    r"unnamed: ?\d+|index|idx|id|no\.?|nr\.?|#|row|round|step|t|obs|trial|week|hour|\.\.\.1",
    re.IGNORECASE,
)
ID_NAME = re.compile(
    r"(?:.*[\W_])?(?:id|key|code|ticker|symbol|tic|permno|permco|gvkey|cusip|isin|sedol|secid|cik"
    r"|stkcd|asset|firm|company|item|sku|store|station|country)|.*(?-i:[a-z]I[dD])|.*代码|.*コード",
    re.IGNORECASE,
)
TRUTH_NAME = re.compile(
    r"(?:.*[\W_])?(?:actuals?|truth|groundtruth|observed|y_?true)(?:[\W_].*)?"
    r"|(?:true|real|reali[sz]ed|measured|target)(?:[\W_]?(?:values?|price|load|demand|y))?",
    re.IGNORECASE,
)
FORECAST_NAME = re.compile(r"forecast|pred|y_?hat", re.IGNORECASE)
CALENDAR = {
    part: re.compile(names, re.IGNORECASE)
    for part, names in {
        "year": f"{_YEAR}|y",
        "quarter": "quarter|qtr|quartal|trimestre",
        "month": "month|m|mon|mo|mm|mn|mth|monat|mois|m[eê]s|mese|maand|месяц|月份?|월",
        "week": "week|wk|woche|kw|semaine|semana",
        "day": "day|d|dd|dy|da|tag|jour|d[ií]a|giorno|dag|день|日|일",
        "yearday": "doy|yday|day.?of.?year",
        "clock": "<?(?:time|hhmm(?:ss)?|zeit|uhrzeit)>?",
        "hour": "hours?|hr|hh|stunde|heure|hora|ora|uur|час|[時时]|시",
        "minute": "minute|min|mm|mn|minuto|分",
        "second": "second|sec|ss",
    }.items()
}


def folded(word: str) -> str:
    """The word in lower case and without accents, which exports often leave out."""
    letters = unicodedata.normalize("NFD", word.casefold().replace("\u0131", "i"))
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def month_numbers(words: Collection[str]) -> dict[str, int]:
    """The number of each month among ``words``. A language that has them all is preferred.

    "lis" is October in Croatian, and November in Polish.

    >>> month_numbers(["Juill", "Août", "Total"])
    {'Juill': 7, 'Août': 8}
    """
    keys = {word: folded(word).rstrip(".\u05f3") for word in words}
    found: dict[str, int] = {}
    for language in _LANGUAGES:
        months = _names(language, "months")
        known = {word: months[key] for word, key in keys.items() if key in months}
        if len(known) == len(keys):
            return known
        found = known | found
    return found


@functools.lru_cache(maxsize=1024)
def is_month(word: str) -> bool:
    return bool(month_numbers([word]))


@functools.lru_cache(maxsize=1024)
def is_weekday(word: str) -> bool:
    return any(folded(word) in _names(each, "days") for each in _LANGUAGES)


@functools.cache
def _names(language: str, unit: str) -> dict[str, int]:
    """CLDR's names and their unambiguous prefixes, as vendors shorten names in many ways."""
    from babel import Locale

    shortest = 3 if language in _WESTERN else 4
    found: dict[str, set[int]] = {}
    full = {"mrz": 3} if (language, unit) == ("de", "months") else {}  # Excel's spelling
    for widths in getattr(Locale.parse(language), unit).values():
        for number, name in [*widths["abbreviated"].items(), *widths["wide"].items()]:
            word = folded(name).rstrip(".\u05f3")
            full[word] = number
            for end in range(shortest, len(word)):
                found.setdefault(word[:end], set()).add(number)
    return {word: min(numbers) for word, numbers in found.items() if len(numbers) == 1} | full
