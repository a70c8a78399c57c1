"""A constrained Delaunay triangulation with a medium in each triangle, and finding points in it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pythoncdt as cdt
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shortrad.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from shortrad.errors import InputError
from shortrad.field.layout import FEED, METAL, Layout
from shortrad.field.meshing.segments import cross

NOWHERE = -1


def side_keys(first: IntArray, second: IntArray) -> IntArray:
    """One number for a side, whichever way round it is given."""
    return np.minimum(first, second) * 2**31 + np.maximum(first, second)


def groups(count: int, first: IntArray, second: IntArray) -> IntArray:
    """A label for each of `count` things, the same for all that a chain of pairs joins."""
    links = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.intp)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles run counter-clockwise. Side i goes from corner i to the next."""

    points: ComplexArray
    triangles: IntArray
    neighbours: IntArray  # across each side
    face: IntArray  # the same for all triangles that no given side parts
    medium: IntArray

    @classmethod
    def through(cls, points: ComplexArray, sides: IntArray, layout: Layout) -> Mesh:
        """Join the points so that the given sides are among the triangles' sides."""
        points, triangles, neighbours, fixed = _delaunay(points, sides)
        ends = np.roll(triangles, -1, axis=1)
        owner = np.broadcast_to(np.arange(len(triangles))[:, None], triangles.shape)
        free = (neighbours != NOWHERE) & ~np.isin(side_keys(triangles, ends), fixed)
        face = groups(len(triangles), owner[free], neighbours[free])
        medium = layout.medium_at(_deepest_points(points[triangles], face))[face]

        # Metal may wall off a pocket, where there is no field.
        joined = (neighbours != NOWHERE) & (medium[owner] != METAL) & (medium[neighbours] != METAL)
        pocket = groups(len(triangles), owner[joined], neighbours[joined])
        medium[~np.isin(pocket, pocket[medium == FEED])] = METAL
        if not (points[triangles[medium != METAL]].real == 0).any():
            raise InputError("Metal all but shorts the rod to the ground. Leave a wider gap.")
        return cls(points, triangles, neighbours, face, medium)

    def without_metal(self) -> Mesh:
        """Where metal touches metal in one point, the triangles on each side get their own copy."""
        keep = self.medium != METAL
        renumbered = np.append(np.where(keep, np.cumsum(keep) - 1, NOWHERE), NOWHERE)
        triangles, neighbours = self.triangles[keep], renumbered[self.neighbours[keep]]
        triangle, corner = np.nonzero(neighbours != NOWHERE)
        neighbour = neighbours[triangle, corner]
        same = (triangles[neighbour] == triangles[triangle, corner, None]).argmax(axis=1)
        vertex = groups(triangles.size, 3 * triangle + corner, 3 * neighbour + same)
        points = np.empty(vertex.max() + 1, dtype=np.complex128)
        points[vertex] = self.points[triangles.ravel()]
        return Mesh(points, vertex.reshape(-1, 3), neighbours, self.face[keep], self.medium[keep])

    @property
    def sides(self) -> IntArray:
        """The two ends of each side of each triangle."""
        return np.stack([self.triangles, np.roll(self.triangles, -1, axis=1)], axis=-1)

    def locate(self, points: ComplexArray) -> IntArray:
        """The triangle that holds each point, or NOWHERE. A point on the border is inside."""
        found = self._slabs.find(points)
        for nudge in (-1e-11j, 1e-11j):
            lost = found == NOWHERE
            found[lost] = self._slabs.find(points[lost] + nudge * np.abs(points[lost]))
        return found

    @cached_property
    def _slabs(self) -> _Slabs:
        return _Slabs(self.points[self.triangles])


class _Slabs:
    """The mesh cut at the height of every vertex. In one slab the triangles lie left to right."""

    def __init__(self, corners: ComplexArray) -> None:
        self._heights = np.unique(corners.imag)
        low, middle, high = np.take_along_axis(corners, corners.imag.argsort(axis=1), axis=1).T
        first, last = np.searchsorted(self._heights, [low.imag, high.imag])
        counts = last - first
        triangle = np.repeat(np.arange(len(corners)), counts)
        slab = np.arange(len(triangle)) - np.repeat(np.cumsum(counts) - last, counts)
        bottom, top = self._heights[slab], self._heights[slab + 1]
        low, middle, high = low[triangle], middle[triangle], high[triangle]
        lower_half = bottom < middle.imag
        start = np.array([low, np.where(lower_half, low, middle)])
        step = np.array([high, np.where(lower_half, middle, high)]) - start
        # Each triangle's two sides in the slab, as ρ at the slab's bottom and dρ/dz.
        slope = step.real / step.imag
        foot = start.real + slope * (bottom - start.imag)
        halfway = foot + slope * (top - bottom) / 2
        order = np.lexsort([halfway.sum(axis=0), slab])
        left_first = halfway.argsort(axis=0)
        self._foot = np.take_along_axis(foot, left_first, axis=0)[:, order]
        self._slope = np.take_along_axis(slope, left_first, axis=0)[:, order]
        self._triangle = triangle[order]
        self._starts = np.searchsorted(slab[order], np.arange(len(self._heights)))
        self._halvings = int(np.diff(self._starts).max()).bit_length()

    def find(self, points: ComplexArray) -> IntArray:
        slab = np.searchsorted(self._heights, points.imag, side="right") - 1
        within = (slab >= 0) & (slab < len(self._heights) - 1)
        slab[~within] = 0
        rise = points.imag - self._heights[slab]

        def side(which: int, entry: IntArray) -> FloatArray:
            return self._foot[which][entry] + self._slope[which][entry] * rise

        def past_left(entry: IntArray) -> BoolArray:
            return side(0, entry) <= points.real * (1 + 1e-11)

        entry, beyond = self._starts[slab], self._starts[slab + 1]
        for _ in range(self._halvings):
            middle = (entry + beyond) // 2
            past = past_left(middle)
            entry, beyond = np.where(past, middle, entry), np.where(past, beyond, middle)
        within &= past_left(entry) & (points.real * (1 - 1e-11) <= side(1, entry))
        return np.where(within, self._triangle[entry], NOWHERE)


def _delaunay(
    points: ComplexArray, sides: IntArray
) -> tuple[ComplexArray, IntArray, IntArray, IntArray]:
    """Points (more, where sides cross), triangles, neighbours, and the keys of the fixed sides."""
    result: Any = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.TRY_RESOLVE, 0.0
    )
    result.insert_vertices(np.column_stack([points.real, points.imag]))
    result.insert_edges(np.ascontiguousarray(sides, dtype=np.uintc))
    result.erase_super_triangle()
    vertices, triangles = result.vertices_array(), result.triangles_array()
    neighbours = triangles["neighbors"].astype(np.intp)
    neighbours[neighbours == cdt.NO_NEIGHBOR] = NOWHERE
    fixed = np.array([(side.v1, side.v2) for side in result.fixed_edges_iter()])
    points = vertices["x"] + 1j * vertices["y"]
    return points, triangles["vertices"].astype(np.intp), neighbours, side_keys(*fixed.T)


def _deepest_points(corners: ComplexArray, face: IntArray) -> ComplexArray:
    """For each face, the centre of the largest circle in any of its triangles."""
    opposite = np.abs(np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1))
    perimeter = opposite.sum(axis=1)
    radius = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / perimeter
    order = np.lexsort([-radius, face])
    best = order[np.unique(face[order], return_index=True)[1]]
    return (corners * opposite).sum(axis=1)[best] / perimeter[best]
