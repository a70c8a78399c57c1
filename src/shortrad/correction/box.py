"""A two-port as a reflection measurement sees it: an analyser's error box, a line, a connector."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray

# Every reflection inside this package is referred to it, in Ω.
REFERENCE = 50.0


@dataclass(frozen=True, eq=False)
class Box:
    """Γ at port 2 reads as directivity + tracking·Γ / (1 - match·Γ) at port 1."""

    directivity: ComplexArray  # S11
    tracking: ComplexArray  # S21·S12
    match: ComplexArray  # S22

    def embed(self, reflection: ComplexArray | complex) -> ComplexArray:
        return self.directivity + self.tracking * reflection / (1 - self.match * reflection)

    def remove(self, reading: ComplexArray) -> ComplexArray:
        """The inverse of `embed`."""
        returned = reading - self.directivity
        return returned / (self.tracking + self.match * returned)

    def slope(self, reflection: ComplexArray | complex) -> ComplexArray:
        """The derivative of `embed`."""
        return self.tracking / (1 - self.match * reflection) ** 2

    def followed_by(self, other: Box) -> Box:
        """The cascade with `other` on this box's port 2."""
        loop = 1 - self.match * other.directivity
        return Box(
            self.embed(other.directivity),
            self.tracking * other.tracking / loop**2,
            other.match + other.tracking * self.match / loop,
        )


def step_box(outer: float, inner: float) -> Box:
    """A change of reference impedance, from `outer` at port 1 to `inner` at port 2, in Ω."""
    step = np.array([(inner - outer) / (inner + outer)], dtype=np.complex128)
    return Box(step, 1 - step**2, -step)


def distributed_box(series: ComplexArray, shunt: ComplexArray) -> Box:
    """A uniform line, from its whole series impedance in Ω and whole shunt admittance in S."""
    angle = np.sqrt(-series * shunt)
    sinc = np.sinc(angle / np.pi)
    b, c = series * sinc / REFERENCE, shunt * sinc * REFERENCE
    total = 2 * np.cos(angle) + b + c
    return Box((b - c) / total, (2 / total) ** 2, (b - c) / total)


def line_box(frequency: FloatArray, delay: float, impedance: float, resistance: float) -> Box:
    """A coaxial line of one-way `delay` in s, with `resistance` in Ω at 1 GHz from skin effect.

    The loss is in series, (1 + j)·R·√(f / 1 GHz), so a short behind the line shows it and an open
    hardly does. A matched attenuator in its place would add a false conductance to an antenna.
    """
    phase = 2j * np.pi * delay * frequency.astype(np.complex128)
    skin = (1 + 1j) * resistance * np.sqrt(frequency / 1e9)
    return distributed_box(phase * impedance + skin, phase / impedance)
