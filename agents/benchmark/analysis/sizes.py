"""Why a sweep over games of several sizes may show no growth."""

from agents.benchmark.analysis.regrets import SIZES, RegretBoard


def why_no_growth(board: RegretBoard, axis: str) -> str | None:
    """If the cells have several values of a size, but no two problems differ in it alone."""
    rows = [problem.columns() for problem in board.rankings()]

    def count(*columns: str) -> int:
        return len({tuple(row[name] for name in columns) for row in rows})

    if axis not in SIZES or count(axis) < 2 or board.families(axis):
        return None
    # The size follows from these, as n does from a decision set or a table.
    causes = [name for name in rows[0] if name != axis and count(name, axis) == count(name)]
    return (
        f"No two games differ in {axis} alone: the {' and the '.join(causes) or 'game'} changes "
        f"with it. So there is no line or exponent in {axis}. To join such games yourself, take "
        f"the columns {axis} and regret_mean of summary()."
    )
