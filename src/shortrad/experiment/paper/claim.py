"""A claim of the paper beside what is computed, and the rule that compares them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from shortrad import circuit
from shortrad.arrays import BoolArray, FloatArray
from shortrad.experiment.paper.rods import SIZES

# The paper's own accuracy: 3 Ω in 30.
TOLERANCE = circuit.PAPER_SPACE_RESISTANCE_TOLERANCE / circuit.PAPER_SPACE_RESISTANCE

RULE = (
    f"A number agrees if it is within {TOLERANCE:.0%}, the paper's own 3 Ω in 30; a height on the "
    f"rod, within {TOLERANCE:.0%} of h. Claims are tested for h/d = 37 and 130, at h/λ = "
    f'{SIZES[0]:g} to {SIZES[-1]:g}. "In part" means only up to the h/λ given.'
)


@dataclass(frozen=True)
class Claim:
    key: str
    claim: str
    computed: str
    verdict: Literal["agrees", "in part", "disagrees"]
    holds_up_to: float | None = None  # h/λ
    value: float | None = None  # in SI units, where one number decides

    @property
    def verdict_text(self) -> str:
        return f"in part: to h/λ = {self.holds_up_to:g}" if self.holds_up_to else self.verdict


def judged(key: str, claim: str, computed: str, holds: bool, value: float | None = None) -> Claim:
    return Claim(key, claim, computed, "agrees" if holds else "disagrees", value=value)


def judged_over_band(key: str, claim: str, computed: str, holds: BoolArray) -> Claim:
    """`holds[rod, size]` says where the claim is true."""
    so_far = np.logical_and.accumulate(holds.all(axis=0))
    if so_far.all() or not so_far.any():
        return judged(key, claim, computed, bool(so_far.all()))
    return Claim(key, claim, computed, "in part", float(SIZES[so_far][-1]))


def near(value: float | FloatArray, target: float | FloatArray) -> BoolArray:
    return np.abs(np.divide(value, target) - 1) <= TOLERANCE


def span(values: FloatArray, digits: int = 3) -> str:
    """Such as "30.0 to 34.0", or one number if both ends read the same."""
    low, high = (f"{value:#.{digits}g}" for value in (np.min(values), np.max(values)))
    return low if low == high else f"{low} to {high}"


def at_sizes(values: FloatArray, *sizes: float, unit: str) -> str:
    """Such as "1.15 and 2.40 Ω at h/λ = 0.02 and 0.1", for the first rod."""

    def listed(texts: list[str]) -> str:
        return f"{', '.join(texts[:-1])} and {texts[-1]}"

    found = [f"{values[0, SIZES.tolist().index(size)]:#.3g}" for size in sizes]
    return f"{listed(found)}{unit} at h/λ = {listed([f'{size:g}' for size in sizes])}"
