"""Before any bench time: the steps, the time, the verdicts to expect, and the drawings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

from shortrad.experiment import verdict
from shortrad.experiment.bench_setup import Setup
from shortrad.experiment.design import frequencies_of, settings_of
from shortrad.experiment.outcome import Outcome, Progress, TextTable
from shortrad.experiment.plan import expected_noise, sweep_seconds
from shortrad.experiment.prediction import predict, predicted_ratio
from shortrad.experiment.procedure import SUPPORT, Procedure
from shortrad.experiment.provenance import accuracy_text
from shortrad.experiment.steps import describe, list_steps
from shortrad.files import PathLike
from shortrad.fit import FitResult, Interval, forecast, resistance_ratio
from shortrad.report import Part, write_drawings
from shortrad.report.cells import interval_text, number_text
from shortrad.report.tables import point_table
from shortrad.runs import new_folder
from shortrad.simulation import Rehearsal, SimulatedBench

_HANDLING = 60.0  # s for the operator to change what is connected; assumed
_LIKELY = 0.8  # the chance from which a verdict counts as resolvable
# Equally likely errors of a measurement, in half-widths of its 95 % interval.
_ERRORS = [NormalDist(sigma=1 / 1.96).inv_cdf((n + 0.5) / 100) for n in range(100)]


def rehearse(
    procedure: Procedure, setup: Setup, out: PathLike | None, progress: Progress
) -> Outcome:
    """For a procedure with everything sized. No analyser is touched."""
    steps, settings = list_steps(procedure, setup), settings_of(procedure.sweep)
    sweeping = (
        len(steps) * (procedure.sweep.repeats or 1) * sweep_seconds(settings, setup.bench.driver)
    )
    total = sweeping + len(steps) * _HANDLING
    fits = _forecasts(procedure, setup, progress)
    if procedure.sample:
        samples = _expected_verdicts(procedure, fits)
        expectation = _verdict_table(procedure, samples)
    else:
        samples, fit = [], fits[procedure.reference]
        if procedure.frequency:
            fit = fits[procedure.reference] = replace(fit, points=fit.curve(procedure.frequency))
        expectation = TextTable(*point_table(fit).plain())
    progress("Drawing the parts")
    folder = new_folder(out, f"{procedure.name} drawings")
    drawings = write_drawings(folder, _parts(procedure))
    document: dict[str, Any] = {
        "procedure": procedure.name,
        "dry_run": True,
        "steps": [
            {"number": s.number, "name": s.name, "instruction": s.instruction} for s in steps
        ],
        "seconds": total,
        "sweep_seconds": sweeping,
        "frequency": procedure.frequency[0] if procedure.frequency else None,
        "reference": fits[procedure.reference].to_json(),
        "samples": samples,
        "drawings": [path.name for path in drawings],
    }
    lines = [
        f"{procedure.title}: a dry run, with computed results; nothing is measured",
        f"Sweep: {settings}; {procedure.sweep.repeats} repeats",
        f"Time: about {total / 60:.0f} min, of which {sweeping:.0f} s is sweeping",
    ]
    listing = TextTable(
        ["Step", "Name", "What to do"], [[str(s.number), s.name, s.instruction] for s in steps]
    )
    warnings = document["warnings"] = [
        f"{name} is past its own resonance at that frequency, and no longer short. Choose a lower "
        "one with --at."
        for name, fit in fits.items()
        if procedure.sample and procedure.frequency[0] > fit.band[1]
    ]
    remarks = [f"Accuracy: {accuracy_text(setup.bench.accuracy)}."]
    return Outcome(document, lines, [listing, expectation], remarks, warnings).in_folder(folder)


def _forecasts(procedure: Procedure, setup: Setup, progress: Progress) -> dict[str, FitResult]:
    frequency, bench = frequencies_of(procedure.sweep), setup.bench
    if setup.calibration == "instrument" and not setup.plate:
        errors = bench.correction(None).error_model(bench.accuracy, frequency[-1])
    else:
        flawless = SimulatedBench(bench, 0, noise=False, errors=False)
        errors = Rehearsal(flawless, frequency, plate=setup.plate).error_model()
    noise = expected_noise(bench, settings_of(procedure.sweep), procedure.sweep.repeats or 1)
    fits = {}
    for name, antenna in procedure.antennas().items():
        if name != procedure.again:
            progress(f"Forecasting {name}")
            fits[name] = forecast(antenna, frequency, errors, noise=noise, with_cap=procedure.cap)
    return fits


def _expected_verdicts(procedure: Procedure, fits: dict[str, FitResult]) -> list[dict[str, Any]]:
    frequency, highest = procedure.frequency[0], settings_of(procedure.sweep).stop
    antennas, band = procedure.antennas(), verdict.unchanged_band(procedure.unchanged_within)
    reference = predict(procedure.antenna, frequency, highest)
    entries = []
    for sample in procedure.sample:
        fit, predicted = fits[sample.name], predict(antennas[sample.name], frequency, highest)
        ratio = resistance_ratio(fit, fits[procedure.reference], frequency)
        point = fit.at(frequency)
        rs0 = point.rs0 if point.rs0_from == "field" else None
        if procedure.question == "Rs":
            likeliest, chance = _likeliest(ratio, lambda interval: verdict.judge(interval, band))
        else:
            likeliest, chance = _likeliest(rs0, verdict.judge_space_resistance)
        entries.append(
            {
                "name": sample.name,
                "Rs_ratio": ratio and ratio.to_json(),
                "Rs0": rs0 and rs0.to_json(),
                "predicted_ratio": predicted_ratio(predicted, reference),
                "expected_verdict": likeliest,
                "chance": chance,
                "resolvable": chance >= _LIKELY,
            }
        )
    return entries


def _likeliest(interval: Interval | None, judge: Callable[[Interval], str]) -> tuple[str, float]:
    """The verdict that an exact measurement would give, and the chance that this bench does."""
    if not interval:
        return "inconclusive", 0.0
    exact = judge(Interval(interval.value, interval.value, interval.value))
    shifts = (error * interval.half_width for error in _ERRORS)
    found = [
        judge(Interval(interval.value + s, interval.low + s, interval.high + s)) for s in shifts
    ]
    return exact, found.count(exact) / len(found)


def _verdict_table(procedure: Procedure, samples: Sequence[dict[str, Any]]) -> TextTable:
    key, unit = ("Rs_ratio", "") if procedure.question == "Rs" else ("Rs0", "Ω")
    rows = [
        [
            entry["name"],
            interval_text(entry[key] and Interval(**entry[key]), unit),
            entry["expected_verdict"],
            f"{'yes' if entry['resolvable'] else 'no'} ({100 * entry['chance']:.0f} % chance)",
        ]
        for entry in samples
    ]
    quantity = f"{key.replace('_', ' ')} at {number_text(procedure.frequency[0], 'Hz')}"
    return TextTable(["Sample", quantity, "Verdict", "Resolvable on this bench"], rows)


def _parts(procedure: Procedure) -> list[Part]:
    antennas = procedure.antennas()
    parts = [Part(name=procedure.reference, antenna=procedure.antenna)]
    for sample in procedure.sample:
        antenna = antennas[sample.name]
        supports = [n for n, body in enumerate(antenna.dielectric) if body.name == SUPPORT]
        text = describe(sample, antenna)
        parts.append(Part(name=sample.name, antenna=antenna, description=text, supports=supports))
    return parts
