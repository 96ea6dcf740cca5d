"""Array types, and the few operations that must round alike for one run and for a batch."""

import contextvars
import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bits = NDArray[np.int8]
Array = NDArray[Any]

# NumPy converts a Python number anew in each call, at half the cost of a whole small operation.
ZERO, ONE = np.broadcast_to(0.0, ()), np.broadcast_to(1.0, ())
# Likewise a type, such as np.int8, into its dtype.
BOOL, INT8, FLOAT32, FLOAT64 = (np.dtype(name) for name in ("bool", "int8", "float32", "float64"))
_FEW = 2048  # values, for which a reduction costs more than a comparison of each
_FIRST = np.zeros(1, np.intp)
# NumPy keeps this setting in a context variable. Making it anew costs as much as a small formula.
with np.errstate(over="ignore", under="ignore"):
    _QUIET = contextvars.copy_context()


def total(values: Array) -> Floats:
    """Sum over the items.

    BLAS and ``einsum`` are no substitute: their last digits depend on the number of threads or
    of rows, and a seed's result must depend on neither. ``reduceat`` takes half the time of
    ``sum`` on short rows.
    """
    if values.ndim == 1:
        return np.add.reduceat(values, _FIRST)[0]
    starts = _row_starts(values.size, values.shape[-1])
    return np.add.reduceat(values.ravel(), starts).reshape(values.shape[:-1])


def item_sums(values: Array) -> Floats:
    """``total``, with a last axis of length 1 that broadcasts over the items."""
    return total(values)[..., None]


@functools.lru_cache(16)
def _row_starts(size: int, width: int) -> Array:
    return np.arange(0, size, width)


def dot(left: Array, right: Array) -> Floats:
    """The inner product over the items, run by run."""
    return total(left * right)


def all_finite(values: Array) -> bool:
    """``np.isfinite(values).all()``, in a third of the time on the small arrays of one round."""
    if values.size == 1:
        return math.isfinite(values.item())
    return 0 not in np.isfinite(values).tobytes()


def all_within(values: Floats, reach: float) -> bool:
    """Whether all lie from -reach to reach, which NaN does not."""
    if values.size == 1:
        return -reach <= values.item() <= reach
    if values.size <= _FEW:
        sizes = abs(values)
        return sizes.item(sizes.argmax()) <= reach  # argmax finds a NaN first, and is fast
    return bool(-reach <= values.min() and values.max() <= reach)


def falling_sigmoid(z: Floats, out: Floats | None = None) -> Floats:
    """1 / (1 + exp(z)), exactly 0 or 1 at the far ends. Faster than SciPy's ``expit(-z)``."""
    # It takes a copy, as two threads cannot be in one context.
    return _QUIET.copy().run(_falling_sigmoid, z, out)


def _falling_sigmoid(z: Floats, out: Floats | None) -> Floats:
    weight = np.exp(z, out)
    weight += ONE
    return np.divide(ONE, weight, weight)


@functools.cache
def keep_freed_memory() -> None:
    """Spare a large game from having its temporary arrays paged in anew in every round.

    glibc returns free memory to the system once it exceeds twice the largest block freed so far,
    counting blocks of up to 32 MiB. So free one of nearly that size. It is never written to.
    """
    np.empty(31 * 2**20, np.uint8)
