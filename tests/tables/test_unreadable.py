"""Forms and cells that are not read, and the errors that name them."""

import re

import pytest

from tests.tables.samples import DATED, FRAME, PLAIN, SMALL, VALUES


def sample(name):
    return (SMALL / name).read_bytes()


@pytest.mark.parametrize(
    ("content", "form"),
    [
        (sample("entsoe_quoted_lines.csv"), "each line quoted"),
        ("".join(f'"{line}"\n' for line in DATED.replace(",", ";").split()), "each line quoted"),
        (sample("records.jsonl"), "JSON"),
        (FRAME.to_json(), "JSON"),
        (FRAME.to_json(orient="values", indent=2), "JSON"),
        (FRAME.iloc[[0] * 300].to_json(orient="records", indent=2).encode("utf-16"), "JSON"),
        (sample("html_table.xls"), "HTML"),
        (FRAME.to_html(), "HTML"),
        ('<?xml version="1.0"?>\n<Workbook>\n</Workbook>', "XML"),
        (sample("runs.arff"), "ARFF"),
        ("% Notes\n@relation x\n@attribute a real\n@data\n1.5\n2.5\n", "ARFF"),
    ],
    ids=range(11),
)
def test_a_form_that_is_not_read_is_named(read, content, form):
    with pytest.raises(ValueError, match=f"{form}.*pass a DataFrame.*save it as plain CSV"):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        '{"saved": true}\n\n' + PLAIN,
        "<html><pre>\n\n" + PLAIN + "\n</pre></html>\n",
        PLAIN.replace("a,b", "<TABLES>,<DIVIDEND>"),
    ],
    ids=range(3),
)
def test_a_table_that_only_resembles_such_a_form_is_read(read, text):
    assert read(text).to_numpy().tolist() == VALUES


def test_a_column_of_quoted_numbers_is_read(read):
    assert read('"cost, net"\n"1,5"\n"2,25"\n').to_numpy().tolist() == [[1.5], [2.25]]


def test_means_with_spreads_are_an_error_that_names_a_cell(read):
    with pytest.raises(ValueError, match=r"Row 2: '61.0\(2.0\)' is not a number"):
        read(sample("mean_std_cells.csv"))


@pytest.mark.parametrize(
    "cell",
    "6.1 (0.2)|6100 ± 2|6.1+/-0.2|61(2)|.61 (.02)|6.1 [5-7]|0.9**|-4.5 e|12.5s".split("|"),  # noqa: SIM905
)
@pytest.mark.parametrize("below", ["", "rank,1.5,2.5\nwins,0,2\n"])
def test_rows_of_data_never_become_the_header(read, cell, below):
    for sets in [["iris", "wine"]] + [["iris"]] * (not cell[-1].isalpha()):
        rows = "".join(f"{name},{cell},{cell}\n" for name in sets)
        with pytest.raises(ValueError, match=re.escape(f"Row 2: {cell!r}")):
            read(f"set,A,B\n{rows}{below}")


@pytest.mark.parametrize("cell", ["1.5 m", "2023 (1)", "2023*", "10Y"])
def test_names_that_begin_with_a_number_stay_names(read, cell):
    frame = read(DATED.replace("b\n", f"b\nlevel,{cell},{cell}\n"))
    assert list(frame.columns) == [f"a/{cell}", f"b/{cell}"]


def test_the_advice_for_a_flagged_number_loses_no_value(read):
    text = sample("eurostat_flags.tsv").decode()
    with pytest.raises(ValueError, match=r"'-4.5 e' .* as plain numbers") as error:
        read(text)
    assert "missing" not in str(error.value)
    for flag in (" p", " e", " b"):
        text = text.replace(flag, "")
    frame = read(text, missing=": c")
    assert (frame.shape, frame.count().sum()) == ((4, 3), 10)


def test_an_error_about_garbled_text_names_the_encoding(read):
    with pytest.raises(ValueError, match=r"is not a date.*pass encoding="):
        read(sample("polish_cp1250.csv"))
    frame = read(sample("polish_cp1250.csv"), encoding="cp1250")
    assert (list(frame.index.month), frame["Cena"].tolist()) == (
        [7, 8, 9, 10],
        [1.5, 1.5, 2.5, 3.5],
    )
    with pytest.raises(ValueError, match=r"missing=\['zu spät']\.$"):
        read(PLAIN.replace("-2.5", "zu spät"))
