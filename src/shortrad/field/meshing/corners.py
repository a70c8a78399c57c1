"""How small the triangles must be at each vertex of the interfaces.

At a distance r from a vertex the potential varies as r^ν. Where ν < 1 the field is infinite, and
triangles of size s miss a part of its energy that goes as (1 - ν)²·s^2ν. The edge of a metal block
has ν = 2/3; dielectrics that meet corner to corner can bring ν close to 0.
"""

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.field.layout import METAL
from shortrad.field.meshing.interfaces import Interfaces
from shortrad.field.meshing.segments import blocks, nearest_on

_EXPONENTS = np.linspace(0.02, 1, 50)
_SHARP, _SMOOTH = 0.85, 0.97
_SMALLEST = 1e-12  # of the coordinates on the vertex's sides, which must keep some digits


def corner_sizes(interfaces: Interfaces, permittivity: ComplexArray, error: float) -> FloatArray:
    exponent = singular_exponents(interfaces, np.abs(permittivity))
    start, end = interfaces.ends
    surroundings = np.full(len(exponent), np.inf)
    np.minimum.at(surroundings, interfaces.sides, np.abs(end - start)[:, None])
    on_metal = (interfaces.media == METAL).any(axis=1)
    to_metal = np.zeros(len(exponent))
    singular = np.flatnonzero(exponent < 1)
    for rows in blocks(len(singular), len(start)):
        vertex = singular[rows]
        distance = nearest_on(start, end, interfaces.points[vertex, None])[1]
        to_metal[vertex] = distance[:, on_metal].min(axis=1)
        # A narrow gap needs small triangles at its corners, but not along its length.
        distance[(interfaces.sides == vertex[:, None, None]).any(axis=2)] = np.inf
        gap = np.where(exponent[vertex] < _SHARP, distance.min(axis=1), np.inf)
        surroundings[vertex] = np.minimum(surroundings[vertex], gap)
    # A small step far from all metal holds little of the energy, however rough the outline is.
    share = (surroundings / np.maximum(to_metal / 2, surroundings)) ** (2 * exponent)
    missed = (1 - exponent) ** 2 * np.minimum(1, share * np.abs(permittivity).max())
    sizes = surroundings * (error / np.maximum(missed, error)) ** (1 / (2 * exponent))
    # A light body's curve needs its short sides, but no small triangles beside them.
    smooth = exponent > _SMOOTH
    smooth[interfaces.sides[on_metal]] = False
    sizes[smooth] *= np.clip(20 / np.abs(permittivity).max(), 1, 5)
    np.maximum.at(sizes, interfaces.sides, _SMALLEST * (np.abs(start) + np.abs(end))[:, None])
    return sizes


def singular_exponents(interfaces: Interfaces, permittivity: FloatArray) -> FloatArray:
    """The least ν, up to 1, at which a potential r^ν·f(φ) fits the sectors round each vertex.

    A sector of angle α carries (f, εr·f'/ν) on by a matrix of να; metal clamps f to 0. The
    potential closes on itself where the trace of the product over all sectors reaches 2.
    """
    start, end = interfaces.ends
    vertex, medium = interfaces.sides.T.ravel(), interfaces.media.T.ravel()
    bearing = np.angle(np.concatenate([end - start, start - end]))
    order = np.lexsort((bearing, vertex))
    vertex, medium, bearing = vertex[order], medium[order], bearing[order]
    first = np.searchsorted(vertex, vertex)
    place = np.arange(len(vertex)) - first
    following = first + np.mod(place + 1, np.bincount(vertex)[vertex])
    turn = np.outer((bearing[following] - bearing) % (2 * np.pi), _EXPONENTS)

    epsilon = permittivity[medium, None]
    entries = [np.cos(turn), np.sin(turn) / epsilon, -np.sin(turn) * epsilon, np.cos(turn)]
    sectors = np.stack(entries, axis=-1).reshape(*turn.shape, 2, 2)
    sectors[medium == METAL] = [[1, 0], [-1e12, 1]]
    product = sectors[place == 0]
    for step in range(1, place.max() + 1):
        here = place == step
        product[vertex[here]] = sectors[here] @ product[vertex[here]]
    above = np.trace(product, axis1=2, axis2=3) > 2
    closed = above != above[:, :1]
    return np.where(closed.any(axis=1), _EXPONENTS[closed.argmax(axis=1)], 1.0)
