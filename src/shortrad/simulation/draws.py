"""Errors drawn at random within their 95 % tolerances. Each holds for any frequency."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from shortrad.accuracy import Accuracy
from shortrad.arrays import ComplexArray, FloatArray
from shortrad.constants import CIRCULAR_COVERAGE, COVERAGE_FACTOR
from shortrad.correction.box import REFERENCE, Box, distributed_box
from shortrad.correction.contact import contact_reflections
from shortrad.correction.kit import Tolerance

_ECHOES = 12


def draw_real(random: np.random.Generator, limit: float) -> float:
    return float(random.normal()) * limit / COVERAGE_FACTOR


def draw_complex(random: np.random.Generator, limit: float, count: int) -> ComplexArray:
    return random.normal(size=(count, 2)) @ np.array([1, 1j]) * (limit / CIRCULAR_COVERAGE)


def draw_shifts(random: np.random.Generator, tolerance: Tolerance) -> dict[str, float]:
    """How far a real part is from its definition, by key."""
    return {key: draw_real(random, limit) for key, limit in tolerance.limits().items()}


@dataclass(frozen=True, eq=False)
class Ripple:
    """A smooth complex error: a sum of weak echoes, with delays spread round zero."""

    amplitudes: ComplexArray
    delays: FloatArray

    @classmethod
    def draw(cls, random: np.random.Generator, limit: float, spread: float) -> Self:
        amplitudes = draw_complex(random, limit / np.sqrt(_ECHOES), _ECHOES)
        return cls(amplitudes, random.normal(size=_ECHOES) * spread)

    def at(self, frequency: FloatArray) -> ComplexArray:
        if not self.amplitudes.any():
            return np.zeros(frequency.shape, dtype=np.complex128)
        return np.exp(-2j * np.pi * np.outer(frequency, self.delays)) @ self.amplitudes


@dataclass(frozen=True, eq=False)
class Residue:
    """A two-port that is nearly a through."""

    ripples: tuple[Ripple, ...]  # directivity, tracking and match

    @classmethod
    def draw(cls, random: np.random.Generator, limits: tuple[float, ...], spread: float) -> Self:
        return cls(tuple(Ripple.draw(random, limit, spread) for limit in limits))

    def box(self, frequency: FloatArray) -> Box:
        directivity, tracking, match = (ripple.at(frequency) for ripple in self.ripples)
        return Box(directivity, 1 + tracking, match)


@dataclass(frozen=True, eq=False)
class Contact:
    """One mating of two metal faces."""

    repeatability: float
    weights: FloatArray  # of its resistance, inductance and capacitance

    @classmethod
    def draw(cls, random: np.random.Generator, repeatability: float, *, shunt: bool) -> Self:
        return cls(repeatability, random.normal(size=3) * [1, 1, shunt])

    def box(self, frequency: FloatArray) -> Box:
        parts = 2 * self.weights[:, None] * contact_reflections(frequency, self.repeatability)
        return distributed_box((parts[0] + parts[1]) * REFERENCE, parts[2] / REFERENCE)


@dataclass(frozen=True)
class Drift:
    """What a change of temperature does to the reflection tracking."""

    constant: complex
    phase_per_hz: float

    @classmethod
    def draw(cls, random: np.random.Generator, accuracy: Accuracy, kelvin: float) -> Self:
        rates = (accuracy.drift_magnitude, accuracy.drift_phase, accuracy.drift_phase_per_ghz / 1e9)
        magnitude, phase, slope = (draw_real(random, rate * kelvin) for rate in rates)
        return cls(complex(magnitude, phase), slope)

    def factor(self, frequency: FloatArray) -> ComplexArray:
        return np.exp(self.constant + 1j * self.phase_per_hz * frequency)
