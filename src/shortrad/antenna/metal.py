"""The metal parts. Heights count from the ground plane's upper face."""

import math
from typing import Annotated

from pydantic import Field

from shortrad.datafile import Table
from shortrad.units import Length

Size = Annotated[Length, Field(gt=0)]
Permittivity = Annotated[float, Field(ge=1)]
LossTangent = Annotated[float, Field(ge=0)]


class Feed(Table):
    """The coax under the plane. By default the rod is its inner conductor, and it has 50 Ω."""

    inner_diameter: Size | None = None
    outer_diameter: Size | None = None
    permittivity: Permittivity = 1.0
    loss_tangent: LossTangent = 0.0


class Ground(Table):
    """A finite plate: a disc, or a square that is taken as the disc of equal area."""

    diameter: Size | None = None
    side: Size | None = None
    thickness: Size | None = None

    @property
    def radius(self) -> float:
        return self.diameter / 2 if self.diameter else (self.side or 0) / math.sqrt(math.pi)


class Hat(Table):
    """A disc whose upper face is flush with the rod's top."""

    diameter: Size
    thickness: Size


class Ring(Table):
    """A metal ring of rectangular section round the rod."""

    inner_diameter: Size
    outer_diameter: Size
    bottom: Length
    top: Length


class Cap(Table):
    """A closed Wheeler cap standing on the plane, by its inside dimensions."""

    diameter: Size
    height: Size
