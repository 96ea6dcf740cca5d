"""Candles, price relatives, and values that do not look like their kind."""

import pickle

import numpy as np
import pandas as pd
import pytest

from tests.tables.samples import SMALL

DAYS = pd.date_range("2024-01-01", periods=40, name="date")


def prices(names):
    steps = np.random.default_rng(0).normal(0, 0.01, (len(DAYS), len(names)))
    return pd.DataFrame(50 * np.exp(steps.cumsum(axis=0)), DAYS, names)


@pytest.mark.parametrize(
    ("name", "options", "item", "closes"),
    [
        ("ohlcv_volume.csv", {}, "Adj Close", [50.2, 50.7, 50.1, 50.3, 51.1]),
        ("volume_suffix.csv", {}, "Último", [1015.5, 1010.5, 1020.5]),
        ("klines_no_header.csv", {"columns": "4"}, "4", [100.9, 101.9, 102.9, 103.9]),
    ],
)
def test_one_stock_plays_its_closing_price(play, name, options, item, closes):
    table = play(SMALL / name, kind="prices", **options)
    assert table.items == [item]
    np.testing.assert_allclose(table.losses[:, 0] * table.scale, -np.diff(closes) / closes[:-1])
    assert sum("columns=" in each for each in play.warnings) == (not options)


@pytest.mark.parametrize(
    "names",  # those with a star are played
    [
        "open,high,low,*close,volume",
        "Open,High,Low,*Close,Volume,Dividends,Stock Splits,RSI",
        "*Close/Last,Volume,Open,High,Low",
        "1. open,2. high,3. low,4. close,*5. adjusted close,6. volume",
        "Open,Close,Volume,Adj. Open,*Adj. Close,Adj. Volume,Split Ratio",
        "close,high,*adjClose,adjHigh,divCash",
        "open,close,*adjclose",
        "Prev Close,Open Price,High Price,Last Price,*Close Price,Average Price",
        "PX_OPEN,*PX_LAST,PX_VOLUME",
        "<OPEN>,<HIGH>,<LOW>,*<CLOSE>,<VOL>,<OPENINT>",
        "Open (USD),*Close (USD),Volume",
        "o,h,l,*c,v",
        "*Price,Open,High,Low,Change %",
        "Erster,Hoch,Tief,*Schlusskurs,Stuecke,Volumen",
        "*Dernier,Ouv.,Plus Haut,Plus Bas,Vol.,Variation %",
        "Otwarcie,Najwyzszy,Najnizszy,*Zamkniecie,Wolumen",
        "*Цена,Откр.,Макс.,Мин.,Объём",
        "开盘价,最高价,最低价,*收盘价,成交量",
        "始値,高値,安値,終値,出来高,*調整後終値",
        "시가,고가,저가,*종가,거래량",
        "SPY.Open,SPY.Close,*SPY.Adjusted,QQQ.Open,QQQ.Close,*QQQ.Adjusted",
        "*close_btc,volume_btc,*close_eth,volume_eth,*Gold",
        "LOW/Open,LOW/Low,*LOW/Close,OPEN/Open,OPEN/Low,*OPEN/Close",
        "*Close/LOW,*Close/OPEN,Low/LOW,Low/OPEN,Open/LOW,Open/OPEN",
        "*Close/BRK,*Close/BRK-B,Volume/BRK,Volume/BRK-B",
    ],
)
def test_candles_of_many_vendors(play, names):
    frame = prices(names.replace("*", "").split(","))
    for source in (frame, frame.to_csv()):
        played = play(source, kind="prices").items
        assert played == [name[1:] for name in names.split(",") if name[0] == "*"]
        assert len(play.warnings) == 1


def test_candles_under_two_rows_of_names(play):
    fields = ["Adj Close", "Close", "Open", "Volume"]
    frame = prices(pd.MultiIndex.from_product([fields, ["A", "B"]], names=["Price", "Ticker"]))
    frame["Adj Close", "B"] = np.nan
    for source in (frame, frame.to_csv()):
        assert play(source, kind="prices").items == ["Adj Close/A", "Close/B"]
        assert play(source, kind="prices", columns="Open/*").items == ["Open/A", "Open/B"]


@pytest.mark.parametrize(
    "names",
    [
        "LOW,OPEN,AAPL",
        "AAPL,IBM,KO,LOW,MSFT,PX,XOM",
        "A/Close,B/Close",
        "Oil price,Gas price",
        "C,H,L,O,V,A,B,D,E,F",
        "Low,High",
    ],
)
def test_other_tables_are_played_in_full(play, names):
    assert play(prices(names.split(",")), kind="prices").items == names.split(",")
    assert play.warnings == []


@pytest.mark.parametrize("step", [60, -60])
def test_what_behaves_unlike_a_price_is_named(play, step):
    frame = prices(["a", "b"])
    frame["c"] = np.random.default_rng(0).lognormal(10, 0.3, len(frame))
    frame["d"] = 1.6e9 + step * np.arange(len(frame))
    play(frame, kind="prices")
    assert ["time stamp: 'c', 'd'." in each for each in play.warnings] == [True]
    play(frame, kind="prices", columns=["a", "c"])
    assert play.warnings == []


@pytest.mark.parametrize("name", ["price_relatives.csv", "relatives.mat"])
def test_relatives(play, name):
    relatives = np.loadtxt(SMALL / "price_relatives.csv", delimiter=",")
    table = play(SMALL / name, kind="relatives")
    np.testing.assert_allclose(table.losses, (1 - relatives) / 0.012)
    assert play.warnings == []
    for kind in ("losses", "rewards", "prices"):
        play(SMALL / name, kind=kind)
        assert ['kind="relatives"' in each for each in play.warnings] == [True]


def test_prices_that_start_at_one_are_not_relatives(play):
    frame = prices(list("abcdef")) / 50
    play(frame, kind="prices")
    assert play.warnings == []
    play(frame, kind="relatives")
    assert ['kind="prices"' in each for each in play.warnings] == [True]


def test_relatives_that_are_missing_zero_or_negative(play):
    assert play([[0, np.nan], [1, 1.5]], kind="relatives").losses.tolist() == [[1, 0], [0, -0.5]]
    with pytest.raises(ValueError, match=r'below zero.*kind="rewards"'):
        play([[0.01, -0.02]], kind="relatives")


def test_a_total_loss_does_not_hide_relatives(play):
    relatives = np.random.default_rng(0).normal(1, 0.01, (30, 3))
    relatives[20, 0] = 0
    play(relatives)
    assert ['kind="relatives"' in each for each in play.warnings] == [True]


def test_times_date_each_round(play):
    np.testing.assert_array_equal(play(prices(["a"])[::-1], kind="prices").times, DAYS[1:])
    np.testing.assert_array_equal(play(prices(["a"]).tz_localize("UTC")).times, DAYS)
    assert play([[1, 2]]).times is None


def test_a_table_pickled_without_times_opens(play):
    table = play(prices(["a"]))
    del vars(table)["times"]
    assert pickle.loads(pickle.dumps(table)).times is None
