"""Values known at some frequencies and wanted at others: inside their band, never beyond it."""

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.errors import InputError
from shortrad.units import format_si

# Files and analysers round frequencies to 1 Hz, or to seven digits.
_ROUNDING_HZ = 1.0
_ROUNDING = 2e-7


def describe_band(frequency: FloatArray, digits: int = 7) -> str:
    return f"{format_si(frequency[0], 'Hz', digits)} to {format_si(frequency[-1], 'Hz', digits)}"


def same_frequencies(first: FloatArray, second: FloatArray) -> bool:
    return first.shape == second.shape and np.allclose(first, second, _ROUNDING, _ROUNDING_HZ)


def require_inside(wanted: FloatArray, known: FloatArray, what: str) -> None:
    low, high = known[0] * (1 - _ROUNDING), known[-1] * (1 + _ROUNDING)
    if wanted.min() < low - _ROUNDING_HZ or wanted.max() > high + _ROUNDING_HZ:
        raise InputError(
            f"The sweep, {describe_band(wanted)}, reaches outside the band of {what}, "
            f"{describe_band(known)}. Sweep inside that band, or cover the whole sweep with it."
        )


def interpolate(wanted: FloatArray, known: FloatArray, values: ComplexArray) -> ComplexArray:
    """A cubic spline through `values`, with their mean delay taken out so that they vary slowly."""
    if known.size == 1:
        return np.full(wanted.shape, values[0])
    from scipy.interpolate import CubicSpline

    rate = np.median(np.angle(values[1:] * values[:-1].conj()) / np.diff(known))
    spline = CubicSpline(known, values * np.exp(-1j * rate * known))
    return spline(wanted) * np.exp(1j * rate * wanted)
