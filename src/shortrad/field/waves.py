"""Outgoing spherical waves, which close the domain exactly and carry the field beyond it.

Wave n is I = ψn(θ)·ξn(kr), with ψn = sin²θ·Pn'(cos θ) and ξn(x) = x·hn⁽²⁾(x). Over an infinite
plane only odd n occur. Ratios of the ξn come from their upward recurrence, which neither overflows
at small kr nor loses the tiny imaginary part that is the radiation.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial.legendre import legvander

from shortrad.arrays import ComplexArray, FloatArray, IntArray
from shortrad.field.layout import Layout


@dataclass(frozen=True, eq=False)
class Waves:
    radius: float
    degrees: IntArray
    whole_sphere: bool

    @classmethod
    def closing(cls, layout: Layout, radius: float, decay: float) -> Self:
        """All that travel, and all others that reach the sphere from the structure."""
        travelling = 2 * math.pi * radius / layout.wavelength
        highest = math.ceil(travelling + decay / math.log(radius / layout.extent) / 1.2) + 2
        whole_sphere = layout.antenna.ground is not None
        return cls(radius, np.arange(1, highest + 1, 1 if whole_sphere else 2), whole_sphere)

    def patterns(self, points: ComplexArray) -> tuple[FloatArray, FloatArray]:
        """ψn, scaled so that ∫ ψn²/sin θ dθ = 1, and dψn/dθ; n runs along a new last axis."""
        n, direction = self.degrees, points / np.abs(points)
        legendre = legvander(direction.imag, n[-1])
        scale = np.sqrt((2 * n + 1) / (n * (n + 1)) / (2 if self.whole_sphere else 1))
        pattern = n * (legendre[..., n - 1] - direction.imag[..., None] * legendre[..., n])
        return scale * pattern, scale * n * (n + 1) * legendre[..., n] * direction.real[..., None]

    def decay_rates(self, wavenumber: FloatArray) -> ComplexArray:
        """-(∂I/∂r)/I of each wave at the sphere, in 1/m, for each wavenumber."""
        x = wavenumber * self.radius
        rates = [n - x**2 / ratio for n, ratio in self._ratios(x)]
        return np.column_stack(rates)[:, self.degrees - 1] / self.radius

    def evaluate(
        self, amplitudes: ComplexArray, wavenumber: FloatArray, points: ComplexArray
    ) -> ComplexArray:
        """I, ∂I/∂ρ and ∂I/∂z from the waves' amplitudes on the sphere (along the last axis)."""
        distance = np.abs(points)
        x = wavenumber * distance
        pattern, pattern_slope = self.patterns(points)
        radial = np.exp(-1j * wavenumber * (distance - self.radius))
        value, outward, downward = np.zeros((3, *x.shape), dtype=np.complex128)
        column = {n: index for index, n in enumerate(self.degrees.tolist())}
        on_sphere = self._ratios(np.asarray(wavenumber * self.radius))
        for (n, ratio), (_, sphere_ratio) in zip(self._ratios(x), on_sphere, strict=True):
            radial = radial * ratio * (self.radius / distance) / sphere_ratio
            if n in column:
                wave = amplitudes[..., column[n]] * radial
                value += wave * pattern[..., column[n]]
                outward += wave * pattern[..., column[n]] * (x**2 / ratio - n)
                downward += wave * pattern_slope[..., column[n]]
        sine, cosine = points.real / distance**2, points.imag / distance**2
        return np.array(
            [value, outward * sine + downward * cosine, outward * cosine - downward * sine]
        )

    def _ratios(self, x: FloatArray) -> Iterator[tuple[int, ComplexArray]]:
        """n and x·ξn(x)/ξn-1(x), from n = 1."""
        ratio = 1 + 1j * x
        for n in range(1, self.degrees[-1] + 1):
            yield n, ratio
            ratio = 2 * n + 1 - x**2 / ratio
