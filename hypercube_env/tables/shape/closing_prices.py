"""Recognises candles (open, high, low, close) by name, and keeps one close per asset.

A few tickers, such as LOW, OPEN and PX, can be mistaken for parts of a candle. ``columns="*"`` then
plays all columns. Candles with unknown names, or with none, are played whole.
"""

import re
from collections.abc import Sequence

import pandas as pd

from hypercube_env.messages import counted, listing, notify
from hypercube_env.tables.text.vocabulary import folded

# The names are spelled as `folded` returns them.
_FIELDS = {
    "close": "close last|close|closing|cloture|fermeture|cierre|schluss(?:kurs)?|chiusura"
    "|fechamento|slot(?:koers)?|zamkniecie|kapanis|закрытие|收[盘盤][价價]?|終値|종가",
    "last": "last|settle|ltp|dernier|ultimo|zuletzt|letzter|laatste|ostatnio|simdi|현재가",
    "open": "open|opening|ouv|ouverture|apertura|abertura|eroffn(?:ung)?|eroffnungskurs|erster"
    "|otwarcie|acilis|откр(?:ытие)?|[开開][盘盤][价價]?|始値|시가",
    "high": "high|max|(?:plus )?haut|maxim[oa]|massimo|(?:tages)?hoch|hoog|najwyzszy|yuksek|макс"
    "|最?高[价價値]?|고가",
    "low": "low|min|(?:plus )?bas|minim[oa]|(?:tages)?tief|laag|najnizszy|dusuk|мин|最?低[价價]?"
    "|安値|저가",
    "size": "volumen?|vol|volumi|wolumen|hac|umsatz|stuecke|turnover|объем|(?:成交|交易)[量额額]"
    "|出来高|거래량|change|chg|var|variation|изм|涨跌幅|dividends?|stock splits|market ?cap",
}
_FIELD = re.compile(rf"\b(?:{'|'.join(f'(?P<{key}>{names})' for key, names in _FIELDS.items())})\b")
_PRICE = re.compile(r"\b(?:price|prc|px|prix|cours|kurs|preis|precio|preco|prezzo|цена|价格)\b")
_ADJUSTED = re.compile(r"\b(?:adj|adjusted|a[jg]+[iu]+st\w*|bereinigt\w*)\b|調整後|复权|수정")
_RANKS = ["close", "last", "price"]
_LETTERS = {"o": "open", "h": "high", "l": "low", "c": "close", "v": "volume"}
Reading = tuple[frozenset[str], str, bool]


def keep_closes(prices: pd.DataFrame) -> pd.DataFrame:
    if not (kept := closing_columns(list(prices.columns))):
        return prices
    left_out = prices.columns.delete(kept)
    notify(
        f"The table holds candles, so one closing price per asset is played: "
        f"{listing(map(repr, prices.columns[kept]))}. Left out {counted(len(left_out), 'column')}: "
        f"{listing(map(repr, left_out))}. To choose others, pass columns=."
    )
    return prices.iloc[:, kept]


def closing_columns(names: Sequence[str]) -> list[int]:
    """The positions of the columns to play, or none if the names show no candles.

    >>> closing_columns(["LOW/Low", "LOW/Close", "LOW/Adj Close", "Gold"])
    [2, 3]
    """
    # These letters are tickers too, so they count only in a table that has little else.
    if {*"ohlc"} <= {name.lower() for name in names} and len(names) < 10:
        names = [_LETTERS.get(name.lower(), name) for name in names]
    # LOW and OPEN are tickers too. The field is first or last, whichever gives fewer assets.
    ways = [[_read(name, place) for name in names] for place in (-1, 0)]
    readings = min(ways, key=lambda way: len({asset for asset, _, _ in way}))
    assets: dict[frozenset[str], list[int]] = {}
    for at, (asset, field, _) in enumerate(readings):
        if field:
            assets.setdefault(asset, []).append(at)
    # A few tickers such as LOW, PX and VAR among many other tickers are not a candle.
    mostly = 2 * sum(map(len, assets.values())) > len(names)
    closes = {}
    for asset, places in assets.items():
        playable = [at for at in places if readings[at][1] in _RANKS]
        fields = {readings[at][1] for at in places}
        certain = asset or mostly or "close" in fields or fields >= {"open", "high", "low"}
        if playable and certain and len({readings[at] for at in places}) > 1:
            closes[asset] = min(
                playable, key=lambda at: (not readings[at][2], _RANKS.index(readings[at][1]))
            )
    return [
        at
        for at, (asset, field, _) in enumerate(readings if closes else [])
        if closes.get(asset) == at or not (field == "size" or any(map(asset.issuperset, closes)))
    ]


def is_size(name: str) -> bool:
    """Whether the name is that of a volume, a change or the like."""
    return _read(name, -1)[1] == "size"


def _read(name: str, place: int) -> Reading:
    """The words that name the asset, the field if there is one, and whether it is adjusted."""
    spaced = re.sub(r"^\d+[a-z]?\. |(?<=[a-z])(?=[A-Z])|(?i:(?<=adj)(?=close))", " ", name)
    text, adjusted = _ADJUSTED.subn(" ", re.sub(r"[\W_]+", " ", folded(spaced)))
    text, priced = _PRICE.subn(" ", text)
    if not (found := list(_FIELD.finditer(text))):
        return frozenset(text.split()), "price" if priced or adjusted else "", bool(adjusted)
    match = found[place]
    asset = f"{text[: match.start()]} {text[match.end() :]}"
    return frozenset(asset.split()), str(match.lastgroup), bool(adjusted)
