"""The circuits of Figs. 1a, 1b (the same as 5b) and 10, and their elements from an impedance."""

from dataclasses import dataclass

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.circuit.values import Complex, Real, angular, root


def series_impedance(frequency: Real, capacitance: Real, resistance: Real) -> ComplexArray:
    """Fig. 1a: C in series with Rs, in Ω."""
    return np.asarray(resistance + 1 / (1j * angular(frequency) * capacitance))


def divided_impedance(
    frequency: Real, c1: Real, c2: Real, space_resistance: Real, *, l1: Real = 0.0, l2: Real = 0.0
) -> ComplexArray:
    """Figs. 1b and 5b: C1 across the series of C2 and Rs0, in Ω. With L1 and L2 it is Fig. 10.

    Fig. 10 is read from the paper's text: L1 in series with the feed, L2 with C2 and Rs0.
    """
    omega = angular(frequency)
    space = series_impedance(frequency, c2, space_resistance) + 1j * omega * l2
    return np.asarray(1j * omega * l1 + space / (1 + 1j * omega * c1 * space))


def inductances(
    impedance: Complex, frequency: Real, c1: Real, c2: Real, space_resistance: Real
) -> tuple[FloatArray, FloatArray]:
    """L1 and L2, in H, with which Fig. 10 has exactly this impedance.

    The circuit has no loss, so pass Rs + jX. With the space branch Rs0 + jX2 and B1 = ωC1,
    Rs = Rs0/((1 − B1·X2)² + (B1·Rs0)²) fixes X2, and L1 supplies the rest of X.
    At C1 = 0 only their sum is defined, and both are NaN.
    """
    omega = angular(frequency)
    dead = omega * c1
    with np.errstate(divide="ignore", invalid="ignore"):
        divider = root(
            np.divide(space_resistance, np.real(impedance)) - (dead * space_resistance) ** 2
        )
        branch_reactance = np.where(dead == 0, np.nan, (1 - divider) / dead)
        l2 = (branch_reactance + 1 / (omega * c2)) / omega
        rest = divided_impedance(frequency, c1, c2, space_resistance, l2=l2)
        return (impedance - rest).imag / omega, l2


def invert_without_inductance(
    impedance: Complex, frequency: Real, space_resistance: Real
) -> tuple[FloatArray, FloatArray]:
    """C1 and C2, in F, with which Fig. 5b has exactly this impedance.

    With 1/Z = G + jB: X2 = √(Rs0/G − Rs0²), C2 = 1/(ωX2) and ωC1 = B − X2/(Rs0² + X2²). The rod's
    inductance is absorbed into both, so they exceed the static division, and diverge at resonance.
    """
    omega = angular(frequency)
    with np.errstate(divide="ignore", invalid="ignore"):
        admittance = 1 / np.asarray(impedance, dtype=np.complex128)
        magnitude_squared = space_resistance / admittance.real
        reactance = root(magnitude_squared - np.square(space_resistance))
        return (admittance.imag - reactance / magnitude_squared) / omega, 1 / (omega * reactance)


@dataclass(frozen=True)
class Circuit:
    """The elements of Fig. 10 in F, Ω and H. They hold at the frequency they were found for."""

    c1: Real
    c2: Real
    space_resistance: Real
    l1: Real = 0.0
    l2: Real = 0.0

    def impedance(self, frequency: Real) -> ComplexArray:
        return divided_impedance(
            frequency, self.c1, self.c2, self.space_resistance, l1=self.l1, l2=self.l2
        )

    def as_dipole(self) -> "Circuit":
        """Fig. 8: the monopole and its mirror image in series, so every impedance doubles."""
        return Circuit(
            self.c1 / 2, self.c2 / 2, 2 * self.space_resistance, 2 * self.l1, 2 * self.l2
        )
