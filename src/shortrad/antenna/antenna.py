"""The antenna file."""

import math
from typing import Annotated, Self

from pydantic import Field

from shortrad.antenna.dielectric import Dielectric
from shortrad.antenna.metal import Cap, Feed, Ground, Hat, Ring, Size
from shortrad.constants import FREE_SPACE_IMPEDANCE
from shortrad.datafile import Table
from shortrad.units import Conductivity, Length


class Antenna(Table):
    """A coax-fed rod. Metal displaces dielectric; a later dielectric displaces an earlier one."""

    height: Size
    diameter: Size
    # Of all the metal; None is a perfect conductor.
    conductivity: Annotated[Conductivity, Field(gt=0)] | None = None
    # 95 % limit of the error in the height. None leaves it to the fit's default.
    tolerance: Annotated[Length, Field(ge=0)] | None = None
    feed: Feed = Feed()
    ground: Ground | None = None
    hat: Hat | None = None
    cap: Cap | None = None
    ring: tuple[Ring, ...] = ()
    dielectric: tuple[Dielectric, ...] = ()

    @property
    def feed_radii(self) -> tuple[float, float]:
        """Inner and outer radius of the coax, in m."""
        inner = (self.feed.inner_diameter or self.diameter) / 2
        if self.feed.outer_diameter:
            return inner, self.feed.outer_diameter / 2
        # A coax has Z = Z0·ln(outer/inner) / (2π·√εr).
        exponent = 2 * math.pi * 50 * math.sqrt(self.feed.permittivity) / FREE_SPACE_IMPEDANCE
        return inner, inner * math.exp(exponent)

    def with_cap(self, cap: Cap | None) -> Self:
        """The same antenna under `cap`, or in the open for None."""
        return self.model_validate({**dict(self), "cap": cap})
