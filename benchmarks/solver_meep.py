"""The reference antenna ptfe-whole by this solver and by Meep: CPU time, and error in R and X.

Run: python benchmarks/solver_meep.py [--python /usr/bin/python3] [--cells N]

On Debian, Meep needs the packages python3-meep and python3-matplotlib.
"""

import argparse
import csv
import json
import subprocess
import sys
import time
from pathlib import Path

from solver_speed import REFERENCE, children_time

from shortrad.antenna import Antenna
from shortrad.field import solve


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default="/usr/bin/python3", help="a Python that has Meep")
    parser.add_argument("--cells", default="1", help="Meep's grid cells in the rod's radius")
    arguments = parser.parse_args()
    with (REFERENCE / "values.csv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table) if row["antenna"] == "ptfe-whole"]
    frequency = [row["frequency_hz"] for row in rows]

    before = time.process_time()
    ours = solve(Antenna.from_file(REFERENCE / "ptfe-whole.toml"), frequency).impedance
    our_time = time.process_time() - before
    script = Path(__file__).with_name("solver_meep_run.py")
    command = [arguments.python, script, arguments.cells, *frequency]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    pairs = json.loads(next(line for line in printed.splitlines() if line.startswith("[[")))
    results = {
        "shortrad": (our_time, ours),
        "Meep": (children_time(), [complex(*p) for p in pairs]),
    }

    for name, (seconds, impedance) in results.items():
        print(f"{name}: {seconds:.3g} s")
        for row, z in zip(rows, impedance, strict=True):
            errors = z.real / float(row["r_ohm"]) - 1, z.imag / float(row["x_ohm"]) - 1
            print(
                f"  h/λ = {row['h_over_lambda']}: Z = {z:.5g} Ω, "
                f"error {errors[0]:+.3%} in R and {errors[1]:+.3%} in X"
            )


if __name__ == "__main__":
    sys.exit(main())
