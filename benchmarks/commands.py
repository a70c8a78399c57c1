"""Time and memory of whole commands, each in a new process. Unix only.

python benchmarks/commands.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 3
ROD = Path(__file__).parents[1] / "examples" / "rod.toml"


def run(*arguments: object) -> tuple[float, float]:
    """Seconds on the clock, and the peak memory in MB."""
    command = [sys.executable, "-m", "shortrad", *map(str, arguments)]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> int:
    for points in (1601, 10001, 100001):
        band = ("--start", "30MHz", "--stop", "750MHz", "--points", points)
        run("measure", "--vna", "sim", "--seed", 1, *band, "-o", f"{points}.s1p")
    fit = ("--antenna", ROD, "--accuracy", "lab")
    cases = {  # arguments, and the most seconds and MB
        "--help": (("--help",), 0.4, 500),
        "fit, 1,601 points": (("fit", "1601.s1p", *fit), 3, 500),
        "fit, 10,001 points": (("fit", "10001.s1p", *fit), 10, 1000),
        "fit, 100,001 points": (("fit", "100001.s1p", *fit), 10, 1000),
        "run monopole": (("run", "monopole", "--seed", 1), 15, 500),
        "run dielectric": (("run", "dielectric", "--seed", 1), 40, 1000),
        "run paper": (("run", "paper"), 60, 1000),
    }
    passed, times = True, {}
    for name, (arguments, most_seconds, most_memory) in cases.items():
        seconds, memory = sorted(run(*arguments) for _ in range(REPEATS))[REPEATS // 2]
        within = seconds < most_seconds and memory < most_memory
        passed, times[name] = passed and within, seconds
        print(f"{name:22}{seconds:6.2f} s{memory:6.0f} MB  {'pass' if within else 'FAIL'}")
    growth = times["fit, 100,001 points"] / times["fit, 10,001 points"]
    print(f"Ten times the points take {growth:.1f} times as long (at most 12).")
    return 0 if passed and growth <= 12 else 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(main())
