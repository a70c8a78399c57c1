"""The fit, from sweeps to a result."""

from collections.abc import Iterable

import numpy as np

from shortrad.accuracy import Accuracy, ErrorModel
from shortrad.antenna import Antenna
from shortrad.arrays import ComplexArray, FloatArray
from shortrad.constants import COVERAGE_FACTOR, SPEED_OF_LIGHT
from shortrad.errors import InputError
from shortrad.field import model_for
from shortrad.files import PathLike
from shortrad.fit import diagnosis, screening
from shortrad.fit.bench_errors import CABLE
from shortrad.fit.cable import cable_refusal
from shortrad.fit.fitted_law import FittedLaw
from shortrad.fit.inference import Posterior
from shortrad.fit.inputs import Repeats, Sweeps, gather
from shortrad.fit.law import Term, antenna_reflection, reading
from shortrad.fit.priors import RIPPLE
from shortrad.fit.problem import Band, Part, Problem, set_up
from shortrad.fit.quantities import Quantities
from shortrad.fit.result import FitResult, Trace
from shortrad.fit.space_resistance import ComputedCurrent, dimension_doubts
from shortrad.fit.values import Resonance

_USUAL_HEIGHTS = np.array([0.02, 0.05, 0.1, 0.15, 0.2])  # h/λ
_TRACE_NODES = 500
_MOST_PLATE_RIPPLE = 0.2


def fit_sweep(
    sweep: Sweeps,
    *,
    antenna: Antenna | PathLike | None = None,
    cap: "Sweeps | None" = None,
    accuracy: Accuracy | ErrorModel | PathLike = "unknown",
    band: Band | None = None,
    at: Iterable[float] = (),
) -> FitResult:
    """Fit a sweep that is corrected up to the aperture. No starting values are needed.

    sweep: a path, a Sweep or an skrf.Network; or a list of them, as repeats.
    antenna: an Antenna or its file. With it Rs0 comes from the field, and otherwise is assumed.
    cap: the same antenna under a Wheeler cap, whose size `antenna.cap` may give.
    accuracy: "exact", "lab", "handheld", "unknown", or a file like them.
    band: the lowest and highest frequency to fit, in Hz; None for either leaves it automatic.
    at: the frequencies of the result's `points`, in Hz.

    Raises InputError for what is not a short radiator.
    """
    if not (antenna is None or isinstance(antenna, Antenna)):
        antenna = Antenna.from_file(antenna)
    if not isinstance(accuracy, Accuracy | ErrorModel):
        accuracy = Accuracy.load(accuracy)
    in_open, capped = gather(sweep), None if cap is None else gather(cap)
    if capped and np.array_equal(capped.mean.s11, in_open.mean.s11):
        raise InputError("The capped sweep is the open sweep again. Give the one under the cap.")
    return _fit(in_open, capped, antenna, accuracy, band or (None, None), list(at), 0.0)


def forecast(
    antenna: Antenna,
    frequency: FloatArray,
    errors: Accuracy | ErrorModel,
    *,
    noise: float,
    with_cap: bool,
) -> FitResult:
    """What a bench would find: the solver's sweep, fitted as if each point had this `noise`."""
    if with_cap and not antenna.cap:
        raise InputError("The antenna has no cap to forecast with. Add a [cap] table.")

    def solved(antenna: Antenna) -> Repeats:
        return gather(model_for(antenna, float(frequency[-1])).solve(frequency).sweep())

    capped = solved(antenna) if with_cap else None
    return _fit(solved(antenna.with_cap(None)), capped, antenna, errors, (None, None), [], noise)


