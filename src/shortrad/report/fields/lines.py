"""Field lines as contours of the charge, and what the pictures say and frame in common."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from contourpy import contour_generator

from shortrad.antenna import Antenna
from shortrad.arrays import FloatArray
from shortrad.field.regions import NearField
from shortrad.field.regions.grid import Grid
from shortrad.units import format_si


class LineOne(NamedTuple):
    """Line 1 of Figs. 2 to 4: its ωQ, and the phase ωt and the radius at which it tears."""

    level: float
    phase: float
    radius: float


def line_one(near_field: NearField, grid: Grid) -> LineOne:
    """A line that tears well clear of both the feed and the limiting line's tearing point."""
    limit = min(near_field.division.tearing_radius[0], 0.225 * near_field.wavelength)
    node = np.searchsorted(grid.z, 0.0), np.searchsorted(grid.rho, 0.6 * limit)
    # A line touches the plane when the charge's slope along the plane passes through zero.
    phase = (np.pi / 2 - np.angle(grid.slope[node][0])) % np.pi
    level = (grid.charge[node] * np.exp(1j * phase)).real
    return LineOne(float(level), float(phase), float(grid.rho[node[1]]))


def field_lines(grid: Grid, charge: FloatArray, levels: Iterable[float]) -> list[FloatArray]:
    """The contours as (ρ, z) rows, each running along E."""
    generator = contour_generator(
        grid.rho, grid.z, np.ma.array(charge, mask=grid.metal), line_type="Separate"
    )
    return [np.asarray(line)[::-1] for level in levels for line in generator.lines(level)]


def distances(line: FloatArray) -> FloatArray:
    """How far along the line each of its points lies."""
    return np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))


def along(line: FloatArray, shares: FloatArray) -> FloatArray:
    """The points at these shares of the line's length."""
    distance = distances(line)
    return np.column_stack([np.interp(shares * distance[-1], distance, x) for x in line.T])


def heading(line: FloatArray, share: float) -> tuple[FloatArray, FloatArray]:
    """The point at a share of the line's length, and the line's direction there."""
    before, point, after = along(line, share + np.array([-0.01, 0, 0.01]))
    return point, after - before


def extent(antenna: Antenna) -> float:
    """The greatest radius or height of the parts above the plane, in m."""
    parts = [*antenna.metal_blocks(), *antenna.dielectric]
    return float(max(part.outline().max() for part in parts))


def conditions(near_field: NearField) -> str:
    antenna = near_field.antenna
    return (
        f"h = {format_si(antenna.height, 'm')}, d = {format_si(antenna.diameter, 'm', 3)}, "
        f"{format_si(near_field.frequency, 'Hz')} "
        f"(h/λ = {antenna.height / near_field.wavelength:.3g})"
    )
