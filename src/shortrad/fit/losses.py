"""What is believed of the antenna's losses. Each size is one standard deviation.

Loss is nearly the same under the cap, which is what lets the cap separate it from radiation.
"""

from collections.abc import Callable

import numpy as np

from shortrad.antenna import Antenna
from shortrad.arrays import FloatArray
from shortrad.constants import MU0
from shortrad.fit.expectation import Expectation
from shortrad.fit.inference import Block
from shortrad.fit.law import Term

LOSS = "loss"
CAP_WANTED = "measure under a Wheeler cap too"

_BRASS_CONDUCTIVITY = 1.5e7
_CONTACT_RESISTANCE = 0.01  # Ω
_LEAKAGE = 1e-8  # S

# From x = f/top and the expected curves: a loss in the rod's branch, and its like at the feed.
Kind = Callable[[FloatArray, Expectation], tuple[FloatArray, FloatArray]]


def loss_blocks(
    top: float,
    per_ohm: float,
    expected: Callable[[bool], Expectation],
    antenna: Antenna | None,
    *,
    doubt: float,
    has_cap: bool,
    seen: float,
) -> list[Block]:
    """`doubt` scales the usual losses. `seen` is the sketch's, in Im D at the top frequency."""
    if has_cap:  # the loss is then measured, and need not be presumed small
        doubt *= 10
    remedy = "use better conductors and dielectrics" if has_cap else CAP_WANTED
    skin = doubt * (_brass_rod_resistance(antenna, top) if antenna else 0.05)
    tangent = doubt * (3e-4 if antenna else 2e-3)
    contact = doubt * _CONTACT_RESISTANCE

    def block(kind: Kind, feed_term: Term, widest: float, start: float = 0.0) -> Block:
        def effects(frequency: FloatArray, capped: bool) -> dict[Term, np.ndarray]:
            x = frequency / top
            in_branch, at_feed = kind(x, expected(capped))
            # No real loss follows its power of f exactly.
            shapes = np.array([x**0, 0.1 * x, 0.1 * x**2, 0 * x])
            return {Term.LOSS: in_branch * shapes, feed_term: at_feed * np.eye(4)[3, :, None]}

        return Block(LOSS, remedy, effects, start, widest)

    def metal(x: FloatArray, stated: Expectation) -> tuple[FloatArray, FloatArray]:
        return per_ohm * skin * x**1.5 + stated.metal(x) / 2, skin / 2 * x**0.5

    def dielectric(x: FloatArray, stated: Expectation) -> tuple[FloatArray, FloatArray]:
        return tangent + stated.dielectric(x) / 2, per_ohm * tangent / 4 * x

    def joints(x: FloatArray, _: Expectation) -> tuple[FloatArray, FloatArray]:
        return per_ohm * contact * x, contact * x**0

    def leakage(x: FloatArray, _: Expectation) -> tuple[FloatArray, FloatArray]:
        return 0 * x, doubt * _LEAKAGE * x**0

    # A lossy liquid is too far from a lossless rod to be reached in small steps.
    heavy = seen / (per_ohm * contact) if seen > 0.5 and not antenna else 0.0
    return [
        block(metal, Term.CONTACT, widest=1e3 / doubt),
        block(dielectric, Term.LEAKAGE, widest=0.3 / tangent),
        block(joints, Term.CONTACT, widest=200 / contact, start=heavy),
        block(leakage, Term.LEAKAGE, widest=1e6 / doubt),
    ]


def _brass_rod_resistance(antenna: Antenna, frequency: float) -> float:
    """With a triangular current, R = √(π·f·μ0/σ)·h / (3π·d), in Ω."""
    surface = np.sqrt(np.pi * frequency * MU0 / _BRASS_CONDUCTIVITY)
    return float(surface * antenna.height / (3 * np.pi * antenna.diameter))
