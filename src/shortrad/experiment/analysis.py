"""From a run folder's raw sweeps to a fit and a verdict for each sample."""

from dataclasses import dataclass, field

from shortrad.accuracy import ErrorModel
from shortrad.antenna import Antenna
from shortrad.correction.standards import average
from shortrad.errors import InputError
from shortrad.experiment.bench_setup import CALIBRATION_FILE
from shortrad.experiment.evidence import Evidence
from shortrad.experiment.outcome import Progress
from shortrad.experiment.prediction import predict, predicted_ratio
from shortrad.experiment.steps import Step
from shortrad.fit import FitResult, Interval, fit_sweep, resistance_ratio
from shortrad.formats import write_touchstone
from shortrad.runs import file_stem
from shortrad.sweep import Sweep

# A ratio disagrees with its prediction beyond this many half-widths, plus this share of it for
# the tolerances of a real part.
_HALF_WIDTHS, _PART_TOLERANCE = 1.5, 0.05


@dataclass
class Finding:
    """What became of one sample. Without a fit, `failure` says why."""

    name: str
    antenna: Antenna
    fit: FitResult | None = None
    failure: str = ""
    ratio: Interval | None = None
    predicted: dict[str, float] = field(default_factory=dict)
    predicted_ratio: float | None = None
    # Disagreements with the prediction.
    flags: list[str] = field(default_factory=list)


def examine(evidence: Evidence, progress: Progress) -> dict[str, Finding]:
    """Every sample in order, by name. Also writes the corrected sweeps and the calibration."""
    procedure = evidence.procedure
    done = [step for step in evidence.steps if step.sample and evidence.is_done(step)]
    needed = [step for step in evidence.steps if not step.optional and not step.sample]
    if not done or not all(map(evidence.is_done, needed)):
        raise InputError(
            f"{evidence.folder.path} has no calibrated sweep of the rod yet. "
            "Go on with 'shortrad resume'."
        )
    correction = evidence.correction()
    if correction.calibration and evidence.setup.calibration == "guided":
        correction.calibration.save(evidence.folder.path / CALIBRATION_FILE)
    highest = max(float(evidence.raw(step)[0].frequency[-1]) for step in done)
    errors = correction.error_model(evidence.setup.bench.accuracy, highest)

    findings = {name: Finding(name, antenna) for name, antenna in procedure.antennas().items()}
    for number, finding in enumerate(findings.values(), 1):
        progress(f"Fitting {number} of {len(findings)}: {finding.name}")
        try:
            _fit(evidence, finding, errors)
        except InputError as error:
            finding.failure = str(error)
        if procedure.sample:
            finding.predicted = predict(finding.antenna, procedure.frequency[0], highest)
            _compare(finding, findings[procedure.reference], procedure.frequency[0])
    if not any(finding.fit for finding in findings.values()):
        raise InputError(findings[procedure.reference].failure)
    return findings


def _fit(evidence: Evidence, finding: Finding, errors: ErrorModel) -> None:
    in_open, capped = (evidence.step_of(finding.name, capped=cap) for cap in (False, True))
    if not in_open:
        raise InputError("It was not measured.")
    sweeps = _usable(evidence, in_open, finding)
    if not sweeps:
        raise InputError(finding.flags.pop())
    finding.fit = fit_sweep(
        sweeps,
        antenna=finding.antenna if evidence.setup.cap_known else finding.antenna.with_cap(None),
        cap=_usable(evidence, capped, finding) if capped else None,
        accuracy=errors,
        at=evidence.procedure.frequency,
    )


def _usable(evidence: Evidence, step: Step, finding: Finding) -> list[Sweep] | None:
    """The step's corrected sweeps, unless they plainly show something else."""
    sweeps = evidence.corrected(step)
    write_touchstone(
        evidence.folder.path / "corrected" / f"{step.number:02}-{file_stem(step.name)}.s1p",
        average(sweeps, step.name),
        comments=[f"Step: {step.name}", f"At the aperture; the mean of {len(sweeps)} sweep(s)."],
    )
    doubt = evidence.check(step)
    if not doubt:
        return sweeps
    subject = f"{'The capped' if step.capped else 'The'} sweep (step {step.number})"
    left_out = ", and is left out" if doubt.unusable else ""
    finding.flags.append(f"{subject} disagrees with its prediction{left_out}. {doubt.text}")
    return None if doubt.unusable else sweeps


def _compare(finding: Finding, reference: Finding, frequency: float) -> None:
    if finding is reference:
        return
    expected = finding.predicted_ratio = predicted_ratio(finding.predicted, reference.predicted)
    if finding.fit and reference.fit:
        finding.ratio = resistance_ratio(finding.fit, reference.fit, frequency)
    if not (ratio := finding.ratio) or not expected:
        return
    reach = ratio.high - ratio.value if expected > ratio.value else ratio.value - ratio.low
    if abs(ratio.value - expected) > _HALF_WIDTHS * reach + _PART_TOLERANCE * expected:
        finding.flags.append(
            f"Rs is {ratio.value:.3g} times the reference's, where {expected:.3g} is predicted."
        )
