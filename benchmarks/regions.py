"""The time to find the regions at one frequency, mesh included, and the energy balance.

python benchmarks/regions.py

The balance is the energy traced into the feed, over what the impedance says the feed takes back.
"""

import math
import sys
import time
from pathlib import Path

from shortrad.antenna import Antenna
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.field import Regions, model_for, regions_at

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
CASES = (
    ("rod-37", 0.1), ("rod-37", 0.002), ("rod-37", 0.2), ("rod-130", 0.1), ("hat", 0.05),
    ("ptfe-top", 0.1), ("disc-1000", 0.1),
)  # fmt: skip
MOST_SECONDS, MOST_IMBALANCE = 5, 0.01


def balance(regions: Regions) -> float:
    impedance, frequency = regions.near_field.impedance, regions.near_field.frequency
    angle = math.asin(impedance.real / abs(impedance))
    taken = math.cos(angle) - (math.pi / 2 - angle) * math.sin(angle)
    taken /= 4 * math.pi * frequency * abs(impedance)
    return sum(regions.energy(regions.area("returning"))) / taken


def main() -> int:
    passed = True
    for name, size in CASES:
        antenna = Antenna.from_file(REFERENCE / f"{name}.toml")
        model_for.cache_clear()
        start = time.perf_counter()
        regions = regions_at(antenna, size * SPEED_OF_LIGHT / antenna.height)
        regions.outline("I+II")
        seconds, share = time.perf_counter() - start, balance(regions)
        within = seconds < MOST_SECONDS and abs(share - 1) < MOST_IMBALANCE
        passed &= within
        verdict = "pass" if within else "FAIL"
        print(f"{name:10} h/λ = {size:<6}{seconds:5.2f} s   balance {share:.4f}  {verdict}")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
