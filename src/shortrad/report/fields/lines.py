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
    radius: float | None  # close to resonance, no lasting line tears by touching the plane


def line_one(near_field: NearField, grid: Grid) -> LineOne:
    """A line that tears well clear of the feed, and whose outer part lives on in the wave."""
    wavelength, opening = near_field.wavelength, near_field.antenna.feed_radii[1]
    lasting = 0.92 * np.abs(grid.charge[:, np.searchsorted(grid.rho, 0.45 * wavelength)]).max()
    plane = np.searchsorted(grid.z, 0.0)
    # A line touches the plane when the charge's slope along the plane passes through zero.
    phase = (np.pi / 2 - np.angle(grid.slope[plane, :, 0])) % np.pi
    level = (grid.charge[plane] * np.exp(1j * phase)).real
    furthest = 0.6 * min(near_field.division.tearing_radius[0], 0.225 * wavelength)
    fitting = (grid.rho > opening) & (grid.rho < furthest) & (level > 0) & (level < lasting)
    if not fitting.any():
        return LineOne(min(lasting, 0.9 * near_field.limiting_current), np.nan, None)
    node = np.flatnonzero(fitting)[-1]
    return LineOne(level[node], phase[node], grid.rho[node])


def charge_levels(near_field: NearField, grid: Grid, *, outside: int, inside: int) -> FloatArray:
    """Equal steps of ωQ of both signs up to the wave's, and wider ones where those would crowd.

    The wave's is the limiting line's, where there is one, and that line is left out.
    """
    amplitude = np.abs(grid.charge)
    greatest, wave = amplitude.max(), near_field.limiting_current
    if near_field.why_undivided:
        wave = greatest if near_field.antenna.cap else amplitude[:, -1].max()
    steps = np.arange(1, outside + inside + 5) * wave / outside
    levels = steps[steps < greatest]
    if steps[-1] < greatest:
        levels = np.append(steps[:outside], np.geomspace(wave, greatest, inside + 2)[1:-1])
    if not near_field.why_undivided:
        levels = levels[np.arange(levels.size) != outside - 1]
    return np.append(levels, -levels)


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
    metal = [block.outline().max() for block in antenna.metal_blocks()]
    return float(max(metal + [body.outline().max() for body in antenna.dielectric]))


def conditions(near_field: NearField) -> str:
    antenna = near_field.antenna
    return (
        f"h = {format_si(antenna.height, 'm')}, d = {format_si(antenna.diameter, 'm', 3)}, "
        f"{format_si(near_field.frequency, 'Hz')} "
        f"(h/λ = {antenna.height / near_field.wavelength:.3g})"
    )
