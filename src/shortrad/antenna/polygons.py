"""Cross-sections as arrays of (ρ, z) rows. The last row joins the first."""

import numpy as np

from shortrad.arrays import BoolArray, FloatArray


def _cross(a: FloatArray, b: FloatArray) -> FloatArray:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def signed_area(polygon: FloatArray) -> float:
    """Positive for a counter-clockwise polygon."""
    return float(_cross(polygon, np.roll(polygon, -1, axis=0)).sum() / 2)


def tidied(polygon: FloatArray) -> FloatArray:
    """The polygon counter-clockwise, with no point repeated in a row."""
    polygon = polygon[(polygon != np.roll(polygon, -1, axis=0)).any(axis=1)]
    return polygon[::-1] if signed_area(polygon) < 0 else polygon


def crossing(polygon: FloatArray) -> FloatArray | None:
    """The middle of a side that crosses or touches a side that is not its neighbour, if any."""
    start, end = polygon, np.roll(polygon, -1, axis=0)
    low, high = np.minimum(start, end), np.maximum(start, end)
    for i in range(len(polygon) - 2):
        others = slice(i + 2, len(polygon) - (i == 0))
        a, b, c, d = start[i], end[i], start[others], end[others]
        straddles = _cross(b - a, c - a) * _cross(b - a, d - a) <= 0
        straddled = _cross(d - c, a - c) * _cross(d - c, b - c) <= 0
        boxes_meet = ((low[others] <= high[i]) & (high[others] >= low[i])).all(axis=1)
        if (straddles & straddled & boxes_meet).any():
            return (a + b) / 2
    return None


def contains(polygon: FloatArray, rho: FloatArray, z: FloatArray) -> BoolArray:
    """Which points lie inside, by the even-odd rule."""
    inside = np.zeros(np.broadcast(rho, z).shape, dtype=bool)
    for (rho0, z0), (rho1, z1) in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
        if z0 != z1:
            inside ^= ((z0 > z) != (z1 > z)) & (rho < rho0 + (z - z0) * (rho1 - rho0) / (z1 - z0))
    return inside
