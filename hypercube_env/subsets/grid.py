"""The paths through a grid, the usual benchmark for routing."""

from hypercube_env.options import integer
from hypercube_env.subsets.edges import MAX_EDGES
from hypercube_env.subsets.paths import Paths


class Grid(Paths):
    """The paths of ``rows`` steps down and ``columns`` steps right, from corner to corner.

    The nodes go row by row. Each brings its edge to the right, and then its edge down.
    """

    def __init__(self, rows: int, columns: int) -> None:
        rows, columns = integer("rows", rows), integer("columns", columns)
        integer(
            "The number of the grid's edges", 2 * rows * columns + rows + columns, high=MAX_EDGES
        )
        edges = [
            ((i, j), (below, right))
            for i in range(rows + 1)
            for j in range(columns + 1)
            for below, right in [(i, j + 1), (i + 1, j)]
            if below <= rows and right <= columns
        ]
        super().__init__(edges, (0, 0), (rows, columns))
        self._name = f"grid(rows={rows}, columns={columns})"
