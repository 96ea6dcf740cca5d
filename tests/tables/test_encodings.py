"""Code pages, guessed or given."""

import pytest

from tests.tables.samples import PLAIN


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("开盘价,收盘价", "gbk"),
        ("贵州茅台,招商银行", "gbk"),
        ("開盤價,收盤價", "big5"),
        ("台積電,中華電信", "big5"),
        ("始値,終値", "cp932"),
        ("トヨタ,ソニー", "cp932"),
        ("始値,終値", "euc_jp"),
        ("トヨタ,任天堂", "euc_jp"),
        ("시가,종가", "cp949"),
        ("삼성전자,현대차", "cp949"),
        ("Цена,Курс", "cp1251"),
        ("Tom’s °C,Zürich", "cp1252"),
    ],
)
def test_code_pages_are_guessed(read, names, encoding):
    assert list(read(PLAIN.replace("a,b", names).encode(encoding)).columns) == names.split(",")
    assert "encoding=" in read.warnings[0]


def test_encoding_overrides_the_guess(read):
    content = PLAIN.replace("a,b", "Łódź,b").encode("cp1250")
    assert list(read(content, encoding="cp1250").columns) == ["Łódź", "b"]
    assert read.warnings == []
    assert list(read(PLAIN.encode("utf-8-sig"), encoding="utf-8").columns) == ["a", "b"]
    with pytest.raises(ValueError, match="Byte 0 is not utf-8"):
        read(content, encoding="utf-8")
    with pytest.raises(ValueError, match="Unknown encoding 'zip'"):
        read(content, encoding="zip")
