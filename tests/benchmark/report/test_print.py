"""What goes into a paper: the table, the fitted numbers and the figures."""

import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from agents.benchmark import compare
from agents.benchmark.formatting import pieces, wrapped
from agents.benchmark.report.gallery import pictures
from agents.benchmark.report.style import PRINT
from agents.benchmark.results import board_of

NASTY = ["a_b&c%d#e", r"\~^{x", r"}$\input{x}", "[1]--*", "<η=é|日>'\""]


@pytest.fixture(scope="module")
def grid():
    agents = ["uniform", "polyexp", "adahedge"]
    return compare(
        agents, ["steady", "anti-leader"], n=[2, 8], horizon=[20, 80], seeds=5, measure="expected"
    )


def test_the_table_has_sensible_digits_and_the_best_in_bold():
    results = compare(["uniform", "adahedge", "ftl"], "anti-leader", seeds=2, measure="expected")
    assert results.to_latex().splitlines()[4:9] == [
        r"Agent & anti-{}leader \\",
        r"\midrule",
        r"uniform & $\mathbf{2.000}$ \\",
        r"adahedge & $105.4$ \\",
        r"ftl & $3{,}998$ \\",
    ]
    noisy = compare("uniform", horizon=100, seeds=4)
    row = noisy.summary().iloc[0]
    half = row.ci_high - row.regret_mean
    assert 10 < half < 100
    assert rf"$\mathbf{{{row.regret_mean:.0f}}} \pm {half:.0f}$" in noisy.to_latex()


def test_labels_stay_text_under_pdflatex(tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")) and not os.environ.get("CI"):
        pytest.skip("pdflatex or pdftotext is not on the PATH")
    results = compare(dict.fromkeys(NASTY, "ftl"), {"1%_": "steady"}, horizon=5, seeds=2)
    head = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs}"
    (tmp_path / "t.tex").write_text(
        rf"{head}\begin{{document}}{results.to_latex()}\end{{document}}", "utf-8"
    )
    for line in ("pdflatex -interaction=nonstopmode -no-shell-escape t.tex", "pdftotext t.pdf"):
        subprocess.run(line.split(), cwd=tmp_path, check=True, capture_output=True)
    text = (tmp_path / "t.txt").read_text("utf-8").splitlines()
    assert {*NASTY[:4], "1%_"} <= set(text)


def test_differences_are_paired_against_the_best(grid):
    cell = "adversary == 'steady' and n == 8 and horizon == 80"
    found = grid.differences().query(cell).set_index("agent")
    runs = grid.runs().query(cell).pivot(index="seed", columns="agent", values="regret")
    interval = stats.ttest_rel(runs.polyexp, runs.adahedge).confidence_interval()
    assert set(found.best) == {"adahedge"}
    assert found.difference["adahedge"] == 0
    assert found.loc["polyexp", ["difference", "ci_low", "ci_high"]].tolist() == pytest.approx(
        [(runs.polyexp - runs.adahedge).mean(), *interval]
    )


def test_growth_finds_known_exponents(grid):
    found = compare(
        "uniform", "steady", n=[2, 4, 16], horizon=[10, 30], seeds=2, measure="pseudo"
    ).growth()
    assert found.axis.tolist() == ["n"] * 2 + ["horizon"] * 3
    assert found.exponent.tolist() == pytest.approx([1] * 5)
    assert found.n.isna().tolist() == (found.axis == "n").tolist()

    row = grid.growth().query("agent == 'polyexp' and adversary == 'steady' and n == 8").iloc[0]
    runs = grid.runs().query("agent == 'polyexp' and adversary == 'steady' and n == 8")
    short, long = (runs.regret[runs.horizon == each].to_numpy() for each in (20, 80))
    assert row.exponent == pytest.approx(np.log(long.mean() / short.mean()) / np.log(4))
    error = stats.sem(long / long.mean() - short / short.mean()) / np.log(4)
    assert row.ci_high - row.exponent == pytest.approx(stats.t.ppf(0.975, 4) * error)
    assert compare("ftl", horizon=5, seeds=1).growth().empty


def test_any_column_narrows_a_plot(grid):
    figure = grid.plot(adversary="steady", n=8, agent=["uniform", "adahedge"])
    assert [axes.get_xlim()[1] for axes in figure.axes] == [20, 80]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["uniform", "adahedge"]
    with pytest.raises(ValueError, match=r"No cell has n=3\. Choose from 2, 8"):
        grid.plot(n=3)
    with pytest.raises(ValueError, match="Did you mean 'adversary'"):
        grid.plot(adversaries="steady")


def test_pdfs_fit_a_column_and_say_their_game(tmp_path):
    adversaries = {"../A b": "steady", "a B": "reactive"}
    results = compare(["polyexp", "ftl"], adversaries, horizon=1200, n=2, seeds=2, out=tmp_path)
    files = sorted(tmp_path.glob("figures/*.pdf"))
    assert [file.stem for file in files] == [
        f"regret-a-b{end}-n2-T1200-binary-full" for end in ("", "_2")
    ]
    pdf = files[0].read_bytes()
    assert b"/Type3" not in pdf
    assert b"/FontFile2" in pdf
    assert re.search(rb"/MediaBox \[ 0 0 (\d+)", pdf)[1] == b"234"
    curves = next(pictures(board_of(results), PRINT)).figure.axes[0].lines[:2]
    assert len({line.get_marker() for line in curves}) == 2
    assert len({line.get_linestyle() for line in curves}) == 2


@given(st.floats(allow_nan=False, allow_infinity=False), st.integers(0, 45), st.integers(1, 40))
def test_a_label_never_breaks_inside_a_number(value, length, width):
    label = f"{'x' * length}(eta={value!r})"
    assert "".join(pieces(label)) == label
    assert any(repr(value) in line for line in wrapped(label, width))


def test_a_table_has_dates_and_a_best_subset():
    values = np.tile([-0.1, 0.2, -0.3], (10, 1))
    table = pd.DataFrame(values, pd.date_range("2024-01-01", periods=10), ["<a>", "b", "c"])
    results = compare("ftl", {"mine": ("replay", {"source": table})}, horizon=7, seeds=1)
    assert "2 of 3 items: &lt;a&gt;, c." in results._repr_html_()
    (axes,) = results.plot().axes
    ticks = {tick.get_position()[0]: tick.get_text() for tick in axes.get_xticklabels()}
    assert ticks == {day: f"2024-01-0{day}" for day in (1, 3, 5, 7)}
