"""The mean regrets as a booktabs table."""

import math
import re
import unicodedata
from collections import defaultdict

from agents.benchmark.analysis.records import Problem
from agents.benchmark.analysis.regrets import CellRegrets, RegretBoard
from agents.benchmark.formatting import has_spread, printable, with_set_renamed, wrapped
from hypercube_env.game import describe

HEAD = r"% Written by hypercube-olo. It needs \usepackage{booktabs}."
MOST_COLUMNS = 4
LEVEL = 0.05

_ESCAPES = {
    **{character: f"\\{character}" for character in "_&%#${}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    # These would join in a dash, or be read as an option of the command before them.
    **{character: f"{{{character}}}" for character in "[*"},
    "-": "-{}",
}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"


def latex_table(board: RegretBoard, ties: bool = False) -> str:
    """A block of rows for each game, with a column for each of a few adversaries."""
    rankings, games = board.rankings(), defaultdict(list)
    for problem in rankings:
        games[describe(problem.game)].append(problem)
    blocks = [
        problems[start : start + MOST_COLUMNS]
        for problems in games.values()
        for start in range(0, len(problems), MOST_COLUMNS)
    ]
    width = max(map(len, blocks), default=1)

    def across(text: str) -> str:
        return rf"\multicolumn{{{width + 1}}}{{l}}{{{text}}} \\"

    lines = [HEAD, rf"\begin{{tabular}}{{l{'r' * width}}}"]
    for at, problems in enumerate(blocks):
        setting = describe(with_set_renamed(problems[0].game, _set_name))
        lines += [r"\midrule" if at else r"\toprule", across(rf"\emph{{{setting}}}")]
        lines += _block(board, {problem: rankings[problem] for problem in problems}, ties)
    notes = [rf"Mean {board.measure.name} $\pm$ half its 95\% interval."]
    if ties:
        notes.append(rf"Bold: the best, and its ties (paired $t$-test, $p \ge {LEVEL}$).")
    notes += [escaped(line) for note in board.scale_notes() for line in wrapped(note, 48)]
    if any(map(board.warnings_of, board.scores)):
        notes.append(r"$^\dagger$ Has a warning: see the report.")
    if board.unfinished():
        notes.append("The sweep is unfinished.")
    lines += [r"\bottomrule", *(across(rf"\footnotesize {note}") for note in notes)]
    return "\n".join([*lines, r"\end{tabular}", ""])


def escaped(label: str) -> str:
    r"""What pdflatex cannot set with its default fonts is shown by its code.

    >>> print(escaped("a_1 & 50%"), escaped("η=é日"))
    a\_1 \& 50\% $\eta$=é{[}U+65E5]
    """
    return "".join(map(_escaped, unicodedata.normalize("NFC", label)))


def _escaped(character: str) -> str:
    accented = re.fullmatch(f"[A-Za-z][{_ACCENTS}]", unicodedata.normalize("NFD", character))
    if character.isascii() or character in "ßæÆøØłŁµ±" or (accented and character < "\u0180"):
        return _ESCAPES.get(character, character)
    if "\u03b1" <= character <= "\u03c9" and character not in "\u03bf\u03c2":
        return f"$\\{unicodedata.name(character).split()[-1].lower().replace('md', 'mbd')}$"
    return f"{{[}}U+{ord(character):04X}]"


def _set_name(name: str) -> str:
    return escaped(printable(name if len(name) <= 48 else f"{name[:45]}..."))


def _block(board: RegretBoard, rankings: dict[Problem, list[CellRegrets]], ties: bool) -> list[str]:
    columns = [
        {
            each.cell.agent: _entry(
                each, _is_bold(each, scores[0], ties), bool(board.warnings_of(each))
            )
            for each in scores
        }
        for scores in rankings.values()
    ]
    agents = [each for each in board.manifest.grid()["agent"] if any(each in c for c in columns)]
    head = ["Agent", *(_label(problem.adversary, 16, "r") for problem in rankings)]
    rows = [[_label(each, 28, "l"), *(c.get(each, "--") for c in columns)] for each in agents]
    lines = [" & ".join(row) + r" \\" for row in (head, *rows)]
    return [lines[0], r"\midrule", *lines[1:]]


def _label(label: str, width: int, side: str) -> str:
    first, *rest = map(escaped, wrapped(label, width))
    lines = r" \\ ".join([first, *rest])
    return rf"\begin{{tabular}}[t]{{@{{}}{side}@{{}}}}{lines}\end{{tabular}}" if rest else first


def _is_bold(score: CellRegrets, best: CellRegrets, ties: bool) -> bool:
    """One seed gives a p-value of NaN, and tells no two agents apart."""
    if ties and not score.p_value_against(best) < LEVEL:
        return True
    return math.isclose(score.regret.mean, best.regret.mean, rel_tol=1e-9, abs_tol=1e-12)


def _entry(score: CellRegrets, is_bold: bool, warned: bool) -> str:
    """To the second digit of the interval, or to the mean's fourth if that comes first."""
    mean, _, high = map(float, score.regret)
    half = high - mean
    places = [
        digits - math.floor(math.log10(size))
        for size, digits in [(abs(mean), 3), (half, 1)]
        if size > 1e-12
    ]
    decimals = max(min(places, default=0), 0)

    def shown(value: float) -> str:
        return f"{value:z,.{decimals}f}".replace(",", "{,}")

    text = rf"\mathbf{{{shown(mean)}}}" if is_bold else shown(mean)
    text += rf" \pm {shown(half)}" if has_spread(score.regret) else ""
    return f"${text}^\\dagger$" if warned else f"${text}$"
