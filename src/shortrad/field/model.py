"""An antenna meshed and reduced once, then solved at any frequency of its band."""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from shortrad.antenna import Antenna
from shortrad.arrays import ComplexArray, FloatArray
from shortrad.constants import EPSILON0, FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT
from shortrad.errors import InputError
from shortrad.field.division import Divider, Division
from shortrad.field.equations import GENERATOR_RESISTANCE, Equations
from shortrad.field.evaluation import Field
from shortrad.field.layout import FEED, Layout
from shortrad.field.meshing.segments import blocks
from shortrad.field.reduction import Reduced
from shortrad.field.resolution import FINEST, Resolution
from shortrad.field.solution import ErrorEstimate, Solution
from shortrad.units import format_si

_PER_HERTZ = 2 * math.pi / SPEED_OF_LIGHT
_LOWEST_FREQUENCY = 1e-3
_SAFETY = 2.0  # enough wherever a level of refinement at least halves the error


class Model:
    """The full-wave solution for one antenna up to `highest_frequency`, in Hz.

    Each level of `refinement`, up to 3, takes about twice as long and leaves about a tenth of
    the error. `antenna` is the antenna as solved, with its region bodies as outlines.
    """

    def __init__(self, antenna: Antenna, highest_frequency: float, *, refinement: int = 0) -> None:
        self.highest_frequency = float(_frequencies(highest_frequency)[0])
        self._refinement, resolution = refinement, Resolution.at(refinement, antenna.dielectric)
        self.antenna = with_outlines(antenna)
        self._layout = Layout(self.antenna, self.highest_frequency, resolution)
        self._equations = Equations(self._layout, resolution)
        self._reduced = Reduced(self._equations, _PER_HERTZ * self.highest_frequency)

        inner, outer = antenna.feed_radii
        coax = (
            self._layout.permittivity[FEED].real * self._layout.port_depth / math.log(outer / inner)
        )
        whole = (self._reduced.solve(np.zeros(1))[0] @ self._reduced.ports[0]).real
        self._static_capacitance = float(2 * math.pi * EPSILON0 * (whole - coax))

    @property
    def unknowns(self) -> int:
        """The size of the finite-element problem."""
        return self._equations.elements.count

    def solve(self, frequency: ArrayLike) -> Solution:
        frequency = self._in_band(frequency)
        parts = [
            self._resistances(frequency[rows], *self._driven(frequency[rows]))
            for rows in blocks(len(frequency), 20)
        ]
        radiation, metal, dielectric, reactance = np.hstack(parts)
        impedance = radiation + metal + dielectric + 1j * reactance
        return Solution(
            frequency, impedance, radiation, metal, dielectric, self._static_capacitance
        )

    def estimate_error(self, frequency: ArrayLike) -> ErrorEstimate:
        """The error of `solve`, from the change that the next level of refinement makes."""
        if self._refinement == FINEST:
            raise InputError(f"No level is finer than {FINEST}, to compare with. Use a lower one.")
        coarse = self.solve(frequency)
        finer = Model(self.antenna, self.highest_frequency, refinement=self._refinement + 1)
        fine = finer.solve(frequency)
        change = _SAFETY * (fine.impedance - coarse.impedance)
        capacitance = _SAFETY * abs(fine.static_capacitance - coarse.static_capacitance)
        return ErrorEstimate(np.abs(change.real), np.abs(change.imag), capacitance)

    def division(self, frequency: ArrayLike) -> Division:
        frequency = self._in_band(frequency)
        columns = np.full((4, len(frequency)), np.nan)
        wanted = np.flatnonzero((frequency <= self._first_resonance) & (not self.antenna.cap))
        for rows in blocks(len(wanted), 1000) if len(wanted) else ():
            columns[:, wanted[rows]] = self._divided(frequency[wanted[rows]])
        return Division(frequency, *columns)

    def field(self, frequency: float) -> Field:
        frequencies = self._in_band(frequency)
        weights = self._driven(frequencies)[0][0]
        return Field(self._equations, _PER_HERTZ * frequencies[0], self._reduced.combined(weights))

    def _in_band(self, frequency: ArrayLike) -> FloatArray:
        frequency = _frequencies(frequency)
        if frequency.max() > self.highest_frequency * (1 + 1e-9):
            raise InputError(
                f"{format_si(frequency.max(), 'Hz')} is above this model's band, which ends at "
                f"{format_si(self.highest_frequency, 'Hz')}. Give the Model a higher frequency."
            )
        return frequency

    def _driven(self, frequency: FloatArray) -> tuple[ComplexArray, ComplexArray, FloatArray]:
        """For 1 V at the aperture: the basis's weights, the current, and 2·P lost in the coax."""
        wavenumber = _PER_HERTZ * frequency
        scale = 2j * math.pi * wavenumber / FREE_SPACE_IMPEDANCE
        weights = scale[:, None] * self._reduced.solve(wavenumber)
        port_current = weights @ self._reduced.ports[0]
        port_voltage = 1 - GENERATOR_RESISTANCE * port_current

        inner, outer = self.antenna.feed_radii
        index = np.sqrt(self._layout.permittivity[FEED])
        line = FREE_SPACE_IMPEDANCE * math.log(outer / inner) / (2 * math.pi * index)
        angle = wavenumber * index * self._layout.port_depth
        voltage = np.cos(angle) * port_voltage - 1j * np.sin(angle) * port_current * line
        current = np.cos(angle) * port_current - 1j * np.sin(angle) * port_voltage / line
        lost = (port_voltage * port_current.conj() - voltage * current.conj()).real
        lost *= bool(index.imag) / np.abs(voltage) ** 2
        return weights / voltage[:, None], current / voltage, lost

    def _resistances(
        self, frequency: FloatArray, weights: ComplexArray, current: ComplexArray, lost: FloatArray
    ) -> FloatArray:
        """Radiation, metal and dielectric resistance, each from its own power; then X."""
        wavenumber = _PER_HERTZ * frequency
        factors, port_factors = self._equations.factors(wavenumber)
        scale = FREE_SPACE_IMPEDANCE / (2 * math.pi * wavenumber)
        amplitudes = weights @ self._reduced.ports[1:].T
        radiation = scale * (port_factors[:, 1:].imag * np.abs(amplitudes) ** 2).sum(axis=1)
        metal, dielectric = np.zeros_like(scale), -lost
        terms = zip(self._equations.matrices, self._reduced.matrices, factors.T, strict=True)
        for name, matrix, factor in terms:
            if factor.imag.any():
                power = dielectric if name == "dielectric" else metal
                power += scale * factor.imag * (weights @ matrix * weights.conj()).real.sum(axis=1)
        return np.array([radiation, metal, dielectric, -current.imag]) / np.abs(current) ** 2

    def _divided(self, frequency: FloatArray) -> FloatArray:
        weights, current, lost = self._driven(frequency)
        radiation, metal, _, _ = self._resistances(frequency, weights, current, lost)
        permittivity = self._layout.permittivity
        loss_angle = -np.angle(permittivity).min() + metal * np.abs(current)
        limit, radius = self._divider.limiting_line(_PER_HERTZ * frequency, weights, loss_angle)
        height = self._divider.point_a(weights, limit)
        columns = np.array([radiation * np.abs(current) ** 2 / limit**2, limit, height, radius])
        return np.where(np.isnan(height), np.nan, columns)

    @cached_property
    def _divider(self) -> Divider:
        return Divider(self._equations, self._reduced.fields.T)

    @cached_property
    def _first_resonance(self) -> float:
        """Where X first rises through zero, in Hz; infinite if it does not in the band."""
        low, high = self.highest_frequency * 1e-6, self.highest_frequency
        for count in (4 * len(self._reduced.band), 30, 30):
            frequency = np.linspace(low, high, count)
            inductive = self._driven(frequency)[1].imag[1:] <= 0
            if not inductive.any():
                return math.inf
            low, high = frequency[inductive.argmax() :][:2]
        return high


def solve(antenna: Antenna, frequency: ArrayLike, *, refinement: int = 0) -> Solution:
    """The antenna's impedance at these frequencies, in Hz."""
    frequency = _frequencies(frequency)
    return Model(antenna, frequency.max(), refinement=refinement).solve(frequency)


@lru_cache(maxsize=16)
def model_for(antenna: Antenna, highest_frequency: float) -> Model:
    """A Model that is shared with the last few callers who asked for the same one."""
    return Model(antenna, highest_frequency)


def with_outlines(antenna: Antenna) -> Antenna:
    if all(body.shape != "region" for body in antenna.dielectric):
        return antenna
    from shortrad.field.regions import resolve_regions  # it solves models of its own

    return resolve_regions(antenna)


def _frequencies(frequency: ArrayLike) -> FloatArray:
    frequency = np.array(frequency, dtype=np.float64).ravel()
    if not frequency.size or not (np.isfinite(frequency) & (frequency >= _LOWEST_FREQUENCY)).all():
        raise InputError(
            f"The solver needs finite frequencies from {_LOWEST_FREQUENCY:g} Hz up. "
            "Start the sweep above 0 Hz."
        )
    return frequency
