"""Columns of True and False, and columns of numbers that only label the rows."""

import numpy as np
import pandas as pd
import pytest

from tests.tables.samples import SMALL, workbook

ONLY = (SMALL / "true_false_only.csv").read_text()
SUMS = {"small": 20, "large": 24}


@pytest.mark.parametrize("name", ["true_false_only.csv", "true_false_prompts.csv"])
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("words", [("True", "False"), ("TRUE", "FALSE"), ("1", "0")])
def test_flags_alone_are_ones_and_zeros(read, name, separator, words):
    text = (SMALL / name).read_text().replace("True", words[0]).replace("False", words[1])
    frame = read(text.replace(",", separator).replace("crate", "crate of 1250000 by 3750000 by 90"))
    assert (len(frame), frame.sum().to_dict()) == (30, SUMS)


@pytest.mark.parametrize("text", [f"Run,7\n\n{ONLY}", f"{ONLY}Total,20,24\n", f"{ONLY}NA,\n"])
def test_the_lines_around_flags_do_not_replace_them(read, text):
    assert read(text).sum().to_dict() == SUMS


def test_flags_in_other_layouts(read):
    rows = [["a", "b"], [True, None], [False, True], [True, True]]
    assert read(workbook(rows)).sum().to_dict() == {"a": 2, "b": 2}
    assert read("True,False\nTrue,True\n").to_numpy().tolist() == [[1, 0], [1, 1]]
    long = "model,task,ok\na,x,True\na,y,False\nb,x,True\nb,y,True\n"
    assert read(long, items="model", rounds="task").to_dict("list") == {"a": [1, 0], "b": [1, 1]}
    with pytest.raises(ValueError, match="Row 3, column 'large': 'maybe'"):
        read(ONLY.replace("True,True", "True,maybe", 1))


@pytest.mark.parametrize("rows", ["1,0\n1,1\n0,0\n", "True,False\nTrue,True\nFalse,False\n"])
def test_a_column_may_be_named_true(read, rows):
    assert read(f"true,guess\n{rows}").to_dict("list") == {"true": [1, 1, 0], "guess": [0, 1, 0]}


def test_flags_beside_numbers_are_played_on_request(read):
    text = (SMALL / "true_false_and_number.csv").read_text()
    for columns in (None, "*"):
        assert list(read(text, columns=columns)) == ["seconds"]
        (told,) = [each for each in read.warnings if "small" in each]
        assert "'small', 'large'" in told
        assert "columns=" in told
    frame = read(text, columns=["small", "l*", "seconds"])
    assert (frame.shape, frame[list(SUMS)].sum().to_dict(), read.warnings) == ((30, 3), SUMS, [])


def test_flags_may_name_the_items_of_long_form(read):
    text = "date,on,x\n2024-01-01,True,1\n2024-01-01,False,2\n2024-01-02,True,3\n2024-01-02,False,4"
    assert read(text, columns="*").to_dict("list") == {"True": [1, 3], "False": [2, 4]}


@pytest.mark.parametrize(
    ("name", "label"), [("bit_string_ids.csv", "config"), ("round_last.csv", "round")]
)
def test_a_label_among_the_items_is_told_once_in_any_place(play, name, label):
    frame = pd.read_csv(SMALL / name, dtype=str)
    column = frame.pop(label)
    for at in (int(label == "round"), 2, frame.shape[1]):
        moved = frame.copy()
        moved.insert(at, label, column)
        items = play(moved.to_csv(index=False)).items
        assert ["columns=" in each for each in play.warnings if repr(label) in each] == [True]
    play(SMALL / name, columns=items)
    assert not play.warnings


@pytest.mark.parametrize(
    ("values", "told"),
    [
        (np.arange(1, 31), True),
        (np.arange(30)[::-1], True),
        (np.arange(30) * 7 % 30 * 100, True),
        ([float(f"{at * 34_567_891:030b}") for at in range(30)], True),
        (np.arange(30) % 2, False),
        (10 ** (np.arange(30) % 4) * (np.arange(30) < 12), False),
    ],
)
def test_a_label_is_known_by_its_values(play, values, told):
    noise = np.random.default_rng(0).uniform(-1, 1, (30, 2))
    play(pd.DataFrame(noise).assign(case=values))
    assert sum("'case'" in each and "columns=" in each for each in play.warnings) == told
