"""How figures and tables look, whatever the user's settings are."""

import io
import itertools

import matplotlib as mpl
import numpy as np
import pytest

from agents.benchmark import compare, vary
from agents.benchmark.analysis.statistics import estimate
from agents.benchmark.formatting import interval, margin_text, wrapped
from agents.benchmark.report.style import styles_for

GAME = {"n": 2, "horizon": 5, "seeds": 2}


def test_the_users_matplotlib_settings_change_no_file(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that LaTeX cannot be run
    agents = vary("polyexp", eta=[1, 2])
    compare(agents, out=tmp_path / "plain", **GAME)
    with mpl.rc_context({"text.usetex": True, "font.size": 30, "axes.facecolor": "red"}):
        compare(agents, out=tmp_path / "set", **GAME).plot().savefig(io.BytesIO())
    figures = sorted(path.name for path in tmp_path.glob("plain/figures/*"))
    assert len(figures) == 4
    for name in figures:
        plain, styled = (tmp_path / each / "figures" / name for each in ("plain", "set"))
        assert plain.read_bytes() == styled.read_bytes()


def test_the_tables_are_written_before_any_figure(tmp_path, monkeypatch):
    monkeypatch.setattr("agents.benchmark.report.pictures", lambda board: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        compare("ftl", out=tmp_path, **GAME)
    assert {"summary.csv", "runs.csv", "table.tex"} <= {path.name for path in tmp_path.iterdir()}


def test_equal_runs_show_no_interval():
    equal, unequal = estimate(np.array([0.1 + 0.2, 0.3, 0.3])), estimate(np.array([1.0, 2.0]))
    assert (interval(equal), margin_text(equal)) == ("\u2013", "")
    assert (interval(unequal), margin_text(unequal)) == ("-4.85 to 7.85", "±6.353")


def test_the_first_agents_colours_are_far_apart():
    styles = styles_for(["blend", "ftl", "polyexp", "thompson"]).values()
    colours = np.array([mpl.colors.to_rgb(each.color) for each in styles])
    hues = mpl.colors.rgb_to_hsv(colours)[:, 0]
    assert sum(0.52 < hue < 0.75 for hue in hues) == 1  # one blue
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(colours, 2)) > 0.3


@pytest.mark.parametrize("width", range(5, 30))
def test_a_label_never_breaks_after_an_equals_sign(width):
    label = "agent(eta=0.003, a_rather_long_option=12, a_name_of_19_letter='x')"
    lines = wrapped(label, width)
    assert "".join(lines).replace(" ", "") == label.replace(" ", "")
    assert [line for line in lines if line.endswith("=")] == []
