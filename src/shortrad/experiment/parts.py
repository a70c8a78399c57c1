"""Parts that are sized from the computed regions of the bare rod."""

import math
from typing import Any

import numpy as np

from shortrad.antenna import Antenna, Dielectric
from shortrad.antenna.dielectric import RegionName
from shortrad.errors import InputError
from shortrad.experiment.procedure import SUPPORT, Sample
from shortrad.field import Regions, regions_at

# The cylinders' diameter, and how far the tall ones reach above the tip, in rod heights.
_DIAMETER, _OVERHANG = 0.6, 0.3
# The base body ends, and the top body starts, at these multiples of the height of region I.
_BASE_HEIGHT, _TOP_START = 0.75, 1.1
# A wide bore keeps the foam out of the strong field at the rod.
_SUPPORT_BORE = 0.75
_FILLS: dict[str, RegionName] = {"region I": "I", "regions I and II": "I+II"}


def sized_sample(sample: Sample, rod: Antenna, frequency: float) -> Sample:
    """`sample`, with its `part` written out as dielectric bodies."""
    if not sample.part:
        return sample
    bare = sample.model_copy(update={"dielectric": ()}).on(rod.with_cap(None))
    material = {key: getattr(sample, key) for key in ("material", "permittivity", "loss_tangent")}
    shape = _shape(sample.part, bare, frequency)
    bodies = [Dielectric(**shape, **{k: v for k, v in material.items() if v is not None})]
    if sample.support and shape.get("bottom"):
        tube = {"shape": "tube", "bottom": 0.0, "top": shape["bottom"], "material": "foam"}
        bore = max(_SUPPORT_BORE * shape["diameter"], (shape["diameter"] + bare.diameter) / 2)
        bodies.insert(0, Dielectric(name=SUPPORT, diameter=shape["diameter"], bore=bore, **tube))
    emptied = dict.fromkeys(["part", *material])
    return sample.model_copy(update=emptied | {"dielectric": (*bodies, *sample.dielectric)})


def regions_of(antenna: Antenna, frequency: float) -> Regions:
    """Its own; or, where its plate is too small for the lines to tear on, an infinite plane's."""
    try:
        return regions_at(antenna, frequency)
    except InputError:
        if not antenna.ground:
            raise
        return regions_at(antenna.model_copy(update={"ground": None}), frequency)


def _shape(part: str, bare: Antenna, frequency: float) -> dict[str, Any]:
    regions = regions_of(bare, frequency)
    if part in _FILLS:
        return {"shape": "outline", "points": regions.outline(_FILLS[part]).tolist()}
    height, step = bare.height, _round_step(bare.height / 20)
    widest = max(2 * block.outer for block in bare.metal_blocks())
    diameter = _rounded(max(_DIAMETER * height, widest + 0.4 * height), step)
    rho, z = regions.limiting_line.T
    if part == "base":
        lowest = min(z[0], np.interp(diameter / 2, np.maximum.accumulate(rho), z))
        bottom, top = 0.0, _rounded(_BASE_HEIGHT * lowest, step)
        if not top:
            raise InputError(
                "So near resonance, region I holds too little of the rod for a part. "
                "Choose a lower frequency."
            )
    else:
        bottom, top = 0.0, _rounded((1 + _OVERHANG) * height, step)
    if part == "top":
        highest = max(z[rho <= diameter / 2].max(), np.interp(diameter / 2, rho, z))
        bottom = _rounded(max(_TOP_START * highest, highest + step / 2), step)
        top = max(top, _rounded(bottom + _OVERHANG * height, step))
    return {"shape": "cylinder", "diameter": diameter, "bottom": bottom, "top": top}


def _round_step(length: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is not above `length`."""
    decade = 10.0 ** math.floor(math.log10(length) + 1e-9)
    return decade * max(factor for factor in (1, 2, 5) if decade * factor <= length * (1 + 1e-6))


def _rounded(length: float, step: float) -> float:
    return round(round(length / step) * step, 9)
