"""The numbers that set the solver's accuracy."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from shortrad.antenna import Dielectric
from shortrad.errors import InputError

FINEST = 3
# A body above this εr and below this tan δ has resonances so sharp that it needs a finer model.
_DENSE, _LOW_LOSS = 30, 0.005


@dataclass(frozen=True)
class Resolution:
    order: int  # of the polynomials on a triangle
    growth: float  # a triangle's size over its distance from a corner
    per_wavelength: float  # triangles along one wavelength in the material
    corner_error: float  # what a corner's innermost triangles may miss, on an arbitrary scale
    curve_error: float  # how far a straight side may stray from a curve, over its length
    decay: float  # nepers by which the waves that are left out have died away

    @classmethod
    def at(cls, refinement: int, bodies: Sequence[Dielectric] = ()) -> Self:
        """Level 0 is the default. Each further level leaves about a tenth of the error."""
        if refinement not in range(FINEST + 1):
            raise InputError(f"The refinement must be from 0 to {FINEST}, not {refinement}.")
        sharp = any(b.permittivity > _DENSE and b.loss_tangent < _LOW_LOSS for b in bodies)
        return cls(
            order=5 + refinement + 2 * sharp,
            growth=0.85 * 0.93**refinement,
            per_wavelength=3.0,
            corner_error=4e-5 / 8 ** (refinement + sharp),
            curve_error=0.005 / 2.5**refinement,
            decay=12 + 2 * refinement,
        )
