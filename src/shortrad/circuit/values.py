"""What the circuit's equations take and have in common."""

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.constants import SPEED_OF_LIGHT

Real = float | FloatArray
Complex = complex | ComplexArray | FloatArray


def angular(frequency: Real) -> FloatArray:
    return 2 * np.pi * np.asarray(frequency, dtype=np.float64)


def wavelength(frequency: Real) -> FloatArray:
    return SPEED_OF_LIGHT / np.asarray(frequency, dtype=np.float64)


def root(square: Real) -> FloatArray:
    """The square root; NaN, without a warning, below zero."""
    with np.errstate(invalid="ignore"):
        return np.sqrt(square)
