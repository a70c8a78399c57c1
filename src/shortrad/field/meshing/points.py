"""The mesh's points: close together at corners, and a set part of a wavelength apart elsewhere."""

import math
from itertools import pairwise

import numpy as np

from shortrad.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from shortrad.errors import InputError
from shortrad.field.layout import METAL, Layout
from shortrad.field.meshing.interfaces import Interfaces
from shortrad.field.meshing.lining import lining
from shortrad.field.meshing.segments import blocks, nearest_on
from shortrad.field.meshing.triangles import Mesh
from shortrad.field.resolution import Resolution

_MOST_UNKNOWNS = 200_000
# Least distances of a new point, in local sizes.
_FROM_POINTS, _FROM_SIDES = 0.7, 0.35


class Spacing:
    """The size wanted at a place is the least of: a source's size, grown with the distance."""

    def __init__(
        self, layout: Layout, resolution: Resolution, interfaces: Interfaces, sizes: FloatArray
    ) -> None:
        self._layout, self._interfaces, self._growth = layout, interfaces, resolution.growth
        self._most_points = _MOST_UNKNOWNS // resolution.order**2
        # More than the root of εr: a dense body's resonances are sharp, and must lie right.
        wave = layout.wavelength / np.abs(layout.permittivity) ** 0.6 / resolution.per_wavelength
        # By medium. The last entry serves METAL.
        self._largest = np.append(np.minimum(wave, 0.6 * self._growth * layout.extent), np.inf)
        self._sources, self._sizes = interfaces.points, sizes

    def points_and_sides(self) -> tuple[ComplexArray, IntArray]:
        """The points, and the pairs of them that lie along an interface."""
        points, sides = self._along_interfaces()
        points = np.concatenate([points, lining(points, sides, self._layout)])
        return np.concatenate([points, self._between_interfaces(points)]), sides

    def _size_at(self, points: ComplexArray) -> FloatArray:
        return np.concatenate(
            [
                (self._sizes + self._growth * np.abs(points[rows, None] - self._sources)).min(
                    axis=1
                )
                for rows in blocks(len(points), len(self._sources))
            ]
        )

    def _along_interfaces(self) -> tuple[ComplexArray, IntArray]:
        points = self._interfaces.points
        sides: list[tuple[int, int]] = []
        largest = self._largest[self._interfaces.media].min(axis=1)
        curved = self._layout.on_sphere(*self._interfaces.ends)  # these are bent whole, later
        short = self._short_enough(largest)
        for side, (first, last) in enumerate(self._interfaces.sides.tolist()):
            start, end = points[first], points[last]
            if curved[side] or (short[side] and not _faced(start, end, points)):
                sides.append((first, last))
                continue
            places = self._divided(start, end, largest[side], points)
            sides += pairwise([first, *range(len(points), len(points) + len(places)), last])
            points = np.append(points, start + (end - start) * np.array(places))
            self._check_count(len(points))
        return points, np.array(sides)

    def _short_enough(self, largest: FloatArray) -> BoolArray:
        """Which sides are shorter than the size wanted anywhere along them."""
        start, end = self._interfaces.ends
        least = largest.copy()
        for rows in blocks(len(start), len(self._sources)):
            distance = nearest_on(start[rows, None], end[rows, None], self._sources)[1]
            grown = (self._sizes + self._growth * distance).min(axis=1)
            least[rows] = np.minimum(least[rows], grown)
        return np.abs(end - start) < least

    def _divided(
        self, start: ComplexArray, end: ComplexArray, largest: float, placed: ComplexArray
    ) -> list[float]:
        """The places (0 to 1) at which to cut a side."""
        length = float(abs(end - start))
        distance = nearest_on(start, end, self._sources)[1]
        near = self._sizes + self._growth * distance < min(largest, 2 * length)
        sources, sizes = self._sources[near], self._sizes[near]
        samples, wanted = [0.0], []
        while True:
            away = np.abs(start + (end - start) * samples[-1] - sources)
            wanted.append((sizes + self._growth * away).min(initial=largest) / length)
            if samples[-1] == 1:
                break
            samples.append(min(samples[-1] + wanted[-1] / 2, 1))
        steps = np.diff(samples) * 2 / np.add(wanted[:-1], wanted[1:])
        count = np.append(0, np.cumsum(steps))

        # Points that face each other across a narrow gap make thin triangles with a right angle,
        # which are as good as any. Staggered points would make obtuse ones, which are not.
        along, gap = nearest_on(start, end, placed[placed != end])
        gap /= length
        facing = (gap < 0.4 * np.interp(along, samples, wanted)) & (
            gap < np.minimum(along, 1 - along)
        )
        anchors = [0.0]
        for place, width in sorted(zip(along[facing], gap[facing], strict=True)):
            if place - anchors[-1] > max(width, 1e-9):
                anchors.append(place)

        places = []
        for low, high in pairwise([*anchors, 1.0]):
            before, after = np.interp([low, high], samples, count)
            pieces = max(1, math.ceil(after - before - 0.3))
            even = before + (after - before) * np.arange(1, pieces) / pieces
            places += [*np.interp(even, count, samples), high]
        return places[:-1]

    def _between_interfaces(self, placed: ComplexArray) -> ComplexArray:
        """Of many candidates, those that keep their distance. The smallest go first."""
        points, size = self._candidates()
        start, end = self._interfaces.ends
        free = np.ones(len(points), dtype=bool)
        for rows in blocks(len(points), len(placed)):
            here = points[rows, None]
            free[rows] = (np.abs(here - placed).min(axis=1) > _FROM_POINTS * size[rows]) & (
                nearest_on(start, end, here)[1].min(axis=1) > _FROM_SIDES * size[rows]
            )
        order = np.argsort(size[free], kind="stable")
        points, reach = points[free][order], _FROM_POINTS * size[free][order]
        chosen = []
        while len(points):
            chosen.append(points[0])
            self._check_count(len(placed) + len(chosen))
            clear = np.abs(points - points[0]) > reach
            points, reach = points[clear], reach[clear]
        return np.array(chosen, dtype=np.complex128)

    def _candidates(self) -> tuple[ComplexArray, FloatArray]:
        """The centres of a quadtree's cells, each narrower than half the size wanted there."""
        coarse = Mesh.through(self._interfaces.points, self._interfaces.sides, self._layout)
        medium = np.append(coarse.medium, METAL)  # the last entry serves NOWHERE
        start, end = self._interfaces.ends
        largest_on_side = self._largest[self._interfaces.media].min(axis=1)
        in_air = self._largest[0]
        dense = largest_on_side < in_air
        width = 2.01 * np.abs(self._interfaces.points).max()
        cells, leaves, sizes = np.array([width / 2 + 0j]), [], []
        while len(cells):
            size = np.minimum(self._size_at(cells), in_air)
            for rows in blocks(len(cells), dense.sum()) if dense.any() else ():
                away = nearest_on(start[dense], end[dense], cells[rows, None])[1]
                grown = (largest_on_side[dense] + self._growth * away).min(axis=1)
                size[rows] = np.minimum(size[rows], grown)
            if dense.any() and width > self._largest.min() / 2:
                size = np.minimum(size, self._largest[medium[coarse.locate(cells)]])
            fine = width <= size / 2
            leaves.append(cells[fine])
            sizes.append(size[fine])
            width /= 2
            cells = (
                cells[~fine, None] + width / 2 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
            ).ravel()
            self._check_count(len(cells) // 16)
        points, size = np.concatenate(leaves), np.concatenate(sizes)
        found = medium[coarse.locate(points)]
        return points[found != METAL], np.minimum(size, self._largest[found])[found != METAL]

    def _check_count(self, points: int) -> None:
        if points > self._most_points:
            raise InputError(
                f"The antenna needs over {_MOST_UNKNOWNS:,} unknowns, the solver's limit. "
                "Use fewer parts or fewer sharp corners, or a lower refinement."
            )


def _faced(start: ComplexArray, end: ComplexArray, points: ComplexArray) -> bool:
    """Whether a point lies inside the circle that has the side as its diameter."""
    return bool((((points - start) * (points - end).conj()).real < 0).any())
