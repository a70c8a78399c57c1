"""Finite elements: Bernstein polynomials on triangles, with the weight 1/ρ of a body of revolution.

Unlike nodal polynomials, these let I and its gradient both vanish on the axis, by dropping two
rows of coefficients. So E, which is ∇I/ρ, stays finite there.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from shortrad.arrays import ComplexArray, FloatArray, IntArray
from shortrad.field.bernstein import crowded_rule, polynomials, powers, triangle_rule
from shortrad.field.layout import Layout
from shortrad.field.meshing import Mesh
from shortrad.field.meshing.segments import cross
from shortrad.field.meshing.triangles import NOWHERE, side_keys


class Elements:
    """A point of a triangle is x = Σ λi·corner[i] + 4·λ1·λ2·bulge, with Σ λi = 1.

    The bulge bends the side opposite corner 0 onto the closing sphere, and is zero elsewhere.
    """

    def __init__(self, mesh: Mesh, layout: Layout, order: int) -> None:
        self.mesh, self._layout, self._order = mesh, layout, order
        # Corners go by rising ρ, as the quadrature expects, but a curved side's ends come last.
        corners = mesh.points[mesh.triangles]
        faces_sphere = layout.on_sphere(np.roll(corners, 1, axis=1), np.roll(corners, -1, axis=1))
        rank = np.where(faces_sphere, -1, corners.real).argsort(axis=1)
        self._vertices = np.take_along_axis(mesh.triangles, rank, axis=1)
        self._corners = mesh.points[self._vertices]
        self._bulge = self._bulges(self._corners[:, 1], self._corners[:, 2])
        self._side_keys = np.unique(side_keys(*mesh.sides.reshape(-1, 2).T))

        numbers = self._numbered()
        power, on_axis = powers(order), self._corners.real == 0
        rows_from_axis = ~on_axis @ power.T
        free = np.ones(numbers.max() + 1, dtype=bool)
        free[numbers[rows_from_axis < on_axis.sum(axis=1, keepdims=True)]] = False
        self.count = int(free.sum())
        # A coefficient that is held at zero gets the number `count`.
        self._unknown = np.where(free, np.cumsum(free) - 1, self.count)
        self.unknowns = self._unknown[numbers]

    def area_integrals(self) -> tuple[FloatArray, FloatArray]:
        """∫ ∇u·∇v/ρ and ∫ u·v/ρ over each triangle, for all pairs of its polynomials."""
        (first, second), weight, basis, products = triangle_rule(self._order)
        moments = np.empty((len(self._corners), 4, basis.shape[1]))
        straight = self._bulge == 0
        for which in (straight, ~straight):
            origin, *legs = self._corners[which].T[..., None]
            one, two, bulge = legs[0] - origin, legs[1] - origin, 4 * self._bulge[which, None]
            rho = origin.real + first * one.real + second * two.real
            if which is not straight:
                rho += first * second * bulge.real
                one, two = one + second * bulge, two + first * bulge
            area = np.abs(cross(one, two))
            metric = [np.abs(two) ** 2, -(one * two.conj()).real, np.abs(one) ** 2, area**2] / area
            if which is straight:
                moments[which] = (metric * (weight / rho @ basis)).swapaxes(0, 1)
            else:
                moments[which] = (metric * weight / rho @ basis).swapaxes(0, 1)
        stiffness = moments[:, :3].reshape(len(moments), -1) @ np.concatenate(products[:3])
        shape = *self.unknowns.shape, -1
        return stiffness.reshape(shape), (moments[:, 3] @ products[3]).reshape(shape)

    def assembled(self, unknowns: IntArray, blocks: FloatArray | ComplexArray) -> csr_array:
        """The sum of small square matrices, each over its own row of `unknowns`."""
        unknowns = unknowns.astype(np.int32)
        width = unknowns.shape[1]
        rows, columns = np.repeat(unknowns, width, axis=1), np.tile(unknowns, width)
        used = (rows < self.count) & (columns < self.count)
        entries = blocks.reshape(rows.shape)[used], (rows[used], columns[used])
        return csr_array(entries, shape=(self.count, self.count))

    def along(self, sides: IntArray) -> tuple[IntArray, FloatArray, ComplexArray, ComplexArray]:
        """A quadrature on sides: their unknowns, the polynomials' values, the points, the steps."""
        swap = np.diff(self.mesh.points[sides].real) < 0
        first, last = np.where(swap, sides[:, ::-1], sides).T
        inside = [self._on_side(first, last, power) for power in range(1, self._order)]
        unknowns = self._unknown[np.column_stack([first, *inside, last])]
        place, weight = crowded_rule(32, 2)
        power = np.arange(self._order + 1)
        values = place[:, None] ** power * (1 - place[:, None]) ** power[::-1]
        values *= [math.comb(self._order, n) for n in power]
        start, end = self.mesh.points[first, None], self.mesh.points[last, None]
        bulge = 4 * self._bulges(start, end)
        points = start + place * (end - start + (1 - place) * bulge)
        return unknowns, values, points, weight * (end - start + (1 - 2 * place) * bulge)

    def evaluate(
        self, solution: FloatArray | ComplexArray, points: ComplexArray, gradient: bool
    ) -> NDArray:
        """Rows of u, or of u, ∂u/∂ρ and ∂u/∂z, for each column of `solution`. NaN off the mesh."""
        found = self.mesh.locate(points)
        meshed = found != NOWHERE
        triangle = found[meshed]
        first, second, slopes = self._coordinates(triangle, points[meshed])
        shapes = polynomials(self._order, first, second, gradient)
        if gradient:
            sloped = shapes[1] * slopes[0][:, None] + shapes[2] * slopes[1][:, None]
            shapes[1:] = sloped.real, sloped.imag
        padded = np.vstack([solution, np.zeros(solution.shape[1])])
        result: NDArray = np.full(
            (len(shapes), len(points), solution.shape[1]), np.nan, dtype=solution.dtype
        )
        result[:, meshed] = np.einsum("dpn,pnc->dpc", shapes, padded[self.unknowns[triangle]])
        return result

    def _coordinates(
        self, triangle: IntArray, points: ComplexArray
    ) -> tuple[FloatArray, FloatArray, ComplexArray]:
        """λ1 and λ2 of each point in its triangle, and their gradients."""
        origin, *legs = self._corners[triangle].T
        one, two = legs[0] - origin, legs[1] - origin
        slopes = np.array([-1j * two, 1j * one]) / cross(one, two)
        straight = (slopes.conj() * (points - origin)).real
        bend = (slopes.conj() * 4 * self._bulge[triangle]).real
        # λ = straight - bend·λ1·λ2 is a quadratic in the product λ1·λ2.
        linear, constant = 1 + (straight * bend[::-1]).sum(axis=0), straight.prod(axis=0)
        root = np.sqrt(linear**2 - 4 * bend.prod(axis=0) * constant)
        first, second = straight - bend * 2 * constant / (linear + root)
        product_slope = (second * slopes[0] + first * slopes[1]) / root
        return first, second, slopes - bend * product_slope

    def _bulges(self, start: ComplexArray, end: ComplexArray) -> ComplexArray:
        """A parabola with the arc's own area, so that its error has no mean."""
        curved = self._layout.on_sphere(start, end)
        bulge = np.zeros_like(start)
        start, end = start[curved], end[curved]
        angle = np.abs(np.angle(end / start))
        height = 0.75 * np.abs(start) ** 2 * (angle - np.sin(angle)) / np.abs(end - start)
        bulge[curved] = height * (start + end) / np.abs(start + end)
        return bulge

    def _numbered(self) -> IntArray:
        """Each triangle's coefficients. Those of vertices come first, then sides, then insides."""
        taken = len(self.mesh.points) + len(self._side_keys) * (self._order - 1)
        columns = []
        for power in powers(self._order):
            involved = np.flatnonzero(power)
            vertices = self._vertices[:, involved].T
            if len(involved) == 1:
                columns.append(vertices[0])
            elif len(involved) == 2:
                columns.append(self._on_side(vertices[0], vertices[1], power[involved[1]]))
            else:
                columns.append(taken + np.arange(len(self._vertices)))
                taken += len(self._vertices)
        return np.column_stack(columns)

    def _on_side(self, first: IntArray, last: IntArray, power: int) -> IntArray:
        """The coefficient of a side in which the coordinate of its last end has this power."""
        side = np.searchsorted(self._side_keys, side_keys(first, last))
        place = np.where(last > first, power, self._order - power) - 1
        return len(self.mesh.points) + side * (self._order - 1) + place
