"""How a metal contact differs from one mating to the next."""

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.constants import CIRCULAR_COVERAGE

# A reactance vanishes at 0 Hz. It is taken to reach the stated repeatability above this frequency.
_CORNER = 300e6


def contact_reflections(frequency: FloatArray, repeatability: float) -> ComplexArray:
    """What one standard deviation of a contact's resistance, inductance and capacitance reflects.

    The first two are in series, and reflect Z / 2·Z0; the last is across the line, Y·Z0 / 2.
    Together they stay within `repeatability` 95 % of the time.
    """
    reactive = 1j * frequency / np.hypot(frequency, _CORNER) / np.sqrt(2)
    shapes = np.array([np.ones_like(reactive), reactive, reactive])
    return shapes * (repeatability / CIRCULAR_COVERAGE)
