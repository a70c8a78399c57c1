"""Maxwell's equations for I = 2πρ·Hφ, as matrices that do not depend on frequency.

With time as exp(jωt), for every test function v:

    ∫ (∇I·∇v/εr - k²·I·v)/ρ dρ dz          the field
    + jωε0·∫ Zs·I·v/ρ ds                    metal with the surface impedance Zs
    + Σ rate(n)·I(n)·v(n)                   outgoing waves, by their amplitudes on the sphere
    + 2π·jωε0·Z·I(port)·v(port)             the generator's resistance Z
    = 2π·jωε0·U·v(port)                     its voltage U

The unknowns are I/(2π·jωε0·U), which stay finite as the frequency falls to zero.
"""

import math

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import SuperLU, splu

from shortrad.arrays import ComplexArray, FloatArray, IntArray
from shortrad.constants import FREE_SPACE_IMPEDANCE
from shortrad.field.elements import Elements
from shortrad.field.layout import FEED, Layout
from shortrad.field.meshing import build_mesh
from shortrad.field.meshing.triangles import NOWHERE
from shortrad.field.resolution import Resolution
from shortrad.field.terms import Terms
from shortrad.field.waves import Waves

# Any resistance would do: it keeps a lossless antenna's resonances finite.
GENERATOR_RESISTANCE = 50.0


class Equations:
    """The matrix is Σ factor·term + Σ factor·port·portᵀ, and the right side is port 0."""

    def __init__(self, layout: Layout, resolution: Resolution) -> None:
        self.layout = layout
        mesh = build_mesh(layout, resolution)
        self.elements = elements = Elements(mesh, layout, resolution.order)

        border = mesh.neighbours == NOWHERE
        sides, in_coax = mesh.sides[border], (mesh.medium == FEED)[np.nonzero(border)[0]]
        start, end = mesh.points[sides].T
        on_sphere = layout.on_sphere(start, end)
        at_port = in_coax & ((start + end).imag < -2 * layout.port_depth * (1 - 1e-13))
        ports = [self._feed_port(sides[at_port])]
        self.waves = None
        if layout.radius:
            self.waves = Waves.closing(layout, layout.radius, resolution.decay)
            ports.append(self._wave_ports(self.waves, sides[on_sphere]))
        self.ports = csr_array(np.hstack(ports))

        # The coax belongs to the generator, so its walls have no loss.
        in_coax &= (start + end).imag < -layout.tolerance(start)
        metal = ~(in_coax | on_sphere | ((start + end).real == 0))
        self.metal_sides = sides[metal]
        surfaces = {}
        if layout.antenna.conductivity:
            off_rod = np.abs(np.array([start, end]).real - layout.antenna.diameter / 2)
            on_rod = (off_rod < 4 * layout.tolerance(start)).all(axis=0) & (end.imag < start.imag)
            surfaces["rod"] = self._surface(sides[metal & on_rod])
            surfaces["metal"] = self._surface(sides[metal & ~on_rod])
        self.terms = Terms(elements, layout.permittivity, surfaces)

    def factors(self, wavenumber: FloatArray) -> tuple[ComplexArray, ComplexArray]:
        """A row for each wavenumber: the factors of the terms, and those of the ports."""
        admittance = np.asarray(1j * wavenumber / FREE_SPACE_IMPEDANCE, dtype=np.complex128)  # jωε0
        one = np.ones_like(admittance)
        factor = {"stiffness": one, "mass": -(wavenumber**2), "dielectric": 1j * one}
        if conductivity := self.layout.antenna.conductivity:
            # 1/γ is the complex skin depth, and Zs = γ/σ on a flat surface.
            gamma: ComplexArray = np.sqrt(admittance * FREE_SPACE_IMPEDANCE**2 * conductivity)
            factor["metal"] = admittance * gamma / conductivity
            factor["rod"] = factor["metal"] * _round_wire(gamma, self.layout.antenna.diameter / 2)
        ports = [2 * math.pi * GENERATOR_RESISTANCE * admittance]
        if self.waves:
            ports.append(self.waves.decay_rates(wavenumber))
        return np.column_stack([factor[name] for name in self.terms.names]), np.column_stack(ports)

    def matrix(self, wavenumber: float, *, real_part: bool = False) -> csr_array:
        (factors,), (port_factors,) = self.factors(np.array([wavenumber]))
        if real_part:
            factors, port_factors = factors.real, port_factors.real
        through_ports = self.ports @ diags_array(port_factors) @ self.ports.T
        return csr_array(self.terms.assembled(factors) + through_ports)

    def _feed_port(self, sides: IntArray) -> FloatArray:
        """The current of the coax's TEM wave: the mean of I over ln ρ."""
        unknowns, values, points, steps = self.elements.along(sides)
        weight = np.abs(steps) / points.real
        return self._scattered(unknowns, (weight / weight.sum() @ values)[..., None])

    def _wave_ports(self, waves: Waves, sides: IntArray) -> FloatArray:
        """The amplitude of each wave: ∫ I·ψn/sin θ dθ."""
        unknowns, values, points, steps = self.elements.along(sides)
        weight = np.abs((steps / points).imag * points) / points.real
        return self._scattered(unknowns, values.T @ (weight[..., None] * waves.patterns(points)[0]))

    def _scattered(self, unknowns: IntArray, entries: FloatArray) -> FloatArray:
        columns = np.zeros((self.elements.count + 1, entries.shape[-1]))
        np.add.at(columns, unknowns, entries)
        return columns[:-1]

    def _surface(self, sides: IntArray) -> csr_array:
        unknowns, values, points, steps = self.elements.along(sides)
        weighted = (np.abs(steps) / points.real)[..., None] * values
        return self.elements.assembled(unknowns, values.T @ weighted)


def factorised(matrix: csr_array, *, definite: bool) -> SuperLU:
    """The LU factors of a symmetric matrix. A definite one needs no pivoting, so U = D·Lᵀ."""
    return splu(
        matrix.T,  # the same matrix, stored by columns
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0 if definite else 1e-4,
        relax=1,
        panel_size=4,
        options={"SymmetricMode": True},
    )


def _round_wire(gamma: ComplexArray, radius: float) -> ComplexArray:
    """A round wire's surface impedance over a flat surface's: I0(γa)/I1(γa)."""
    from scipy.special import ive

    x = gamma * radius
    x = np.where((x == 0) | (np.abs(x) > 1e8), 1e8, x)
    return ive(0, x) / ive(1, x)
