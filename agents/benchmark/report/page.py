"""Fills in the templates. Jinja escapes every value."""

import base64
import functools
import math
from typing import Any

import jinja2
from markupsafe import Markup

from agents.benchmark.analysis.records import Manifest, Problem, Snippet
from agents.benchmark.analysis.regrets import RegretBoard
from agents.benchmark.analysis.scores import scored_problems, scores_in
from agents.benchmark.analysis.statistics import Estimate
from agents.benchmark.formatting import (
    bound_text,
    describe_table,
    duration,
    interval,
    margin_text,
    number,
    pieces,
    printable,
    score_text,
    with_another_out,
)
from agents.benchmark.report.gallery import curves_name
from agents.benchmark.report.plots import agent_styles
from hypercube_env.messages import counted


def report_page(board: RegretBoard, pictures: dict[str, bytes]) -> str:
    return render(
        "report.html",
        manifest=board.manifest,
        versions=board.versions,
        failures=board.failures,
        pictures=pictures,
        scaling=[name for name in pictures if name.startswith("scaling")],
        options=[name for name in pictures if name.startswith("option")],
        **_rankings(board),
    )


def notebook_view(board: RegretBoard) -> str:
    return render("notebook.html", **_rankings(board))


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)


def _rankings(board: RegretBoard) -> dict[str, Any]:
    problems = scored_problems(board)
    table = scores_in(board, problems) if problems else {}

    def defined(problem: Problem | None) -> dict[str, Estimate]:
        scores = {agent: own[problem] for agent, own in table.items() if problem in own}
        return {agent: score for agent, score in scores.items() if math.isfinite(score.mean)}

    sections = [
        {
            "title": problem.adversary,
            "setting": board.setting(problem),
            "name": curves_name(board, problem),
            "scores": scores,
            "relative": defined(problem),
            "best_subset": board.best_subset(problem),
        }
        for problem, scores in board.rankings().items()
    ]
    return {
        "sections": sections,
        "overall": defined(None) if len(problems) > 1 else {},
        "styles": agent_styles(board),
        "notes": board.notes(),
        "measure": board.measure,
    }


def _reproduction(manifest: Manifest) -> Snippet:
    is_shell = manifest.command.startswith("hypercube-olo")
    return Snippet(
        with_another_out(manifest.command) if is_shell else manifest.command, manifest.needs
    )


@functools.cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("agents.benchmark.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        counted=counted,
        breakable=lambda label: Markup("<wbr>").join(
            map(Markup("<span>{}</span>").format, pieces(label))
        ),
        number=number,
        reproduction=_reproduction,
        bound_text=bound_text,
        score_text=score_text,
        margin_text=margin_text,
        interval=interval,
        duration=duration,
        describe_table=describe_table,
        svg_uri=lambda svg: f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}",
    )
    return templates
