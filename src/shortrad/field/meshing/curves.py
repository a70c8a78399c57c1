"""Finely divided curves redrawn with few sides. Each stretch keeps its ends and its area."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.field.layout import METAL
from shortrad.field.meshing.interfaces import Interfaces
from shortrad.field.meshing.segments import blocks, cross, nearest_on

_SHARE_OF_GAP = 5  # times curve_error: how far a side may stray towards the next interface


def coarsened(interfaces: Interfaces, curve_error: float) -> Interfaces:
    points = list(interfaces.points)
    sides: list[tuple[int, int]] = []
    media = []
    for chain, chain_sides in _chains(interfaces):
        numbers = chain
        if len(chain) > 2:
            curve = interfaces.points[chain]
            # Metal is drawn exactly: it loses only points that lie on a straight line.
            on_metal = METAL in interfaces.media[chain_sides[0]]
            gaps = np.zeros(len(chain)) if on_metal else _gaps(interfaces, curve, chain_sides)
            redrawn = _redrawn(curve, _SHARE_OF_GAP * curve_error * gaps, curve_error)[:-1]
            numbers = [chain[0], *range(len(points), len(points) + len(redrawn)), chain[-1]]
            points += redrawn
        sides += pairwise(numbers)
        media += [interfaces.media[chain_sides[0]]] * (len(numbers) - 1)
    return Interfaces.of_used(np.array(points), np.array(sides), np.array(media))


def _chains(interfaces: Interfaces) -> Iterator[tuple[list[int], list[int]]]:
    """The points and the sides from one junction to the next, or round a loop."""
    ends = interfaces.sides.tolist()
    junction = np.bincount(interfaces.sides.ravel()) != 2
    leaving = defaultdict(list)
    for side, (start, _) in enumerate(ends):
        leaving[start].append(side)
    # A loop has no junction. Its outermost point is one of its corners, if it has any.
    starts = interfaces.sides[:, 0]
    rank = np.lexsort([-np.abs(interfaces.points[starts]), ~junction[starts]])
    done: set[int] = set()
    for first in rank.tolist():
        if first in done:
            continue
        chain, sides = list(ends[first]), [first]
        while not junction[chain[-1]] and chain[-1] != chain[0]:
            sides.append(leaving[chain[-1]][0])
            chain.append(ends[sides[-1]][1])
        done.update(sides)
        yield chain, sides


def _gaps(interfaces: Interfaces, curve: ComplexArray, own_sides: list[int]) -> FloatArray:
    """From each point of the curve to the nearest other interface, or to a fold of its own."""
    start, end = interfaces.ends
    travelled = np.append(0, np.cumsum(np.abs(np.diff(curve))))
    gaps = []
    for rows in blocks(len(curve), len(start)):
        along, distance = nearest_on(start, end, curve[rows, None])
        way = np.abs(
            travelled[:-1] + along[:, own_sides] * np.diff(travelled) - travelled[rows, None]
        )
        if curve[0] == curve[-1]:
            way = np.minimum(way, travelled[-1] - way)
        own = distance[:, own_sides]
        distance[:, own_sides] = np.where(way > 4 * own + 1e-9 * travelled[-1], own, np.inf)
        gaps.append(distance.min(axis=1))
    return np.concatenate(gaps)


def _redrawn(curve: ComplexArray, slack: FloatArray, curve_error: float) -> list[complex]:
    """The new points after the first: Douglas and Peucker's halving, ending in flat triangles."""
    points: list[complex] = []
    stretches = [(0, len(curve) - 1)]
    while stretches:
        first, last = stretches.pop()
        if last == first + 1:
            points.append(curve[last])
            continue
        start, end, between = curve[first], curve[last], curve[first + 1 : last]
        length = abs(end - start)
        away = nearest_on(start, end, between)[1] if length else np.abs(between - start)
        if (away <= 1e-9 * length).all():
            points.append(end)
            continue
        if length and len(between) > 2:
            offsets = curve[first : last + 1] - start
            area = cross(offsets[:-1], offsets[1:]).sum() / 2
            apex = (start + end) / 2 - 2j * area * (end - start) / length**2
            strays = np.minimum(
                nearest_on(start, apex, between)[1], nearest_on(apex, end, between)[1]
            )
            allowed = np.minimum(slack[first + 1 : last], curve_error * length)
            # With points at one end only, the rest of the stretch would go unchecked.
            even = np.abs(np.diff(offsets)).max() < length / 2
            if even and (strays <= allowed).all():
                points += [apex, end]
                continue
        split = first + 1 + int(away.argmax())
        stretches += [(split, last), (first, split)]
    return points
