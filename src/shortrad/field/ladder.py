"""Ever finer levels, for the few frequencies that lie on the flank of a sharp resonance.

The error of a level acts as a shift in frequency of about one part in a million. That matters only
where Z is steep, so only there is it solved again, until two levels agree.
"""

from typing import NamedTuple

import numpy as np

from shortrad.antenna import Antenna
from shortrad.arrays import BoolArray, ComplexArray, FloatArray
from shortrad.errors import ShortradError
from shortrad.field.level import Level, impedance_of
from shortrad.field.resolution import DEEPEST, Resolution

_SHIFT = 5e-6  # benchmarks/solver_resonances.py measures the true one
_TARGET = 0.005  # of R, and of X or else of _LEAST_REACTANCE
_LEAST_REACTANCE = 60.0
_ROUNDING = 1e-12  # of |Z|; a smaller R counts as this much
_SAFETY = 2.0  # enough wherever a level at least halves the error


class Settled(NamedTuple):
    parts: FloatArray  # as a Level's
    last_step: ComplexArray  # the change of Z from the level before; NaN where there was none
    unsettled: BoolArray  # where even the finest level that could be built changed Z too much


class Ladder:
    """The result at one frequency does not depend on which others are asked for."""

    def __init__(self, antenna: Antenna, highest_frequency: float, refinement: int) -> None:
        self._antenna, self._highest_frequency = antenna, highest_frequency
        self._refinement, self._levels = refinement, dict[int, Level]()
        self._deepest = DEEPEST
        self.first = self._level(refinement)

    def solve(self, frequency: FloatArray) -> Settled:
        parts, slope = self.first.solve(frequency)
        step = np.full(len(frequency), np.nan, dtype=np.complex128)
        doubtful = misses_target(_SHIFT * slope, impedance_of(parts))
        refinement = self._refinement
        while doubtful.any() and (level := self._level_if_possible(refinement := refinement + 1)):
            finer = level.solve(frequency[doubtful])[0]
            step[doubtful] = impedance_of(finer) - impedance_of(parts[:, doubtful])
            parts[:, doubtful] = finer
            doubtful[doubtful] = misses_target(_SAFETY * step[doubtful], impedance_of(finer))
        return Settled(parts, step, doubtful)

    def errors(self, frequency: FloatArray) -> tuple[ComplexArray, float]:
        """How far Z and the static capacitance may be off, from the next level or the last."""
        parts, step, _ = self.solve(frequency)
        finer = self._level(self._refinement + 1)
        ahead = impedance_of(finer.solve(frequency)[0]) - impedance_of(parts)
        capacitance = abs(finer.static_capacitance - self.first.static_capacitance)
        step = np.where(np.isnan(step), ahead, step)
        return step * complex(_SAFETY), _SAFETY * capacitance

    def _level(self, refinement: int) -> Level:
        if refinement not in self._levels:
            resolution = Resolution.at(refinement)
            self._levels[refinement] = Level(self._antenna, self._highest_frequency, resolution)
        return self._levels[refinement]

    def _level_if_possible(self, refinement: int) -> Level | None:
        try:
            return self._level(refinement) if refinement <= self._deepest else None
        except ShortradError:  # too many unknowns or fields
            self._deepest = refinement - 1
            return None


def misses_target(error: ComplexArray, impedance: ComplexArray) -> BoolArray:
    resistance = np.maximum(impedance.real, _ROUNDING * np.abs(impedance))
    reactance = np.maximum(np.abs(impedance.imag), _LEAST_REACTANCE)
    return (np.abs(error.real) > _TARGET * resistance) | (np.abs(error.imag) > _TARGET * reactance)
