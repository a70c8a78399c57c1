"""A 100 mm rod with parts added, and the frequency at which it is a tenth of a wavelength high."""

from shortrad.antenna import Antenna
from shortrad.constants import SPEED_OF_LIGHT

TENTH = SPEED_OF_LIGHT


def rod(**parts):
    return Antenna(**{"height": 0.1, "diameter": 0.0027, **parts})


def cylinder(diameter, bottom, top, permittivity, **more):
    sizes = {"diameter": diameter, "bottom": bottom, "top": top}
    return {"shape": "cylinder", **sizes, "permittivity": permittivity, **more}


def ring(inner_diameter, outer_diameter, bottom, top):
    diameters = {"inner_diameter": inner_diameter, "outer_diameter": outer_diameter}
    return {**diameters, "bottom": bottom, "top": top}
