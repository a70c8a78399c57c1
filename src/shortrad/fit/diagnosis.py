"""The warnings: what the sweep and the fit say about the bench and the antenna."""

from collections.abc import Iterator, Sequence

import numpy as np

from shortrad.accuracy import ErrorModel
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.field.cautions import SMALL_PLATE
from shortrad.fit.bench_errors import BAND_CHANGE, CABLE, FINE_STRUCTURE
from shortrad.fit.cable import SUSPECT_SHARE, cable_warning, describe_cable
from shortrad.fit.inference import Posterior
from shortrad.fit.law import Z0
from shortrad.fit.losses import LOSS
from shortrad.fit.priors import RIPPLE
from shortrad.fit.problem import Part, Problem
from shortrad.fit.quantities import Quantities
from shortrad.fit.values import Interval, Point, Resonance
from shortrad.units import format_si

_NAMED_OUTLIERS = 6
_NOTABLE_WIDENING, _LARGE_RIPPLE = 1.8, 15
_NOTABLE_MISFIT = 3e-4  # in S11
_HARMLESS_EXCESS = 0.005  # of |S11| over one: a good calibration leaves this much


def _hz(frequency: float) -> str:
    return format_si(frequency, "Hz")


def about_sweeps(problem: Problem) -> Iterator[str]:
    for part in problem.parts:
        sweep = part.repeats.mean
        name = "the capped sweep" if part.samples.capped else "the sweep"
        yield from sweep.notes
        if sweep.origin.instrument_correction == "off" and not sweep.origin.corrected_with:
            yield (
                f"No calibration was applied to {name}, so its results are not the antenna's. "
                "Correct it with 'shortrad correct'."
            )
        if not problem.cable:  # taking off its loss lifts |S11|
            yield from _above_one(part, name, problem.errors)
        yield from _outliers(part, name)
    if not problem.common_calibration:
        yield (
            "The open and capped sweeps were corrected with different calibrations, so their "
            "errors do not cancel. Take both with one calibration."
        )
    if problem.cavity_resonance:
        yield (
            f"The cap resonates near {_hz(problem.cavity_resonance)}, so the capped sweep is used "
            f"only up to {_hz(problem.parts[1].edges[1])}. A smaller cap would reach higher."
        )


def _above_one(part: Part, name: str, errors: ErrorModel) -> Iterator[str]:
    errors_allowed = bool(errors.sources)
    harmless = _HARMLESS_EXCESS if errors_allowed and errors.stated else 1e-6
    kept = ~part.samples.outliers
    frequency = part.repeats.frequency[part.band][kept]
    magnitude = np.abs(part.repeats.mean.s11[part.band][kept])
    samples = part.samples
    beyond_noise = np.abs(samples.s11) - 1 - 4 * samples.radial_noise > harmless
    # Under the cap half of all readings are above one.
    if not beyond_noise.any() or (samples.capped and errors_allowed):
        return
    above, worst = magnitude > 1, int(magnitude.argmax())
    excess = float(np.abs(samples.s11[beyond_noise]).max() - 1)
    consequence = (
        "R reads negative there. The intervals allow for such errors."
        if errors_allowed
        else "the accuracy 'exact' does not hold. Use 'lab' or 'handheld'."
    )
    yield (
        f"|S11| exceeds one at {above.sum()} of {above.size} points of {name}, up to "
        f"{magnitude[worst]:.4f} at {_hz(frequency[worst])}. No antenna can do that: the "
        f"calibration is wrong by at least {100 * excess:.2g} %, and {consequence}"
    )


def _outliers(part: Part, name: str) -> Iterator[str]:
    wild = part.repeats.frequency[part.band][part.samples.outliers]
    if wild.size:
        named = ", ".join(map(_hz, wild[:_NAMED_OUTLIERS]))
        more = f" and {wild.size - _NAMED_OUTLIERS} more" if wild.size > _NAMED_OUTLIERS else ""
        count = "1 outlier" if wild.size == 1 else f"{wild.size} outliers"
        yield f"Left {count} of {name} out of the fit: {named}{more}."


