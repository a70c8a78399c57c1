"""The lines that part two media, from outlines that may overlap, touch or all but coincide."""

from dataclasses import dataclass

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray, IntArray
from shortrad.errors import InputError
from shortrad.field.layout import FEED, METAL, Layout
from shortrad.field.meshing.segments import blocks, cross, nearest_on
from shortrad.field.meshing.triangles import NOWHERE, Mesh, groups

_MOST_POINTS = 10_000


@dataclass(frozen=True, eq=False)
class Interfaces:
    points: ComplexArray
    sides: IntArray  # two point numbers each; sides meet only at their ends
    media: IntArray  # to the left and to the right of each side

    @classmethod
    def of_used(cls, points: ComplexArray, sides: IntArray, media: IntArray) -> "Interfaces":
        used, renumbered = np.unique(sides, return_inverse=True)
        return cls(points[used], renumbered, media)

    @property
    def ends(self) -> ComplexArray:
        """The starts of the sides, and their ends."""
        return self.points[self.sides].T


def find_interfaces(layout: Layout) -> Interfaces:
    mesh = Mesh.through(*_overlaid(layout), layout)
    medium = _without_slivers(mesh)
    left = np.broadcast_to(medium[:, None], mesh.neighbours.shape)
    right = np.where(mesh.neighbours == NOWHERE, METAL, medium[mesh.neighbours])
    parting = left > right
    media = np.column_stack([left[parting], right[parting]])
    return Interfaces.of_used(mesh.points, mesh.sides[parting], media)


def _overlaid(layout: Layout) -> tuple[ComplexArray, IntArray]:
    """All the outlines' sides, cut wherever they cross or touch another."""
    start = np.concatenate(layout.outlines)
    end = np.concatenate([np.roll(outline, -1) for outline in layout.outlines])
    _check_count(len(start))
    points = np.concatenate([start, _crossings(start, end, layout.tolerance(start + end))])
    _check_count(len(points))
    points.real[points.real < layout.tolerance(points)] = 0
    tolerance = layout.tolerance(points)

    one, other = _boxes_that_meet(points, points, points, points, tolerance)
    label = groups(len(points), one, other)
    kept = np.unique(label, return_index=True)[1]
    points, tolerance = points[kept], tolerance[kept]
    start, end = start[start != end], end[start != end]

    point, side = _boxes_that_meet(points, points, start, end, 2 * tolerance)
    along, distance = nearest_on(start[side], end[side], points[point])
    order = np.lexsort([along, side])
    order = order[(distance <= 2 * tolerance[point])[order]]
    point, side = point[order], side[order]
    pieces = np.column_stack([point[:-1], point[1:]])[side[:-1] == side[1:]]
    return points, np.unique(np.sort(pieces, axis=1), axis=0)


def _check_count(points: int) -> None:
    if points > _MOST_POINTS:
        raise InputError(
            f"The outlines have {points} points and crossings; the solver takes {_MOST_POINTS}. "
            "Draw them with fewer points."
        )


def _crossings(start: ComplexArray, end: ComplexArray, tolerance: FloatArray) -> ComplexArray:
    """Where two sides cross outright. The point lies exactly on the earlier side."""
    one, other = _boxes_that_meet(start, end, start, end, tolerance)
    one, other = one[one < other], other[one < other]
    direction = (end - start) / np.abs(end - start)

    def offsets(side: IntArray, line: IntArray) -> FloatArray:
        return cross(direction[line], np.array([start[side], end[side]]) - start[line])

    crossing = np.ones(len(one), dtype=bool)
    for offset in (offsets(one, other), offsets(other, one)):
        crossing &= (offset.prod(axis=0) < 0) & (np.abs(offset).min(axis=0) > 1e-3 * tolerance[one])
    one, other = one[crossing], other[crossing]
    before, after = offsets(one, other)
    return start[one] + (end - start)[one] * (before / (before - after))


def _boxes_that_meet(
    start: ComplexArray,
    end: ComplexArray,
    other_start: ComplexArray,
    other_end: ComplexArray,
    margin: FloatArray,
) -> IntArray:
    """The pairs (one of the first segments, one of the others) that may come within the margin."""
    pairs = []
    for rows in blocks(len(start), len(other_start)):
        meet = np.True_
        for part in (np.real, np.imag):
            low, high = np.sort([part(start[rows]), part(end[rows])], axis=0)[..., None]
            other_low, other_high = np.sort([part(other_start), part(other_end)], axis=0)
            reach = margin[rows, None]
            meet = meet & (low - reach <= other_high) & (high + reach >= other_low)
        pairs.append(np.argwhere(meet) + np.array([rows.start, 0]))
    return np.concatenate(pairs).T


def _without_slivers(mesh: Mesh) -> IntArray:
    """The media, with the slivers between two drawings of one curve given to a body beside them."""
    corners, count = mesh.points[mesh.triangles], mesh.face.max() + 1
    doubled = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    area = np.bincount(mesh.face, doubled / 2)
    beyond = np.where(mesh.neighbours == NOWHERE, count, mesh.face[mesh.neighbours])
    triangle, side = np.nonzero(beyond != mesh.face[:, None])
    face, beyond = mesh.face[triangle], beyond[triangle, side]
    perimeter = np.bincount(face, np.abs(corners - np.roll(corners, -1, axis=1))[triangle, side])

    medium = np.full(count + 1, METAL)
    medium[mesh.face] = mesh.medium
    on_metal = np.bincount(face, medium[beyond] == METAL) > 0
    thin = (area < 0.005 * perimeter**2) & ~on_metal & (medium[:-1] != METAL)
    beside_body = thin[face] & (medium[beyond] > FEED)
    face, body = face[beside_body], beyond[beside_body]
    slight = (area[face] < 2e-4 * area[body]) & (perimeter[face] < 0.1 * perimeter[body])
    last_body = np.full(count + 1, METAL)
    np.maximum.at(last_body, face[slight], medium[body[slight]])
    return np.where(last_body == METAL, medium, last_body)[mesh.face]
