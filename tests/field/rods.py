"""A 100 mm rod with parts added, and the frequency at which it is a tenth of a wavelength high."""

import numpy as np
from scipy.optimize import brentq

from shortrad.antenna import Antenna
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.field import loaded_cap_resonance
from shortrad.field.level import Level
from shortrad.field.resolution import Resolution

TENTH = SPEED_OF_LIGHT


def rod(**parts):
    return Antenna(**{"height": 0.1, "diameter": 0.0027, **parts})


def pole_of(capped):
    """Where a lossless capped antenna's X passes through infinity, to about 1e-8."""
    low, high = loaded_cap_resonance(capped) * np.array([0.99, 1.01])
    level = Level(capped, high, Resolution.at(2))
    return brentq(lambda f: level.driven(np.array([f])).current[0].imag, low, high)


def cylinder(diameter, bottom, top, permittivity, **more):
    sizes = {"diameter": diameter, "bottom": bottom, "top": top}
    return {"shape": "cylinder", **sizes, "permittivity": permittivity, **more}


def ring(inner_diameter, outer_diameter, bottom, top):
    diameters = {"inner_diameter": inner_diameter, "outer_diameter": outer_diameter}
    return {**diameters, "bottom": bottom, "top": top}
