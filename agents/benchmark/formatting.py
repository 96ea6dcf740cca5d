"""How numbers are shown, and how users' text is kept from acting as anything but text."""

import math
import re
import shlex
import sys
import textwrap
from collections.abc import Callable
from typing import Any

from agents.benchmark.analysis.regrets import OVER, VACUOUS, CellRegrets
from agents.benchmark.analysis.statistics import Estimate
from hypercube_env.game import Game, fields_of, recorded_game
from hypercube_env.messages import counted

NOTHING = "\u2013"

# Control characters steer terminals and break XML, and bidirectional ones reorder what is shown.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def for_spreadsheet(text: str) -> str:
    """A leading apostrophe stops a cell from being run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def shell_line(words: list[str]) -> str:
    """A command that can be pasted. On Windows, into cmd or PowerShell, which know no shlex."""
    if sys.platform != "win32":
        return shlex.join(words)

    def quoted(word: str) -> str:
        # Backslashes are doubled only where a quotation mark follows.
        escaped = re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + (found[2] and '\\"'), word)
        return word if re.fullmatch(r"[\w./:\\-]+", word) else f'"{escaped}"'

    return " ".join(map(quoted, words))


def with_another_out(line: str) -> str:
    """A ``shell_line`` whose --out names a new folder within the old one, which is taken.

    >>> with_another_out("hypercube-olo bench --out 'my results' --n 4")
    "hypercube-olo bench --out 'my results/again' --n 4"
    """
    words = re.findall(r"""(?:[^\s'"]|'[^']*'|"(?:\\.|[^"])*")+""", line)
    for at, word in enumerate(words):
        if words[at - 1] == "--out" or word.lstrip("'\"").startswith("--out="):
            words[at] = re.sub(r"""/?(['"]?)$""", r"/again\1", word, count=1)
    return " ".join(words)


def pieces(label: str) -> list[str]:
    """A label in the parts between which a line may break. A number stays with its name.

    >>> pieces("polyexp(eta=0.003, gamma=1e-05)")
    ['polyexp(', 'eta=0.003, ', 'gamma=1e-05)']
    """
    words = filter(None, re.split(r"(?<=[(/: ])", printable(label)))
    return [
        part
        for word in words
        for part in re.findall(r".{1,20}(?:(?<==).)?(?:(?<=[\d.e+-])[\d.e+-]*)?", word)
    ]


def wrapped(label: str, width: int) -> list[str]:
    lines = [""]
    for piece in pieces(label):
        if lines[-1] and len(lines[-1]) + len(piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.rstrip() for line in lines]


def for_plot(text: str, width: int = 48, most_lines: int = 2) -> str:
    """Matplotlib would typeset what lies between dollar signs."""
    lines = wrapped(text, width)
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = ["\u2026" + lines[-1]]
    return "\n".join(lines).replace("$", r"\$")


def setting_for_plot(setting: str, width: int = 64) -> str:
    """A game's description, in up to three lines that break after its commas."""
    joined = printable(setting).replace(" ", "\0").replace(",\0", ", ")
    lines = textwrap.fill(joined, width, max_lines=3, placeholder=" \u2026", break_on_hyphens=False)
    return lines.replace("\0", " ").replace("$", r"\$")


def with_set_renamed(game: Game, rename: Callable[[str], str]) -> Game:
    """For ``describe``, as the name of a decision set may be any text of the user's."""
    name = game.decision_set
    return recorded_game(**fields_of(game) | {"decision_set": name and rename(name)})


def number(value: Any) -> str:
    """
    >>> number(12345.6), number(91.967), number(0.01234), number(0.0)
    ('12,346', '92.0', '0.0123', '0')
    """
    if value is None or math.isnan(value):
        return NOTHING
    if abs(value) >= 1:
        return f"{value:,.{0 if abs(value) >= 1000 else 1 if abs(value) >= 10 else 2}f}"
    return f"{value:.3g}"


def bound_text(score: CellRegrets) -> str:
    text = number(score.cell.bound) + OVER * score.is_over_bound
    return f"{text} {VACUOUS}" if score.cell.has_vacuous_bound else text


def score_text(value: Any) -> str:
    return f"{value:z.2f}" if math.isfinite(value) else NOTHING


def has_spread(estimate: Estimate) -> bool:
    """Whether its runs differ by more than rounding."""
    return bool(estimate.high - estimate.mean > 1e-9 * abs(estimate.mean) + 1e-12)


def margin_text(estimate: Estimate) -> str:
    """Half the interval of a score."""
    half = estimate.high - estimate.mean
    return f"±{half:.3f}" if has_spread(estimate) else ""


def interval(estimate: Estimate | None) -> str:
    if estimate is None or not has_spread(estimate):
        return NOTHING
    return f"{number(estimate.low)} to {number(estimate.high)}"


def duration(seconds: float) -> str:
    size, unit = next(
        (size, unit)
        for size, unit in [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")]
        if seconds >= size or unit == "ns"
    )
    return f"{number(seconds / size)} {unit}"


def describe_table(facts: dict[str, Any]) -> str:
    if "description" in facts:  # an objective's
        return f"{facts['description']}, scale {facts['scale']:.6g}"
    items = ", ".join(facts["first_items"][:8]) + (", ..." if facts["items"] > 8 else "")
    return (
        f"{facts['name']} as {facts['kind']}: {counted(facts['rounds'], 'round')}, "
        f"{counted(facts['items'], 'item')} ({items}), dates {facts['dates'] or 'not given'}, "
        f"scale {facts['scale']:.6g}"
    )
