"""The energy that a part of the field holds at the instant of greatest charge."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from shortrad.arrays import FloatArray
from shortrad.constants import EPSILON0, MU0
from shortrad.field.regions.grid import Grid

# Each cell is sampled on this many lines each way, for the share of it that lies in the area.
_SAMPLES = 3


def stored_energy(grid: Grid, area: BaseGeometry, frequency: float) -> tuple[float, float]:
    """Electric and magnetic, in J, in the body of revolution with this cross-section.

    They are the integrals of |∇Q|²/ε and of μ·i² over dρ·dz/(4πρ). ∇Q is taken from differences
    across each cell, which stay true at the metal's edges, where the field itself is infinite.
    """
    rho, z = grid.rho[:-1], grid.z[:-1, None]
    across, up = np.diff(grid.rho), np.diff(grid.z)[:, None]
    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    inside = [
        shapely.contains_xy(area, rho + a * across, z + b * up) for a in shares for b in shares
    ]
    weight = np.mean(inside, axis=0) * (_centres(grid.metal.astype(np.float64)) == 0)
    weight *= across * up / (4 * np.pi * (rho + across / 2))

    charge = grid.charge.real / (2 * np.pi * frequency)
    outward, upward = np.diff(charge, axis=1), np.diff(charge, axis=0)
    steepness = ((outward[1:] + outward[:-1]) / (2 * across)) ** 2
    steepness += ((upward[:, 1:] + upward[:, :-1]) / (2 * up)) ** 2
    electric = steepness / (EPSILON0 * _centres(grid.permittivity))
    magnetic = MU0 * _centres(grid.charge.imag) ** 2
    return float((weight * electric).sum()), float((weight * magnetic).sum())


def _centres(nodes: FloatArray) -> FloatArray:
    return (nodes[1:, 1:] + nodes[1:, :-1] + nodes[:-1, 1:] + nodes[:-1, :-1]) / 4
