"""The three regions at the instant of greatest charge (the paper's Figs. 2 and 6)."""

from functools import cached_property, lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from shortrad.antenna import Antenna, Dielectric
from shortrad.antenna.dielectric import RegionName
from shortrad.antenna.polygons import tidied
from shortrad.arrays import BoolArray, FloatArray
from shortrad.constants import EPSILON0, MU0
from shortrad.errors import InputError
from shortrad.field.regions.borders import area_above, area_where, pieces, volume
from shortrad.field.regions.flow import Flow
from shortrad.field.regions.grid import graded_axes, nearest_outside
from shortrad.field.regions.near_field import NearField
from shortrad.units import format_si

# The feed takes energy back for under a quarter period, in which light covers λ/4.
_DISCHARGE = np.pi / 2
_REACH_IN_WAVELENGTHS = 0.3
_SEEDS_PER_REACH, _SEED_GROWTH = 40, 0.4


class Regions:
    """Region I lies inside the limiting field line, the innermost one that still tears.

    Outside it, region II is where the energy flows back into the feed as the rod discharges.
    Region III is all the rest, whose energy leaves, at once or in a later half period.
    """

    def __init__(self, near_field: NearField) -> None:
        if near_field.why_undivided:
            raise InputError(
                f"There are no regions at {format_si(near_field.frequency, 'Hz')}: "
                f"{near_field.why_undivided}. Change the frequency or the antenna."
            )
        self.near_field = near_field
        self._antenna = near_field.antenna
        self._reach = _REACH_IN_WAVELENGTHS * near_field.wavelength
        self._grid = near_field.grid(self._reach)
        self._metal = [shapely.Polygon(block.outline()) for block in self._antenna.metal_blocks()]

    def outline(self, region: RegionName) -> FloatArray:
        """The cross-section as a counter-clockwise polygon of (ρ, z) rows in m.

        It runs on through the metal. It has no rows if the region is empty, as II is close to
        resonance; of a region in several pieces it is the largest.
        """
        parts = pieces(self._area(region))
        if not parts:
            return np.empty((0, 2))
        tolerance = min(2e-4 * self.near_field.wavelength, self._antenna.height / 200)
        return tidied(np.array(parts[0].simplify(tolerance).exterior.coords))

    def shares(self, body: Dielectric) -> dict[str, float]:
        """The share of a body's volume, less the metal in it, that lies in each region."""
        if body.shape == "region":
            (body,) = resolve_regions(_with_bodies(self._antenna, (body,))).dielectric
        section = shapely.Polygon(body.outline()).difference(shapely.union_all(self._metal))
        dead, space = (
            volume(section.intersection(self._area(name))) / volume(section) for name in ("I", "II")
        )
        return {"I": dead, "II": space, "III": max(1 - dead - space, 0.0)}

    @cached_property
    def limiting_line(self) -> FloatArray:
        """(ρ, z) rows in m, from point A on the rod or its hat to point B on the plane."""
        border = tidied(np.array(self._dead.exterior.coords))
        point_b = np.argmax(np.where(border[:, 1] <= 0, border[:, 0], -1))
        line = shapely.LineString(np.roll(border, -point_b, axis=0))
        rod = shapely.union_all(self._metal[: 2 if self._antenna.hat else 1])
        stretches = shapely.get_parts(line.difference(rod))
        start = shapely.Point(border[point_b])
        return np.array(min(stretches, key=start.distance).coords)[::-1]

    @property
    def outer_border(self) -> list[FloatArray]:
        """The border between regions II and III, as lines of (ρ, z) rows in m."""
        border = self._returning.boundary.difference(shapely.union_all([self._dead, *self._metal]))
        lines = [np.array(line.coords) for line in shapely.get_parts(shapely.line_merge(border))]
        return [line for line in lines if line.size and line[:, 0].any()]

    def energy(self, region: RegionName | None) -> tuple[float, float]:
        """The electric and the magnetic energy in a region, in J, for 1 V at the feed.

        None stands for all that returns into the feed: II, and most but not all of I.
        """
        grid, omega = self._grid, 2 * np.pi * self.near_field.frequency
        area = self._returning if region is None else self._area(region)
        counted = shapely.contains_xy(area, grid.rho, grid.z[:, None]) & ~grid.metal
        electric = grid.permittivity * (grid.slope.real**2).sum(axis=-1) / (omega**2 * EPSILON0)
        magnetic = MU0 * grid.charge.imag**2
        # ε·E²/2 and μ·H²/2 each hold 1/(2πρ)², and the volume element 2πρ.
        first, second = (
            np.trapezoid(np.trapezoid(counted * part / (4 * np.pi * grid.rho), grid.rho), grid.z)
            for part in (electric, magnetic)
        )
        return float(first), float(second)

    def _area(self, region: str) -> BaseGeometry:
        if region == "I":
            return self._dead
        if region == "II":
            return self._returning.difference(self._dead)
        if region == "I+II":
            return self._returning.union(self._dead)
        raise InputError(f"There is no region '{region}'. Choose I, II or I+II.")

    @cached_property
    def _dead(self) -> shapely.Polygon:
        grid, level = self._grid, self.near_field.limiting_current
        lobes = pieces(area_above(grid.rho, grid.z, grid.charge_at(0), level))
        return min(lobes, key=shapely.Point(0, 0).distance)

    @cached_property
    def _returning(self) -> BaseGeometry:
        antenna = self._antenna
        flow = Flow(self._grid, antenna, 2 * np.pi / self.near_field.wavelength)
        blocks = antenna.metal_blocks()

        def returns(points: FloatArray) -> BoolArray:
            return flow.follow(points, _DISCHARGE).returned

        rho, z = graded_axes(antenna, self._reach, self._reach / _SEEDS_PER_REACH, _SEED_GROWTH)
        z = z[z > 0]
        seeds = np.stack(np.meshgrid(rho, z), axis=-1)
        metal = np.any([block.holds(rho, z[:, None]) for block in blocks], axis=0)
        near = ~metal & (np.hypot(rho, z[:, None]) < self.near_field.wavelength / 4)
        holds = np.zeros(metal.shape, dtype=bool)
        holds[near] = returns(seeds[near])
        return area_where(rho, z, holds[nearest_outside(metal)], returns)


