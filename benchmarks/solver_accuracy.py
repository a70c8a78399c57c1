"""The default settings against refined ones, on seeded random antennas from h/λ = 0.001 to 0.3.

Run: python benchmarks/solver_accuracy.py [--antennas N] [--first SEED] [--refinement LEVEL]
"""

import argparse
import os
import sys
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from solver_antennas import errors, random_antenna

from shortrad.field import solve

TARGET = 0.005


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--antennas", type=int, default=100)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--refinement", type=int, default=1)
    arguments = parser.parse_args()
    rows = []
    for seed in range(arguments.first, arguments.first + arguments.antennas):
        antenna, frequency = random_antenna(seed)
        before = time.process_time()
        default = solve(antenna, frequency)
        seconds = time.process_time() - before
        refined = solve(antenna, frequency, refinement=arguments.refinement)
        rows.append((*errors(default, refined), seconds))
        if max(rows[-1][:3]) > TARGET / 5:
            print(f"seed {seed}: errors of R, X and C", *(f"{error:.1e}" for error in rows[-1][:3]))
    print(f"{'':12}{'median':>10}{'90 %':>10}{'worst':>10}")
    names = ("error of R", "error of X", "error of C", "seconds")
    for name, figures in zip(names, np.percentile(rows, [50, 90, 100], axis=0).T, strict=True):
        print(f"{name:12}", *(f"{figure:9.2g}" for figure in figures))
    met = np.max(rows, axis=0)[:3].max() <= TARGET
    print(f"{'pass' if met else 'FAIL'}: R within 0.5 %, and X within 0.5 % or 0.3 Ω")
    return not met


if __name__ == "__main__":
    sys.exit(main())
