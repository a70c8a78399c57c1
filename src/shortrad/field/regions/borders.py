"""Cross-sections found from values on a grid, or from a test that can be made at any point."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from shapely.geometry.base import BaseGeometry

from shortrad.arrays import BoolArray, FloatArray

# Each round cuts the stretch that holds the border into this many parts.
_PARTS, _ROUNDS = 8, 2


def area_above(rho: FloatArray, z: FloatArray, values: FloatArray, level: float) -> BaseGeometry:
    """Where values[z, ρ] exceed `level`, right up to the axis and the plane."""
    padded = np.pad(values, 1, mode="edge")
    generator = contour_generator(_padded(rho), _padded(z), padded, fill_type="OuterOffset")
    filled: Any = generator.filled(level, np.inf)
    pieces = [
        shapely.Polygon(points[: starts[1]]).buffer(0)
        for points, starts in zip(*filled, strict=True)
    ]
    return _upper_quadrant(shapely.union_all(pieces))


def area_where(
    rho: FloatArray, z: FloatArray, holds: BoolArray, test: Callable[[FloatArray], BoolArray]
) -> BaseGeometry:
    """Where `test` of (ρ, z) rows is true, given its answers `holds[z, ρ]` at the nodes."""
    padded = np.pad(np.pad(holds, 1, mode="edge"), 1)
    rho, z = _padded(_padded(rho)), _padded(_padded(z))
    loops: Any = contour_generator(z=padded.astype(float), line_type="Separate").lines(0.5)
    if not loops:
        return shapely.Polygon()
    # Each vertex lies midway between a node inside and a node outside.
    vertices = np.vstack(loops)
    low, high = np.floor(vertices + 0.25).astype(int), np.ceil(vertices - 0.25).astype(int)
    low_holds = padded[low[:, 1], low[:, 0]][:, None]
    inside, outside = (
        np.column_stack([rho[node[:, 0]], z[node[:, 1]]])
        for node in (np.where(low_holds, low, high), np.where(low_holds, high, low))
    )
    points = (inside + outside) / 2
    free = (points > 0).all(axis=1)
    points[free] = _narrowed(inside[free], outside[free], test)
    rings = np.split(points, np.cumsum([len(loop) for loop in loops])[:-1])
    return _upper_quadrant(shapely.union_all([shapely.Polygon(ring).buffer(0) for ring in rings]))


def _narrowed(
    inside: FloatArray, outside: FloatArray, test: Callable[[FloatArray], BoolArray]
) -> FloatArray:
    for _ in range(_ROUNDS):
        step = (outside - inside) / _PARTS
        trials = inside[:, None] + np.arange(1, _PARTS)[:, None] * step[:, None]
        passed = test(trials.reshape(-1, 2)).reshape(len(inside), -1).sum(axis=1)
        inside = inside + passed[:, None] * step
        outside = inside + step
    return (inside + outside) / 2


def _padded(axis: FloatArray) -> FloatArray:
    """One more node at each end; the lower one below zero, so that the cut there is clean."""
    return np.concatenate([[min(axis[0], 0) - 2 * abs(axis[0])], axis, [2 * axis[-1] - axis[-2]]])


def _upper_quadrant(area: BaseGeometry) -> BaseGeometry:
    return area.intersection(shapely.box(0, 0, 1e9, 1e9))


def pieces(area: BaseGeometry) -> list[shapely.Polygon]:
    """The polygons of an area, the largest first."""
    parts = [part for part in shapely.get_parts(area) if part.area > 0]
    return sorted(parts, key=lambda part: -part.area)


def volume(area: BaseGeometry) -> float:
    """Of the body of revolution, by Pappus's rule."""
    return 2 * np.pi * area.centroid.x * area.area if area.area else 0.0