@lru_cache(maxsize=4)
def regions_at(antenna: Antenna, frequency: float) -> Regions:
    """The regions of the antenna as it stands, with its bodies, at `frequency` in Hz.

    Raises InputError where the rule does not apply: under a cap, on a plate that ends before the
    lines tear, and above the first resonance.
    """
    return Regions(NearField(antenna, frequency))


def resolve_regions(antenna: Antenna) -> Antenna:
    """The antenna with each body of shape "region" replaced by its outline.

    The regions are those of the antenna in the open, without any of the bodies that fill them.
    """
    fixed = tuple(body for body in antenna.dielectric if body.shape != "region")
    if len(fixed) == len(antenna.dielectric):
        return antenna
    bare = _with_bodies(antenna.with_cap(None), fixed)
    return _with_bodies(antenna, tuple(_outlined(body, bare) for body in antenna.dielectric))


def _outlined(body: Dielectric, bare: Antenna) -> Dielectric:
    if body.region is None or body.frequency is None:
        return body
    outline = regions_at(bare, body.frequency).outline(body.region)
    if not len(outline):
        raise InputError(
            f"Region {body.region} is empty at {format_si(body.frequency, 'Hz')}, so close to "
            "resonance, and no body can fill it. Choose a lower frequency."
        )
    shape = {"shape": "outline", "points": outline.tolist(), "region": None, "frequency": None}
    return Dielectric.model_validate({**dict(body), **shape})


def _with_bodies(antenna: Antenna, bodies: tuple[Dielectric, ...]) -> Antenna:
    return Antenna.model_validate({**dict(antenna), "dielectric": bodies})
