"""The paths of the field's energy, from the instant of greatest charge on (the paper's Fig. 4).

Energy moves with v = S/w, the instantaneous Poynting vector over the energy density. With
q = ωQ, the current i = ∂q/∂(ωt) and s = ∇q/εr, this is

    dx/d(ωt) = −2·i·s / (εr·|s|² + k²·i²).

It never exceeds the speed of light, and it carries w with it, so a set of paths keeps its energy.
"""

from dataclasses import dataclass

import numpy as np

from shortrad.antenna import Antenna
from shortrad.arrays import BoolArray, FloatArray, IntArray
from shortrad.field.regions.grid import Grid

# A step's error, as a share of the distance to the axis or to the nearest corner of the metal.
_TOLERANCE = 2e-3
_LONGEST_STEP = 0.1  # in ωt
_MOST_STEPS = 1500


@dataclass(frozen=True, eq=False)
class Paths:
    """`points[step, path]` is (ρ, z) in m. A path that has ended repeats its last point."""

    points: FloatArray
    returned: BoolArray  # into the feed


class Flow:
    def __init__(self, grid: Grid, antenna: Antenna, wavenumber: float) -> None:
        self._rho, self._z = grid.rho, grid.z
        self._blocks = antenna.metal_blocks()
        self._opening = antenna.feed_radii[1]
        self._plate = antenna.ground.radius if antenna.ground else np.inf
        # Scaled so that the velocity needs neither k nor εr.
        root = np.sqrt(grid.permittivity)
        slope = grid.slope * root[..., None]
        current = 1j * wavenumber * grid.charge
        phasors = np.stack([slope[..., 0], slope[..., 1], current], axis=-1).reshape(-1, 3)
        speed = 1 / (wavenumber * root)
        scale = _length_scale(grid, antenna)
        self._nodes = np.column_stack([phasors.real, phasors.imag, speed.ravel(), scale.ravel()])

    def follow(self, start: FloatArray, until: float, *, whole: bool = False) -> Paths:
        """Follow the energy at the (ρ, z) rows of `start` up to ωt = `until`, or into the feed.

        Only the ends are kept unless `whole` is set. Each path has a step length of its own, in
        Bogacki and Shampine's Runge-Kutta pair of orders 3 and 2.
        """
        position, returned = start.copy(), np.zeros(len(start), dtype=bool)
        history = [start]
        moving = np.arange(len(start))
        x, t, step = start, np.zeros(len(start)), np.full(len(start), _LONGEST_STEP / 4)
        v1 = self._velocity(x, t)[0]
        for _ in range(_MOST_STEPS):
            if not moving.size:
                break
            step = np.minimum(step, until - t)
            h = step[:, None]
            v2 = self._velocity(x + h / 2 * v1, t + step / 2)[0]
            v3 = self._velocity(x + 0.75 * h * v2, t + 0.75 * step)[0]
            ahead = x + h * (2 * v1 + 3 * v2 + 4 * v3) / 9
            v4, scale = self._velocity(ahead, t + step)
            error = np.hypot(*(h * (-5 * v1 + 6 * v2 + 8 * v3 - 9 * v4) / 72).T)
            error /= _TOLERANCE * scale
            taken = error <= 1
            sunk = taken & (x[:, 1] >= 0) & (ahead[:, 1] < 0) & (ahead[:, 0] < self._plate)
            arrived = sunk & (ahead[:, 0] < self._opening)
            ahead[sunk, 1] = 0.0
            self._keep_out_of_metal(x, ahead)
            x, v1 = np.where(taken[:, None], ahead, x), np.where(taken[:, None], v4, v1)
            t = t + taken * step
            change = np.clip(0.8 / np.cbrt(error + 1e-12), 0.2, 3)
            step = np.minimum(step * change, _LONGEST_STEP)
            position[moving], returned[moving] = x, arrived
            if whole:
                history.append(position.copy())
            going = ~arrived & (t < until - 1e-12)
            moving, x, t, step, v1 = moving[going], x[going], t[going], step[going], v1[going]
        return Paths(np.array(history if whole else [position]), returned)

    def _keep_out_of_metal(self, x: FloatArray, ahead: FloatArray) -> None:
        """Let a step that errs into the metal slide along its face instead."""
        ahead[:, 0] = np.abs(ahead[:, 0])
        for block in self._blocks:
            inside = np.flatnonzero(block.holds(*ahead.T))
            through_side = (x[inside, 1] >= block.bottom) & (x[inside, 1] <= block.top)
            axis = np.where(through_side, 0, 1)
            ahead[inside, axis] = x[inside, axis]

    def _velocity(self, x: FloatArray, phase: FloatArray) -> tuple[FloatArray, FloatArray]:
        """dx/d(ωt) and the local length scale, both in m."""
        column, across = _cell(self._rho, x[:, 0])
        row, up = _cell(self._z, x[:, 1])
        nodes, below = self._nodes, row * self._rho.size + column
        above = below + self._rho.size
        lower = nodes.take(below, axis=0) * (1 - across) + nodes.take(below + 1, axis=0) * across
        upper = nodes.take(above, axis=0) * (1 - across) + nodes.take(above + 1, axis=0) * across
        here = lower + (upper - lower) * up
        now = here[:, :3] * np.cos(phase)[:, None] - here[:, 3:6] * np.sin(phase)[:, None]
        density = np.einsum("ij,ij->i", now, now) + 1e-300
        return now[:, :2] * (-2 * here[:, 6] * now[:, 2] / density)[:, None], here[:, 7]


def _cell(axis: FloatArray, x: FloatArray) -> tuple[IntArray, FloatArray]:
    """The cell that holds each x, and how far through it x lies, as a column."""
    index = axis[1:-1].searchsorted(x)
    share = (x - axis[index]) / (axis[index + 1] - axis[index])
    return index, np.minimum(np.maximum(share, 0.0), 1.0)[:, None]


def _length_scale(grid: Grid, antenna: Antenna) -> FloatArray:
    corners = [corner for block in antenna.metal_blocks() for corner in block.outline()]
    scale = np.broadcast_to(grid.rho, grid.metal.shape)
    for rho, z in corners:
        scale = np.minimum(scale, np.hypot(grid.rho - rho, grid.z[:, None] - z))
    return scale + antenna.diameter / 20
