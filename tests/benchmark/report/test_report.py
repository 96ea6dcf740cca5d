import csv
import importlib.util
import os
import shutil
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from agents.benchmark import compare
from agents.benchmark.cli.terminal import show_results
from agents.benchmark.formatting import for_spreadsheet
from agents.benchmark.report.gallery import pictures
from agents.benchmark.report.style import styles_for
from agents.benchmark.results import board_of
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import sweep
from tests.helpers import TABLE

pytestmark = pytest.mark.xdist_group("report")  # so that its costly fixtures are made once

MARKUP = "<img src=x onerror=\"document.title='run'\"><script>alert(1)</script>"
LABELS = [MARKUP, "=1+1", r"$\oops$", "_hidden", "[bold]\x1b[2J[/x]", "{{ 7 * 7 }}", "日本"]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """Twelve agents and a failing one, with users' text wherever it can go."""

    def fail(env):
        raise RuntimeError(MARKUP)

    agents = dict.fromkeys(LABELS, "uniform") | {"x" * 150: "ftl", "fails": fail}
    agents |= {name: name for name in ("polyexp", "minimax", "adahedge", "ftl")}
    table = pd.DataFrame(TABLE[:, :2], columns=[MARKUP, "b"])
    adversaries = {f"@{MARKUP}": ("replay", {"source": table}), "coins": "stochastic"}
    folder = tmp_path_factory.mktemp("hostile")
    with pytest.warns(Notice, match="failed"):
        return folder, compare(agents, adversaries, horizon=[30, 60], seeds=6, out=folder)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not (os.environ.get("CI") or (path and importlib.util.find_spec("playwright"))):
        pytest.skip("it needs Playwright, and Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.mark.parametrize("width", [1400, 375])
def test_the_page_in_a_browser(browser, hostile, tmp_path, width):
    alone = tmp_path / "report.html"
    shutil.copy(hostile[0] / "report.html", alone)
    page, requests, complaints = browser.new_page(viewport={"width": width, "height": 800}), [], []
    page.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: complaints.append(what))
    page.goto(alone.as_uri())

    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]
    assert not complaints
    assert page.evaluate("[...document.images].map(each => each.naturalWidth > 0)") == [True] * 6
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("script").count() == 0
    assert MARKUP in page.locator("pre").first.inner_text()

    section = page.locator("section").last
    names = [name.strip() for name in section.locator("tbody th").all_inner_texts()]
    ranking = hostile[1].summary().tail(12).sort_values("regret_mean", kind="stable")
    assert names == [name.replace("\x1b", r"\x1b") for name in ranking.agent]

    runs = hostile[1].runs().tail(72).groupby("agent").regret
    worst, best = (runs.get_group(ranking.agent.iloc[at]).to_numpy() for at in (-1, 0))
    mean, low, _, high = section.locator("tr").last.locator("td").nth(1).inner_text().split()
    paired = [np.mean(worst - best), *stats.ttest_rel(worst, best).confidence_interval()]
    assert [float(mean), float(low), float(high)] == pytest.approx(paired, rel=0.005)


@pytest.mark.parametrize("width", [800, 1000, 1100, 1400])
def test_no_table_is_clipped(browser, hostile, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto((hostile[0] / "report.html").as_uri())
    hidden = "boxes => boxes.map(each => each.scrollWidth - each.clientWidth)"
    assert set(page.locator("html, .scroll").evaluate_all(hidden)) == {0}


def test_labels_stay_text_in_figures(hostile):
    svg = ElementTree.parse(hostile[0] / "figures/regret-1.svg")
    texts = {each.text for each in svg.iter("{http://www.w3.org/2000/svg}text")}
    assert {label.replace("\x1b", r"\x1b") for label in LABELS[1:]} < texts
    assert not [each for each in svg.iter() if each.tag.endswith(("script", "img"))]


def test_labels_stay_text_in_a_notebook_and_a_terminal(hostile, capsys):
    view = hostile[1]._repr_html_()
    assert "&lt;script&gt;" in view
    assert "<script>" not in view
    show_results(board_of(hostile[1]))
    assert r"[bold]\x1b[2J[/x]" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["summary.csv", "runs.csv"])
def test_labels_are_no_formulas(hostile, name):
    with (hostile[0] / name).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert "'=1+1" in {row["agent"] for row in rows}
    assert {row["adversary"] for row in rows} == {f"'@{MARKUP}", "coins"}


@pytest.mark.parametrize("start", ["=", "+", "-", "@", " =", "\t=", "\r="])
def test_every_start_of_a_formula_is_disarmed(start):
    assert for_spreadsheet(f"{start}A1")[0] in "'\\"


def test_an_agent_keeps_its_look_and_shares_it_with_no_other(hostile):
    panels = hostile[1].plot().axes
    looks = [
        {
            (line.get_color(), line.get_linestyle())
            for line in axes.lines
            if len(line.get_xdata()) > 1
        }
        for axes in panels
    ]
    assert len(looks[0]) == 12
    assert looks == [looks[0]] * 4


@pytest.mark.parametrize("equals", [["polyexp", "omd", "ftrl"], ["ftrl", "omd", "polyexp"]])
def test_equal_agents_show_the_first_ones_colour_in_curve_and_bound(equals):
    results = compare(equals, "stochastic", n=[2, 3], horizon=9, seeds=2, measure="expected")
    for axes in results.plot().axes:
        *curves, bound = axes.lines
        assert len(curves) == 3
        on_top = sorted(curves, key=lambda line: line.get_zorder())[-1]
        assert on_top.get_color() == bound.get_color() == styles_for(equals)[equals[0]].color


def test_a_far_bound_is_noted_and_does_not_flatten_the_curves():
    results = compare("polyexp", horizon=100, feedback="bandit", seeds=8)
    (axes,) = results.plot().axes
    summary = results.summary().iloc[0]
    assert axes.get_ylim()[1] < 2 * summary.ci_high < summary.bound / 5
    assert f"off the chart: {summary.bound:,.0f} for polyexp" in axes.texts[0].get_text()
    assert axes.lines[0].get_ydata()[-1] == summary.regret_mean


def test_growth_is_drawn_on_log_axes_with_its_slope():
    def steady(game, t, last_action, rng):
        return -np.ones(game.n)

    # FTL errs in the first round alone, by about n / 2.
    results = compare("ftl", steady, n=[100, 1000, 10_000], horizon=2, seeds=64)
    figure = {each.name: each.figure for each in pictures(board_of(results))}["scaling-n-1"]
    assert (figure.axes[0].get_xscale(), figure.axes[0].get_yscale()) == ("log", "log")
    assert figure.legends[0].get_texts()[0].get_text() == "ftl (slope 1.00)"


def test_report_works_on_a_folder_with_no_finished_run(command, project):
    sweep("o", "ftl")
    shutil.rmtree(project / "o/pieces")
    assert command("report", "o")[0] == 0
    assert "Unfinished: 0 of 3 runs" in (project / "o/report.html").read_text()
