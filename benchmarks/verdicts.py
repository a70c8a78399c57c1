"""The dielectric experiment's verdicts over many simulated benches, and its time and memory.

python benchmarks/verdicts.py [--seeds 20] [--first 1] [--bench sim] [--no-timing]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from shortrad.experiment import start_run
from shortrad.experiment.analysis import examine
from shortrad.experiment.evidence import Evidence
from shortrad.experiment.verdict import judge, unchanged_band
from shortrad.runs import RunFolder

TRUTH = {"region I": "lower", "whole rod": "unchanged", "Fig. 9 body": "higher"}
# Whole processes: seconds and megabytes.
LIMITS = {"monopole": (15, 500), "dielectric": (40, 1000)}


def one_run(bench, seed):
    """The verdicts and findings of one run, through the emulator and driver but with no page."""
    with tempfile.TemporaryDirectory() as folder:
        with start_run("dielectric", vna=bench, seed=seed, out=folder) as run:
            while step := run.next_step:
                run.measure(step)
        with RunFolder.open(folder) as opened:
            evidence = Evidence(opened)
            findings = examine(evidence, lambda step: None)
    band = unchanged_band(evidence.procedure.unchanged_within)
    return {name: judge(findings[name].ratio, band) for name in TRUTH}, findings


def verdicts(bench, seeds):
    right = wrong = flagged = covered = 0
    widths = {name: [] for name in TRUTH}
    for seed in seeds:
        found, findings = one_run(bench, seed)
        right += found == TRUTH
        wrong += any(found[name] not in (TRUTH[name], "inconclusive") for name in TRUTH)
        flagged += any(finding.flags for finding in findings.values())
        for name in TRUTH:
            if ratio := findings[name].ratio:
                widths[name].append(ratio.relative_half_width)
                covered += findings[name].predicted_ratio in ratio
        print(f"  {bench} seed {seed}: {', '.join(found.values())}", file=sys.stderr)
    passed = not wrong and (bench != "sim" or right >= 0.95 * len(seeds))
    print(f"{bench}: all three right in {right} of {len(seeds)} runs, a wrong one in {wrong}")
    print(f"  runs with a false flag: {flagged}")
    print(f"  intervals that hold the true ratio: {covered} of {len(TRUTH) * len(seeds)}")
    for name, values in widths.items():
        print(f"  {name}: median half-width {statistics.median(values):.1%}")
    print(f"  {'pass' if passed else 'FAIL'}")
    return passed


def timing(procedure):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "shortrad", "run", procedure, "--seed", "1"]
        started = time.perf_counter()
        process = subprocess.Popen(
            [*command, "--out", Path(folder)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    most_seconds, most_megabytes = LIMITS[procedure]
    passed = not status and seconds < most_seconds and megabytes < most_megabytes
    print(
        f"run {procedure}: {seconds:.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s CPU), "
        f"{megabytes:.0f} MB; limits {most_seconds} s, {most_megabytes} MB: "
        f"{'pass' if passed else 'FAIL'}"
    )
    return passed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=1)
    parser.add_argument("--bench", action="append")
    parser.add_argument("--no-timing", action="store_true")
    options = parser.parse_args()
    # Timed first: a child's peak memory starts from that of the process that forks it.
    results = [] if options.no_timing else [timing(procedure) for procedure in LIMITS]
    seeds = range(options.first, options.first + options.seeds)
    if seeds:
        results += [verdicts(bench, seeds) for bench in options.bench or ("sim", "sim:handheld")]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
