"""The numbers that set the solver's accuracy."""

from dataclasses import dataclass
from typing import Self

FINEST = 3  # that a user may ask for
DEEPEST = 5  # that the solver goes to by itself


@dataclass(frozen=True)
class Resolution:
    order: int  # of the polynomials on a triangle
    growth: float  # a triangle's size over its distance from a corner
    per_wavelength: float  # triangles along one wavelength in the material
    corner_error: float  # what a corner's innermost triangles may miss, on an arbitrary scale
    roundness: float  # multiplies the number of sides with which a sphere is drawn
    curve_error: float  # how far a straight side may stray from a curve, over its length
    decay: float  # nepers by which the waves that are left out have died away
    field_error: float  # of the sweep's few fields, in the energy norm; Z's error is its square

    @classmethod
    def at(cls, refinement: int) -> Self:
        """Level 0 is the default. Each further level leaves a third to a tenth of the error."""
        return cls(
            order=5 + min(refinement, FINEST),  # past that, smaller triangles need less memory
            growth=0.85 * 0.93**refinement,
            per_wavelength=3.0 * 1.1**refinement,
            corner_error=4e-5 / 8**refinement,
            roundness=1.5**refinement,
            curve_error=0.005 / 2.5**refinement,
            decay=12 + 2 * refinement,
            field_error=3e-5 / 3**refinement,
        )
