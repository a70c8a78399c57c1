"""What stands on the aperture, as a reflection at 50 Ω. Solved antennas are kept for reuse."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from shortrad.antenna import Antenna
from shortrad.arrays import ComplexArray, FloatArray

Reflection = Callable[[FloatArray], ComplexArray]


def antenna_reflection(antenna: Antenna, frequency: FloatArray) -> ComplexArray:
    return _solved(antenna, frequency.tobytes())


@lru_cache(maxsize=64)
def _solved(antenna: Antenna, packed_frequency: bytes) -> ComplexArray:
    from shortrad.field import solve

    frequency, order = np.unique(np.frombuffer(packed_frequency), return_inverse=True)
    return solve(antenna, frequency).sweep().s11[order]
