"""Points and straight segments, as complex numbers. Every function broadcasts."""

from collections.abc import Iterator

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray

_BLOCK = 200_000


def cross(a: ComplexArray, b: ComplexArray) -> FloatArray:
    return a.real * b.imag - a.imag * b.real


def nearest_on(
    start: ComplexArray, end: ComplexArray, point: ComplexArray
) -> tuple[FloatArray, FloatArray]:
    """How far along the segment its nearest place to the point lies (0 to 1), and the distance."""
    along = np.clip(((point - start) * (1 / (end - start))).real, 0, 1)
    return along, np.abs(start + along * (end - start) - point)


def blocks(rows: int, columns: int) -> Iterator[slice]:
    """Slices of the rows that keep a table of all pairs small."""
    step = max(1, _BLOCK // max(columns, 1))
    return (slice(first, first + step) for first in range(0, max(rows, 1), step))
