"""Rs0 = G_radiation / |I2/U|², with G measured and I2/U computed: the paper's Eq. (4).

In this form stray capacitance at the feed changes nothing. Where the field gives no I2, Rs0 is the
paper's 30 ± 3 Ω.
"""

from dataclasses import dataclass

import numpy as np

from shortrad.antenna import Antenna
from shortrad.arrays import BoolArray, FloatArray
from shortrad.circuit import PAPER_SPACE_RESISTANCE, PAPER_SPACE_RESISTANCE_TOLERANCE
from shortrad.constants import COVERAGE_FACTOR
from shortrad.field import Model
from shortrad.fit.fitted_law import ASSUMED_RS0, COMPUTED_CURRENT, DIAMETER, HEIGHT, FittedLaw
from shortrad.fit.uncertain import Uncertain, derive

# 95 % limits for a rod measured with callipers, where the file states no tolerance.
_HEIGHT_TOLERANCE, _LEAST_HEIGHT_TOLERANCE, _DIAMETER_TOLERANCE = 0.002, 1e-4, 0.01
# The solver's Rs0 rises from 33 Ω where Rs is 22 Ω to 35 Ω at resonance.
_RISE_WITH_RS = ((22.0, 35.0), (0.0, 2.5))


@dataclass(frozen=True)
class ComputedCurrent:
    """The solver's I2/U, and the relative standard deviations of what it depends on."""

    model: Model
    height: float
    diameter: float  # of I2/U itself, as is `other`
    other: float


def dimension_doubts(antenna: Antenna, exact: bool) -> tuple[float, float]:
    """The first two of ComputedCurrent's deviations. A computed sweep has no workshop in it."""
    tolerance = antenna.tolerance
    if tolerance is None:
        tolerance = 0 if exact else max(_HEIGHT_TOLERANCE * antenna.height, _LEAST_HEIGHT_TOLERANCE)
    # I2/U goes as a thin rod's capacitance, 2π·ε0·h / (ln(2h/d) - 1).
    slenderness = max(np.log(2 * antenna.height / antenna.diameter) - 1, 1)
    diameter = _DIAMETER_TOLERANCE / slenderness if tolerance else 0.0
    return tolerance / antenna.height / COVERAGE_FACTOR, diameter / COVERAGE_FACTOR


def space_resistance(
    law: FittedLaw,
    computed: ComputedCurrent | None,
    frequency: FloatArray,
    conductance: Uncertain,
    rs: FloatArray,
    measured: BoolArray,
) -> tuple[Uncertain, BoolArray]:
    """Rs0, and where it comes from the field: there, `measured` holds and the field has an I2."""
    tolerance = PAPER_SPACE_RESISTANCE_TOLERANCE + np.interp(rs * measured, *_RISE_WITH_RS)
    assumed = law.independent(
        np.full(rs.size, PAPER_SPACE_RESISTANCE), {ASSUMED_RS0: tolerance / COVERAGE_FACTOR}
    )
    if computed is None or not measured.any():
        return assumed, np.zeros(rs.size, dtype=bool)

    current, per_height = np.full(rs.size, np.nan), np.zeros(rs.size)
    wanted, order = np.unique(frequency[measured], return_inverse=True)
    current[measured] = computed.model.division(wanted).space_admittance[order]
    # A longer rod is the same rod at a higher frequency, and I2/I1 goes nearly as f.
    step = 1e-3
    below, at = (np.abs(computed.model.solve(wanted * k).impedance) for k in (1 - step, 1))
    per_height[measured] = (1 + np.log(below / at) / step)[order]
    deviations = {
        HEIGHT: current * per_height * computed.height,
        DIAMETER: current * computed.diameter,
        COMPUTED_CURRENT: current * computed.other,
    }
    from_field = np.isfinite(current)
    found = derive(lambda g, y: g / y**2, conductance, law.independent(current, deviations))
    return found.where(from_field, assumed), from_field
