"""Whatever a caller passes as a sweep, as repeats on one frequency axis at 50 Ω."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.errors import InputError
from shortrad.files import PathLike
from shortrad.fit.law import Z0, Line
from shortrad.formats import read_sweep
from shortrad.sweep import Sweep

if TYPE_CHECKING:
    import skrf

OneSweep: TypeAlias = "Sweep | PathLike | skrf.Network"
Sweeps: TypeAlias = "OneSweep | Sequence[OneSweep]"

FEWEST_POINTS = 3
_MOST_DRIFT = 0.02  # in S11, of one repeat from the mean


@dataclass(frozen=True, eq=False)
class Repeats:
    mean: Sweep
    each: ComplexArray  # a row for each repeat

    @property
    def frequency(self) -> FloatArray:
        return self.mean.frequency

    def behind(self, line: Line) -> Repeats:
        """The same sweeps at the far end of a matched line."""
        turn = 1 / line.round_trip(self.frequency)
        return Repeats(replace(self.mean, s11=self.mean.s11 * turn), self.each * turn)


def gather(given: Sweeps) -> Repeats:
    listed = given if isinstance(given, list | tuple) else [given]
    sweeps = [_as_sweep(one).renormalised(Z0) for one in listed]
    if not sweeps:
        raise InputError("The list of sweeps is empty. Give at least one.")
    first = sweeps[0]
    for other in sweeps[1:]:
        if len(other) != len(first) or not np.allclose(other.frequency, first.frequency, 1e-9, 0):
            raise InputError("Repeats must have the same frequencies. Fit them one by one.")
    notes = tuple(dict.fromkeys(note for sweep in sweeps for note in sweep.notes))
    positive = first.frequency > 0
    if not positive.all():
        notes += ("The point at 0 Hz holds no capacitance, and was left out of the fit.",)
    if positive.sum() < FEWEST_POINTS:
        raise InputError(
            f"A fit needs at least {FEWEST_POINTS} frequencies, and the sweep has "
            f"{positive.sum()}. Sweep more points."
        )
    each = np.array([sweep.s11[positive] for sweep in sweeps])
    _check_alike(each)
    origin = replace(first.origin, simulated=any(sweep.origin.simulated for sweep in sweeps))
    return Repeats(Sweep(first.frequency[positive], each.mean(axis=0), Z0, origin, notes), each)


def _check_alike(each: ComplexArray) -> None:
    departure = each - each.mean(axis=0)
    roughness = np.median(np.abs(np.diff(departure)))
    if np.quantile(np.abs(departure), 0.8, axis=1).max() > _MOST_DRIFT + 4 * roughness:
        raise InputError(
            "The repeats differ by far more than their noise, so they are not of one antenna on "
            "one bench. Fit them one by one."
        )


def _as_sweep(given: OneSweep) -> Sweep:
    if isinstance(given, Sweep):
        return given
    if isinstance(given, str | os.PathLike):
        return read_sweep(given)
    if hasattr(given, "nports"):
        return Sweep.from_network(given)
    raise InputError(
        f"Cannot fit a {type(given).__name__}. Give a path, a Sweep or an skrf.Network."
    )