def about_fit(problem: Problem, posterior: Posterior, cable: float) -> Iterator[str]:
    if cable:
        yield cable_warning(cable)
    for block, step in problem.steps.items():
        if posterior.width(block) > 1 or any(step in p.samples.steps for p in problem.parts):
            yield (
                f"At {_hz(step.frequency)} the sweep has a step, as where a NanoVNA changes band. "
                "The fit allows for an error on either side of it."
            )
    widened = [b for b in problem.blocks if posterior.width(b) > _NOTABLE_WIDENING]
    # The ripple starts slight, and also takes up the noise that the standards left in every sweep.
    large = [b for b in widened if b.source != FINE_STRUCTURE or posterior.width(b) > _LARGE_RIPPLE]
    bench = sorted({block.source for block in large if block.bench} - {CABLE, BAND_CHANGE})
    if bench:
        yield (
            f"The sweep shows larger errors than the accuracy allows ({', '.join(bench)}). The "
            "intervals were widened to match. Check the calibration and the connectors."
        )
    if any(block.source == RIPPLE and posterior.width(block) > 4 for block in widened):
        yield (
            "Rs(f) has a ripple that no stated part explains, as from the rim of a finite "
            "plate. The fit follows it. Give the plate's size in the antenna file."
        )
    misfit = max(
        excess * float(np.median(noise))
        for sweep, pair in zip(posterior.sweeps, posterior.excess, strict=True)
        for excess, noise in zip(pair, (sweep.radial_noise, sweep.tangential_noise), strict=True)
    )
    if not problem.lawful:
        yield (
            "No short radiator's impedance comes near this sweep, so what it absorbs is not taken "
            "for radiation. Look at the residuals in the report, or narrow the band."
        )
    elif posterior.excess.max() > 2 and misfit > _NOTABLE_MISFIT:
        yield (
            "The residuals are structured, as from echoes in the cable or the room. The intervals "
            "were widened to match. Look at the residuals in the report."
        )


def about_antenna(
    problem: Problem, quantities: Quantities, capacitance: Interval, resonance: Resonance | None
) -> Iterator[str]:
    antenna, computed = problem.beliefs.antenna, problem.beliefs.in_open.capacitance
    if capacitance.low <= 0:
        yield "C cannot be told from zero at this accuracy. Sweep to higher frequencies."
    if antenna and computed is None:
        yield (
            "The geometry resonates far below the sweep, so it was not used and Rs0 is assumed. "
            "Check the dimensions."
        )
    if computed and not capacitance.low / 1.1 <= computed <= capacitance.high * 1.1:
        excess = capacitance.value - computed
        cause = (
            "That is stray capacitance at the feed, a missing part, or an uncorrected cable "
            f"({describe_cable(Z0 * excess)})"
            if excess > 0
            else "The reference plane may lie beyond the feed"
        )
        yield (
            f"C is {format_si(capacitance.value, 'F', 3)}, and the geometry gives "
            f"{format_si(computed, 'F', 3)}. {cause}. Check the dimensions and the calibration."
        )
    if antenna and computed and (ratio := _radiation_against_geometry(problem, quantities)):
        yield (
            f"The antenna radiates {ratio:.2f} times what its geometry gives, and Rs0 shares that "
            "factor. Check the dimensions, the plate's size and the parts near the rod."
        )
    if not antenna and (share := problem.beliefs.sketch.share) < SUSPECT_SHARE:
        yield (
            f"About {1 - share:.0%} of C sits at the feed, more than on any plain rod. It may be a "
            "connector or an uncorrected piece of cable. Calibrate at the aperture."
        )
    elif not (antenna or resonance or problem.cable):
        yield (
            "C includes any uncorrected cable or connector, at 20 fF for each ps: this sweep "
            "cannot tell them apart. Give the geometry, or sweep up to resonance."
        )
    if resonance and not antenna and not 22 < resonance.resistance.value < 50:
        cause = (
            "a dipole, for which Rs0 is twice the 30 Ω assumed here"
            if resonance.resistance.value > 50
            else "a loaded rod, a small plate or an uncorrected piece of cable"
        )
        yield (
            f"R at resonance is {resonance.resistance.value:.3g} Ω, where a plain monopole has "
            f"about 35 Ω. This may be {cause}."
        )


