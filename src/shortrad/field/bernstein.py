"""Bernstein's polynomials on the unit triangle, and rules that integrate them against 1/ρ."""

import math
from functools import cache

import numpy as np

from shortrad.arrays import FloatArray, IntArray


@cache
def powers(order: int) -> IntArray:
    """A row for each polynomial: its powers of λ0, λ1 and λ2."""
    return np.array([(order - j - k, j, k) for j in range(order + 1) for k in range(order + 1 - j)])


def polynomials(order: int, first: FloatArray, second: FloatArray, slopes: bool) -> FloatArray:
    """Bernstein's polynomials at points (λ1, λ2); with `slopes`, also ∂/∂λ1 and ∂/∂λ2."""
    power, scale = powers(order).T, _multinomials(order)
    tables = [np.vander(x, order + 1, increasing=True) for x in (1 - first - second, first, second)]
    a, b, c = (table[:, n] for table, n in zip(tables, power, strict=True))
    if not slopes:
        return (scale * a * b * c)[None]
    da, db, dc = (n * table[:, n - 1] for table, n in zip(tables, power, strict=True))
    return scale * np.array([a * b * c, (a * db - da * b) * c, (a * dc - da * c) * b])


@cache
def crowded_rule(count: int, crowding: int) -> tuple[FloatArray, FloatArray]:
    """Gauss's points and weights on 0 to 1, crowded towards 0, where 1/ρ is steep."""
    place, weight = np.polynomial.legendre.leggauss(count)
    place = (place + 1) / 2
    return place**crowding, weight / 2 * crowding * place ** (crowding - 1)


@cache
def triangle_rule(order: int) -> tuple[FloatArray, FloatArray, FloatArray, list[FloatArray]]:
    """Points, weights, a basis at the points, and the integrands' coefficients in that basis.

    A thin rod needs hundreds of points for 1/ρ. Every product of two polynomials lies in one small
    basis, so only that basis is integrated on each triangle.
    """
    outward, outward_weight = crowded_rule(2 * order + 6, 2)
    across, across_weight = crowded_rule(3 * order + 14, 3)
    points = np.array([np.outer(outward, 1 - across).ravel(), np.outer(outward, across).ravel()])
    weight = np.outer(outward * outward_weight, across_weight).ravel()
    basis = polynomials(2 * order, points[0], points[1], False)[0]
    value = _products(order)
    one, two = _derivative(order, 1), _derivative(order, 2)
    mixed = one @ value @ two.T
    products = [one @ value @ one.T, mixed + mixed.swapaxes(1, 2), two @ value @ two.T, value]
    return points, weight, basis, [product.reshape(len(product), -1) for product in products]


def _products(order: int) -> FloatArray:
    """Entry (c, a, b) is the part of polynomial c, of twice the order, in the product of a and b.

    It comes from the closed form. Interpolation would lose digits that a narrow gap needs.
    """
    power = powers(order)
    same = (powers(2 * order)[:, None, None] == power[:, None] + power).all(axis=-1)
    scale = _multinomials(order)
    return same * np.outer(scale, scale) / _multinomials(2 * order)[:, None, None]


def _derivative(order: int, coordinate: int) -> FloatArray:
    """Row a holds the derivative of polynomial a along λ1 or λ2, in polynomials of its order."""
    lower, unit = powers(order - 1), np.eye(3, dtype=np.intp)
    raised = (powers(order)[:, None] == lower + unit[:, None, None]).all(axis=-1).astype(np.float64)
    elevated = (raised * (lower.T[:, None] + 1)).sum(axis=0)
    return (raised[coordinate] - raised[0]) @ elevated.T


@cache
def _multinomials(order: int) -> FloatArray:
    return np.array([math.comb(order, i) * math.comb(j + k, j) for i, j, k in powers(order)], float)