def _fit(
    in_open: Repeats,
    capped: Repeats | None,
    antenna: Antenna | None,
    accuracy: Accuracy | ErrorModel,
    band: Band,
    at: list[float],
    least_noise: float,
) -> FitResult:
    problem = set_up(in_open, capped, antenna, accuracy, band, max(at, default=0), least_noise)
    samples = [part.samples for part in problem.parts]
    posterior = Posterior(samples, problem.beliefs.centre, problem.blocks)
    law, edges = FittedLaw(posterior), problem.parts[0].edges
    computed = _computed_current(problem, law)
    quantities = Quantities(law, edges, problem.beliefs.top, computed, problem.lawful)

    capacitance, cable = quantities.capacitance.interval(0), _cable_delay(problem, posterior)
    if problem.cable:
        # Only radiation near resonance tells where the cable ends and the antenna begins.
        told_apart = capacitance and capacitance.low > capacitance.value / 2
        told_apart = told_apart and cable / problem.cable.delay > 0
        if not (told_apart and quantities.resolved_frequencies.size):
            raise cable_refusal(problem.cable.delay)
    screening.check_capacitance(quantities.capacitance.value[0])
    assert capacitance
    resonance = _resonance(law, edges)
    points = quantities.points(np.array(at, float) if at else _usual_frequencies(antenna, edges))
    warnings = (
        *diagnosis.about_sweeps(problem),
        *diagnosis.about_fit(problem, posterior, cable),
        *diagnosis.about_antenna(problem, quantities, capacitance, resonance),
        *diagnosis.about_points(problem, posterior, quantities, points),
    )
    traces = [_trace(part, posterior) for part in problem.parts]
    return FitResult(
        capacitance=capacitance,
        resonance=resonance,
        points=points,
        warnings=tuple(dict.fromkeys(warnings)),
        band=edges,
        antenna=antenna,
        trace=traces[0],
        capped_trace=traces[1] if capped else None,
        _quantities=quantities,
    )


def _computed_current(problem: Problem, law: FittedLaw) -> ComputedCurrent | None:
    beliefs, posterior = problem.beliefs, law.posterior
    if not (problem.model and beliefs.antenna):
        return None
    height, diameter = dimension_doubts(beliefs.antenna, exact=not problem.errors.sources)
    # A resonance away from the computed one shows a rod that is not quite as described.
    top = np.array([beliefs.top])
    detuning = law.terms(top)[Term.DETUNING]
    miss = abs(detuning.value[0] - beliefs.centre(top, False)[Term.DETUNING, 0].real)
    beyond_doubt = max(miss**2 - (3 * detuning.deviation[0]) ** 2, 0) ** 0.5
    height = np.hypot(height, beyond_doubt / (2 * beliefs.in_open.resonance) / COVERAGE_FACTOR)
    # A plate that ripples G ripples I2² about as much.
    widening = posterior.width(next(block for block in problem.blocks if block.source == RIPPLE))
    plate = min(widening * beliefs.ripple, _MOST_PLATE_RIPPLE) / 2
    return ComputedCurrent(problem.model, height, diameter, plate)


def _cable_delay(problem: Problem, posterior: Posterior) -> float:
    if not problem.cable:
        return 0.0
    block = next(block for block in problem.blocks if block.source == CABLE)
    per_hertz = block.effects(np.ones(1), False)[Term.TRACKING][0, 0].imag
    return problem.cable.delay - posterior.mean[posterior.columns[block]][0] * per_hertz / (
        4 * np.pi
    )


def _resonance(law: FittedLaw, band: tuple[float, float]) -> Resonance | None:
    found = law.resonance(*band)
    frequency, resistance = (quantity.interval(0) for quantity in found) if found else (None, None)
    return Resonance(frequency, resistance) if frequency and resistance else None


def _usual_frequencies(antenna: Antenna | None, band: tuple[float, float]) -> FloatArray:
    """The paper's values of h/λ if the band holds a few, and otherwise round frequencies."""
    if antenna:
        usual = _USUAL_HEIGHTS * SPEED_OF_LIGHT / antenna.height
        usual = usual[(usual >= band[0] * (1 - 1e-9)) & (usual <= band[1] * (1 + 1e-9))]
        if usual.size >= 3:
            return usual
    rough = (band[1] - band[0]) / 6
    decade = 10 ** np.floor(np.log10(rough))
    step = next(decade * factor for factor in (1, 2, 2.5, 5, 10) if decade * factor >= rough)
    return step * np.arange(np.ceil(band[0] / step), np.floor(band[1] / step) + 1)


def _trace(part: Part, posterior: Posterior) -> Trace:
    sweep, rough = part.repeats.mean, part.samples.sketch
    frequency = sweep.frequency[part.band]
    nodes = frequency[np.unique(np.linspace(0, frequency.size - 1, _TRACE_NODES).astype(int))]
    terms = posterior.terms(nodes, part.samples.capped, bench=True)
    at_nodes, everywhere = rough.reading(nodes), rough.reading(frequency)

    def spread(values: ComplexArray) -> ComplexArray:
        """Between nodes only the small difference from the sketch is interpolated."""
        result = np.full(len(sweep), np.nan + 0j)
        result[part.band] = everywhere + np.interp(frequency, nodes, values - at_nodes)
        return result

    used = np.zeros(len(sweep), dtype=bool)
    used[part.band] = ~part.samples.outliers
    return Trace(
        sweep, used, spread(antenna_reflection(nodes, terms)), spread(reading(nodes, terms))
    )
