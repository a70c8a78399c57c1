"""A row of points close beside a thin rod.

There I has a part (kρ)²·ln ρ, which polynomials follow badly on a triangle much wider than the rod.
"""

import math

import numpy as np

from shortrad.arrays import ComplexArray, IntArray
from shortrad.field.layout import METAL, Layout
from shortrad.field.meshing.segments import blocks, nearest_on

_THIN = 12  # a side's length over its distance from the axis
_OFFSET = 0.2  # of the side's length
_LEAST_PHASE = 0.4  # k·√εr times the side's length; below it that part is too small to count


def lining(points: ComplexArray, sides: IntArray, layout: Layout) -> ComplexArray:
    """Each new point faces an end of a thin side, which gives triangles with a right angle."""
    start, end = points[sides].T
    length, rho = np.abs(end - start), np.maximum(start.real, end.real)
    thin = (rho > 0) & (length > _THIN * rho)
    offset = np.full(len(points), np.inf)
    np.minimum.at(offset, sides[thin], _OFFSET * length[thin, None])
    facing = np.flatnonzero(np.isfinite(offset))
    if not len(facing):
        return points[:0]
    row, offset = points[facing] + offset[facing], offset[facing]

    medium = layout.medium_at(row)
    wavenumber = 2 * math.pi / layout.wavelength * np.sqrt(np.abs(layout.permittivity[medium]))
    wanted = (medium != METAL) & (wavenumber * offset > _OFFSET * _LEAST_PHASE)
    for rows in blocks(len(row), len(start)):
        wanted[rows] &= nearest_on(start, end, row[rows, None])[1].min(axis=1) > offset[rows] / 2
    # The two walls of a narrow gap ask for the same row.
    chosen: list[complex] = []
    for point, reach in zip(row[wanted], offset[wanted], strict=True):
        if np.abs(np.subtract(chosen, point)).min(initial=np.inf) > reach:
            chosen.append(point)
    return np.array(chosen, dtype=np.complex128)