def _radiation_against_geometry(problem: Problem, quantities: Quantities) -> float | None:
    """Measured over computed radiation conductance, if they clearly differ where Rs is resolved."""
    resolved = quantities.resolved_frequencies
    if not (problem.model and resolved.size):
        return None
    lowest = resolved[:1]
    solution = problem.model.solve(lowest)
    computed = solution.radiation_resistance[0] / abs(solution.impedance[0]) ** 2
    measured = quantities.radiation_conductance(lowest).interval(0)
    if measured and not measured.low / 1.15 <= computed <= measured.high * 1.15:
        return float(measured.value / computed)
    return None


def about_points(
    problem: Problem, posterior: Posterior, quantities: Quantities, points: Sequence[Point]
) -> Iterator[str]:
    def at(chosen: Sequence[Point]) -> str:
        return ", ".join(_hz(point.frequency) for point in chosen)

    has_cap = len(problem.parts) > 1
    if not quantities.resolved_frequencies.size:
        remedy = "Check that the cap was off for the open sweep, and on for the other."
        yield "Rs is unresolved: nowhere does the sweep separate radiation from zero. " + (
            f"Sweep closer to resonance. {remedy}"
            if has_cap
            else "Sweep closer to resonance, or measure under a Wheeler cap too."
        )
    if remote := [point for point in points if point.frequency < problem.parts[0].edges[0] / 100]:
        yield f"{at(remote)} is far below the sweep. Check the unit: a bare number is in Hz."
    if outside := [point for point in points if point.status == "outside"]:
        yield (
            f"Nothing is reported at {at(outside)}: the short radiator's circuit holds only up to "
            f"{_hz(problem.beliefs.top)} here. Choose a lower frequency."
        )
    if above := [point for point in points if point.reactance and point.reactance.value >= 0]:
        yield f"At {at(above)} the antenna is above resonance, where C1 and C2 have no meaning."
    if problem.model and (assumed := [p for p in points if p.c2 and p.rs0_from == "assumed"]):
        yield (
            f"At {at(assumed)} no field line tears on the plate, or the geometry is past its "
            "resonance, so Rs0 is assumed."
        )
    antenna = problem.beliefs.antenna
    radius = antenna.ground.radius if antenna and antenna.ground else np.inf
    from_field = [point for point in points if point.rs0_from == "field"]
    if cramped := [p for p in from_field if radius * p.frequency < SMALL_PLATE * SPEED_OF_LIGHT]:
        yield (
            f"At {at(cramped)} the field lines tear close to the plate's rim, which raises Rs0 far "
            f"above its usual value. Use a plate over {2 * SMALL_PLATE:g} wavelengths wide."
        )
    computed = problem.parts[0].repeats.mean.origin.simulated or not problem.errors.sources
    plate_known = antenna and (antenna.ground or computed)  # no real plane is infinite
    if not plate_known and any(point.status == "extrapolated" for point in points):
        yield (
            "Extrapolated values take the ground plane as large. A plate under half a wavelength "
            "wide can halve Rs: give its size in an antenna file."
        )
    if not has_cap:
        lossy = any(b.source == LOSS and posterior.width(b) > 1 for b in problem.blocks)
        yield from _possible_loss(points, problem.parts[0].edges[0], lossy)


def _possible_loss(points: Sequence[Point], lowest: float, seen: bool) -> Iterator[str]:
    known = [point for point in points if point.resolved] or [
        point for point in points if point.h_eff and point.frequency >= lowest
    ][-1:]
    if not known:
        return
    point = min(known, key=lambda point: point.frequency)
    loss, total = point.loss_resistance, point.resistance
    if loss and total and loss.high > 0.005 * total.value:
        basis = "how R varies with frequency" if seen else "the usual losses of such a rod"
        yield (
            f"Of R = {format_si(total.value, 'Ω', 3)} at {_hz(point.frequency)}, up to "
            f"{format_si(loss.high, 'Ω', 2)} may be loss, judging from {basis}. Only a Wheeler cap "
            "can rule out a lossy dielectric or joint."
        )
