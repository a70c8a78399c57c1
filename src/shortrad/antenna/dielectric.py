"""Dielectric bodies of revolution."""

from typing import Literal

import numpy as np

from shortrad.antenna.metal import LossTangent, Permittivity, Size
from shortrad.arrays import FloatArray
from shortrad.datafile import Table
from shortrad.units import Length


class Dielectric(Table):
    shape: Literal["cylinder"]
    diameter: Size
    bottom: Length
    top: Length
    permittivity: Permittivity
    loss_tangent: LossTangent = 0.0

    def outline(self) -> FloatArray:
        """The cross-section as a closed polygon of (ρ, z) rows in m, counter-clockwise."""
        radius = self.diameter / 2
        return np.array(
            [(0, self.bottom), (radius, self.bottom), (radius, self.top), (0, self.top)]
        )
