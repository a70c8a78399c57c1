"""Time and memory of `shortrad fit` as a whole process, on large files. Unix only.

Run: python benchmarks/large_files.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from shortrad.formats import read_sweep, write_touchstone
from shortrad.sweep import Sweep

ROD = Path(__file__).parents[1] / "tests" / "reference" / "rod-37"
SMALL, LARGE, LARGEST = 10_001, 100_001, 1_000_001
MOST_SECONDS, MOST_BYTES, MOST_GROWTH = 10, 1e9, 12


def write_noisy_rod(path: Path, points: int) -> None:
    rod = read_sweep(ROD.with_suffix(".s1p"))
    frequency = np.linspace(rod.frequency[0], rod.frequency[-1], points)
    noise = np.random.default_rng(0).normal(0, 2e-4, (points, 2)) @ [1, 1j]
    s11 = CubicSpline(rod.frequency, rod.s11)(frequency) + noise
    write_touchstone(path, Sweep(frequency, s11))


def fit(path: Path) -> tuple[float, float]:
    """Seconds and peak bytes."""
    command = [sys.executable, "-m", "shortrad", "fit", path, "--antenna", ROD.with_suffix(".toml")]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"FAIL: shortrad fit failed on {path.name}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main() -> int:
    seconds, peak = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for points in (SMALL, LARGE, LARGEST):
            path = Path(folder) / f"{points}.s1p"
            write_noisy_rod(path, points)
            seconds[points], peak[points] = fit(path)
            start = time.process_time()
            read_sweep(path)
            print(
                f"{points:>9,} points: fit {seconds[points]:.2f} s, {peak[points] / 1e6:.0f} MB;"
                f" reading alone {time.process_time() - start:.2f} s"
            )
    growth = seconds[LARGE] / seconds[SMALL]
    passed = seconds[LARGE] < MOST_SECONDS and peak[LARGE] < MOST_BYTES and growth <= MOST_GROWTH
    print(
        f"{'PASS' if passed else 'FAIL'}: {LARGE:,} points take {growth:.1f} times as long as"
        f" {SMALL:,}. Targets: {MOST_SECONDS} s, {MOST_BYTES / 1e9:g} GB, {MOST_GROWTH} times."
    )
    return not passed


if __name__ == "__main__":
    sys.exit(main())
