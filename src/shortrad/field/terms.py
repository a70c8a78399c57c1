"""The matrices whose sum, each times its factor, is the equations' matrix.

Those over the cross-section stay in small blocks, one for each triangle. A product with the blocks
takes half the time of one with the assembled matrices, and the loss needs no blocks of its own.
"""

import numpy as np
from scipy.sparse import csr_array

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.field.elements import Elements


class Terms:
    """In the order of `names`: stiffness, mass, dielectric loss if any, then the surfaces."""

    def __init__(
        self, elements: Elements, permittivity: ComplexArray, surfaces: dict[str, csr_array]
    ) -> None:
        self._elements, self._surfaces = elements, list(surfaces.values())
        inverse = 1 / permittivity[elements.mesh.medium, None, None]
        self._stiffness, self._mass = elements.area_integrals()
        self._stiffness *= inverse.real
        self._loss_tangent = inverse.imag / inverse.real
        self._lossy = bool(self._loss_tangent.any())
        self.names = ["stiffness", "mass", *["dielectric"] * self._lossy, *surfaces]

        unknowns = elements.unknowns.ravel()
        free = unknowns < elements.count
        entries = np.ones(free.sum()), unknowns[free], np.append(0, np.cumsum(free))
        self._gather = csr_array(entries, shape=(len(unknowns), elements.count))
        self._scatter = self._gather.T
        # Each unknown's energy by itself.
        self.scale: FloatArray = self._scatter @ self._stiffness.diagonal(0, 1, 2).ravel()

    def products(self, fields: FloatArray) -> FloatArray:
        """Each matrix times each row of `fields`: the axes are matrix, field and unknown."""
        local = self._local(fields)
        stiff = self._stiffness @ local
        parts = [stiff, self._mass @ local]
        if self._lossy:
            parts.append(self._loss_tangent * stiff)
        on_surfaces = [(surface @ fields.T).T for surface in self._surfaces]
        return np.array([*map(self._joined, parts), *on_surfaces])

    def sum_of_products(self, fields: FloatArray) -> FloatArray:
        """The sum of each matrix times its own fields, which have the axes of `products`."""
        stiff = self._local(fields[0])
        if self._lossy:
            stiff += self._loss_tangent * self._local(fields[2])
        total = self._joined(self._stiffness @ stiff + self._mass @ self._local(fields[1]))
        for surface, rows in zip(self._surfaces, fields[2 + self._lossy :], strict=True):
            total += (surface @ rows.T).T
        return total

    def assembled(self, factors: FloatArray | ComplexArray) -> csr_array:
        stiff = factors[0] + (factors[2] * self._loss_tangent if self._lossy else 0)
        blocks = stiff * self._stiffness
        if factors[1]:
            blocks += factors[1] * self._mass
        total = self._elements.assembled(self._elements.unknowns, blocks)
        for factor, surface in zip(factors[2 + self._lossy :], self._surfaces, strict=True):
            if factor:
                total = total + factor * surface
        return total

    def matrix(self, name: str) -> csr_array:
        return self.assembled(np.eye(len(self.names))[self.names.index(name)])

    def _local(self, fields: FloatArray) -> FloatArray:
        return (self._gather @ fields.T).reshape(*self._mass.shape[:2], len(fields))

    def _joined(self, local: FloatArray) -> FloatArray:
        return (self._scatter @ local.reshape(self._scatter.shape[1], -1)).T
