"""Array types, and the few operations that must round alike for one run and for a batch."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bits = NDArray[np.int8]
Array = NDArray[Any]


def total(values: Array) -> Floats:
    """Sum over the items.

    BLAS and ``einsum`` are no substitute: their last digits depend on the number of threads or
    of rows, and a seed's result must depend on neither.
    """
    return np.add.reduce(values, -1)


def dot(left: Array, right: Array) -> Floats:
    """The inner product over the items, run by run."""
    return np.add.reduce(left * right, -1)


def all_true(mask: Array) -> bool:
    """``mask.all()``, in half the time on the small arrays of one round."""
    return bool(np.count_nonzero(mask) == mask.size)
