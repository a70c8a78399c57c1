"""Ever finer levels, for the few frequencies that lie on the flank of a sharp resonance.

The error of a level acts as a tiny shift in frequency. That matters only where Z is steep, so only
there is it solved again, until two levels agree.
"""

from typing import NamedTuple

import numpy as np

from shortrad.antenna import Antenna
from shortrad.arrays import BoolArray, ComplexArray, FloatArray
from shortrad.errors import ShortradError
from shortrad.field.level import Level, impedance_of
from shortrad.field.resolution import DEEPEST, Resolution

# A few times the largest relative shift that benchmarks/solver_resonances.py finds.
_SHIFT, _SHIFT_WITH_CURVES = 5e-6, 5e-5
# Two levels can agree by chance, so a level's error counts as at least a usual one.
_USUAL_SHARE, _USUAL_GAIN = 0.1, 4  # of that shift; by which each level divides it
_CURVED = ("sphere", "hemisphere", "outline")
_TARGET = 0.005  # of R, and of X or else of _LEAST_REACTANCE
_LEAST_REACTANCE = 60.0
_ROUNDING = 1e-12  # of |Z|; a smaller R counts as this much
_SAFETY = 2.0  # enough wherever a level at least halves the error
# In unknowns, to stay under 1 GB: the largest level that is kept, and that is followed by another.
_MOST_KEPT, _MOST_REFINED = 25_000, 75_000


class Settled(NamedTuple):
    parts: FloatArray  # as a Level's
    error: ComplexArray  # of R and of X, where they were refined; NaN elsewhere
    unsettled: BoolArray  # where even the finest level that could be built may miss the target


class Ladder:
    """The result at one frequency does not depend on which others are asked for."""

    def __init__(self, antenna: Antenna, highest_frequency: float, refinement: int) -> None:
        self._antenna, self._highest_frequency = antenna, highest_frequency
        self._refinement, self._levels = refinement, dict[int, Level]()
        curved = any(body.shape in _CURVED for body in antenna.dielectric)
        self._shift = _SHIFT_WITH_CURVES if curved else _SHIFT
        self.first = self._level(refinement)

    def solve(self, frequency: FloatArray) -> Settled:
        parts, slope = self.first.solve(frequency)
        error = np.full(len(frequency), np.nan, dtype=np.complex128)
        doubtful = _misses_target(self._shift * slope, impedance_of(parts))
        unknowns = self.first.unknowns
        for refinement in range(self._refinement + 1, DEEPEST + 1):
            if not doubtful.any() or unknowns > _MOST_REFINED:
                break
            try:
                (finer, slope), unknowns = self._solve_at(refinement, frequency[doubtful])
            except ShortradError:  # past the solver's limits: the points stay doubtful
                break
            step = impedance_of(finer) - impedance_of(parts[:, doubtful])
            usual = self._shift * _USUAL_SHARE / _USUAL_GAIN**refinement * slope
            error[doubtful], parts[:, doubtful] = _larger(_SAFETY * step, usual), finer
            doubtful[doubtful] = _misses_target(error[doubtful], impedance_of(finer))
        return Settled(parts, error, doubtful)

    def errors(self, frequency: FloatArray) -> tuple[ComplexArray, float]:
        """How far Z and the static capacitance may be off, from the next level or the last."""
        parts, error, _ = self.solve(frequency)
        finer = self._level(self._refinement + 1)
        step = impedance_of(finer.solve(frequency)[0]) - impedance_of(parts)
        error[np.isnan(error)] = _SAFETY * step[np.isnan(error)]
        return error, _SAFETY * abs(finer.static_capacitance - self.first.static_capacitance)

    def _solve_at(
        self, refinement: int, frequency: FloatArray
    ) -> tuple[tuple[FloatArray, ComplexArray], int]:
        """With the level's size. A large level is freed on return, before the next is built."""
        level = self._level(refinement)
        return level.solve(frequency), level.unknowns

    def _level(self, refinement: int) -> Level:
        if refinement in self._levels:
            return self._levels[refinement]
        level = Level(self._antenna, self._highest_frequency, Resolution.at(refinement))
        if level.unknowns <= _MOST_KEPT:
            self._levels[refinement] = level
        return level


def _larger(one: ComplexArray, other: ComplexArray) -> ComplexArray:
    """The larger size of each part, real and imaginary."""
    sizes = np.abs([one.view(np.float64), other.view(np.float64)])
    return sizes.max(axis=0).view(np.complex128)


def _misses_target(error: ComplexArray, impedance: ComplexArray) -> BoolArray:
    resistance = np.maximum(impedance.real, _ROUNDING * np.abs(impedance))
    reactance = np.maximum(np.abs(impedance.imag), _LEAST_REACTANCE)
    return (np.abs(error.real) > _TARGET * resistance) | (np.abs(error.imag) > _TARGET * reactance)
