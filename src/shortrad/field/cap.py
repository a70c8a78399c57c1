"""The first resonance of a Wheeler cap with the antenna inside it."""

import math

import numpy as np
from scipy.sparse.linalg import eigsh

from shortrad.antenna import Antenna
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.errors import InputError
from shortrad.field.equations import Equations
from shortrad.field.layout import FEED, Layout
from shortrad.field.model import with_outlines
from shortrad.field.resolution import Resolution


def loaded_cap_resonance(antenna: Antenna) -> float:
    """The lowest frequency, in Hz, at which the capped antenna's impedance has a pole.

    It is the first axisymmetric mode of the cap with all that stands in it, and the feed open. The
    rod's own series resonance, where X passes zero, lies below it.
    """
    if not antenna.cap:
        raise InputError("The antenna has no cap. Add [cap] with its diameter and height.")
    # The first mode is as smooth as the static field, so any low frequency gives a mesh for it.
    resolution = Resolution.at(0)
    equations = Equations(Layout(with_outlines(antenna), 1.0, resolution), resolution)
    elements = equations.elements
    in_coax = elements.unknowns[elements.mesh.medium == FEED]
    free = np.setdiff1d(np.arange(elements.count), in_coax)
    stiffness, mass = (
        equations.terms.matrix(name)[free][:, free] for name in ("stiffness", "mass")
    )
    (squared,), _ = eigsh(stiffness, k=1, M=mass, sigma=0, v0=np.ones(len(free)), tol=1e-10)
    return math.sqrt(squared) * SPEED_OF_LIGHT / (2 * math.pi)
