"""Eqs. (1) to (11): C divided into the dead capacitance C1 and the space capacitance C2.

They hold for a monopole over a plane, below its first resonance.
"""

import numpy as np

from shortrad.arrays import FloatArray
from shortrad.circuit.values import Real, angular, root, wavelength
from shortrad.constants import FREE_SPACE_IMPEDANCE

# The paper's finding, Rs0 = 30 ± 3 Ω: to assume where the field is unknown, and to compare with.
PAPER_SPACE_RESISTANCE = 30.0
PAPER_SPACE_RESISTANCE_TOLERANCE = 3.0

# The paper's 160·π² Ω is this with Z0 rounded to 120·π Ω.
_HERTZ_FACTOR = 4 * np.pi * FREE_SPACE_IMPEDANCE / 3


def hertz_resistance(height: Real, frequency: Real) -> FloatArray:
    """Eq. (1): Rs = 160π²·(h_eff/λ)², in Ω, from the effective height in m."""
    return _HERTZ_FACTOR * (height / wavelength(frequency)) ** 2


def effective_height(radiation_resistance: Real, frequency: Real) -> FloatArray:
    """Eq. (1) solved for h_eff, in m."""
    return wavelength(frequency) * root(radiation_resistance / _HERTZ_FACTOR)


def capacitance_from_energy(energy: Real, voltage: Real) -> FloatArray:
    """Eq. (2): C1 = 2·We/U², in F, from the electric energy in region I at greatest charge."""
    return 2 * energy / np.square(voltage)


def radiated_power(current: Real, resistance: Real) -> FloatArray:
    """Eq. (3): P = I²·R/2, in W; the same for I1 with Rs and for I2 with Rs0."""
    return np.square(current) * resistance / 2


def space_resistance_from_currents(
    radiation_resistance: Real, feed_current: Real, point_a_current: Real
) -> FloatArray:
    """Eq. (4): Rs0 = Rs·(I1/I2)², in Ω."""
    return radiation_resistance * np.square(feed_current / point_a_current)


def space_current(voltage: Real, c2: Real, frequency: Real) -> FloatArray:
    """Eq. (5): I2 = U·ωC2, in A, while 1/(ωC2) is far above Rs0."""
    return voltage * angular(frequency) * c2


def capacitance_from_current(current: Real, voltage: Real, frequency: Real) -> FloatArray:
    """Eq. (6): C2 = I2/(ωU), in F, while 1/(ωC2) is far above Rs0."""
    return current / (angular(frequency) * voltage)


def current_ratio(radiation_resistance: Real, space_resistance: Real) -> FloatArray:
    """Eq. (7): I2/I1 = √(Rs/Rs0)."""
    return root(np.divide(radiation_resistance, space_resistance))


def space_capacitance(
    capacitance: Real, radiation_resistance: Real, space_resistance: Real
) -> FloatArray:
    """C2 = C·√(Rs/Rs0), in F: Eq. (7), with the current shared in proportion to capacitance."""
    return capacitance * current_ratio(radiation_resistance, space_resistance)


def dead_capacitance(
    capacitance: Real, radiation_resistance: Real, space_resistance: Real
) -> FloatArray:
    """Eq. (8): C1 = C − C2, in F. It reaches zero at resonance."""
    return capacitance - space_capacitance(capacitance, radiation_resistance, space_resistance)


def divided_radiation_resistance(c1: Real, c2: Real, space_resistance: Real) -> FloatArray:
    """Rs = Rs0·(C2/(C1 + C2))², in Ω: Eq. (9) with the exact capacitive divider."""
    return space_resistance * np.square(c2 / (c1 + c2))


def approximate_radiation_resistance(c1: Real, c2: Real, space_resistance: Real) -> FloatArray:
    """Eq. (9) as printed: Rs = Rs0·(C2/C1)², in Ω. Too high by (1 + C2/C1)²."""
    return space_resistance * np.square(c2 / c1)


def approximate_effective_height(
    c1: Real, c2: Real, space_resistance: Real, frequency: Real
) -> FloatArray:
    """Eq. (10) as printed: h_eff = 0.138·λ·C2/C1 for 30 Ω, in m. Too high by 1 + C2/C1."""
    return effective_height(approximate_radiation_resistance(c1, c2, space_resistance), frequency)


def approximate_capacitance_ratio(
    height: Real, space_resistance: Real, frequency: Real
) -> FloatArray:
    """Eq. (11) as printed: C2/C1 = 7.26·h_eff/λ for 30 Ω. Exactly, this is C2/(C1 + C2)."""
    return current_ratio(hertz_resistance(height, frequency), space_resistance)
