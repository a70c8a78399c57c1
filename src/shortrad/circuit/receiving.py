"""Eqs. (12) to (18) and Figs. 1c and 11: the source U0 in series with Rs0.

`field_strength` is the vertical E at the antenna in V/m, the plane's reflection included. For a
dipole pass `Circuit.as_dipole()`, and twice the monopole's U0 and effective area.
"""

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.circuit.networks import Circuit, series_impedance
from shortrad.circuit.values import Complex, Real, angular, root, wavelength
from shortrad.constants import FREE_SPACE_IMPEDANCE


def available_power(voltage: Real, resistance: Real) -> FloatArray:
    """Eq. (12): P = U²/(8R), in W; the same for U0 with Rs0 and for U_A with Rs."""
    return np.square(voltage) / (8 * resistance)


def effective_area(frequency: Real) -> FloatArray:
    """Eq. (14): A = 3λ²/(16π), in m², for a short monopole."""
    return 3 * wavelength(frequency) ** 2 / (16 * np.pi)


def power_density(field_strength: Real) -> FloatArray:
    """Eq. (16): S = E²/(2·Z0), in W/m²."""
    return np.square(field_strength) / (2 * FREE_SPACE_IMPEDANCE)


def source_voltage(field_strength: Real, frequency: Real, space_resistance: Real) -> FloatArray:
    """Eqs. (15) and (17): U0 = √(8·Rs0·S·A), in V.

    For 30 Ω this is 0.138·λ·E, as Eq. (18) has it. The 0.195 printed in Eq. (17) is √2 too high.
    """
    return root(8 * space_resistance * power_density(field_strength) * effective_area(frequency))


def open_voltage(source: Complex, circuit: Circuit, frequency: Real) -> ComplexArray:
    """U_A across the open terminals, in V, from U0. For a short rod it is U0·C2/(C1 + C2)."""
    omega = angular(frequency)
    space = series_impedance(frequency, circuit.c2, circuit.space_resistance)
    return np.asarray(source / (1 + 1j * omega * circuit.c1 * (space + 1j * omega * circuit.l2)))


def load_voltage(source: Complex, circuit: Circuit, frequency: Real, load: Complex) -> ComplexArray:
    """The voltage across the impedance `load`, in V, from U0."""
    divider = load / (load + circuit.impedance(frequency))
    return np.asarray(open_voltage(source, circuit, frequency) * divider)


def antenna_factor(circuit: Circuit, frequency: Real, load: Complex = 50.0) -> FloatArray:
    """E over the voltage across `load`, in 1/m, for a monopole."""
    source = source_voltage(1.0, frequency, circuit.space_resistance)
    return 1 / np.abs(load_voltage(source, circuit, frequency, load))


def approximate_source_voltage(terminal_voltage: Real, c1: Real, c2: Real) -> FloatArray:
    """Eq. (13) as printed: U0 = U_A·C1/C2, in V. Too low by 1 + C2/C1."""
    return terminal_voltage * np.divide(c1, c2)


def approximate_open_voltage(source: Real, c1: Real, c2: Real) -> FloatArray:
    """Eq. (18) as printed: U_A = U0·C2/C1, in V. Too high by 1 + C2/C1."""
    return source * np.divide(c2, c1)
