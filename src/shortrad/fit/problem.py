"""Setting up one fit: its band, the cable, the expected shapes and all unknowns."""

from dataclasses import dataclass, replace

import numpy as np

from shortrad.accuracy import Accuracy, ErrorModel
from shortrad.antenna import Antenna
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.errors import InputError
from shortrad.field import Model, model_for
from shortrad.fit import bench_errors, screening
from shortrad.fit.cable import find_cable
from shortrad.fit.expectation import Expectation, expected_top, from_field
from shortrad.fit.inference import Block
from shortrad.fit.inputs import FEWEST_POINTS, Repeats
from shortrad.fit.law import Z0, Line
from shortrad.fit.priors import Beliefs
from shortrad.fit.samples import Samples, Step, prepare
from shortrad.fit.survey import first_resonance, lawful_top, without_spikes
from shortrad.units import format_si

Band = tuple[float | None, float | None]

_FURTHEST_EXTRAPOLATION = 5.0  # upwards, as a ratio of frequencies
_TALLEST = 0.3  # h/λ: past the first resonance of any rod
# The capped sweep is used up to this fraction of its first resonance: the rod's own, shifted by
# the cap; or a lower one, which is the cap's as a cavity, and which the law does not describe.
_BELOW_ROD_RESONANCE, _BELOW_CAVITY_RESONANCE = 0.95, 0.8


@dataclass(frozen=True, eq=False)
class Part:
    """The open or the capped sweep, and the points of it that are fitted."""

    repeats: Repeats
    band: slice
    samples: Samples

    @property
    def edges(self) -> tuple[float, float]:
        frequency = self.repeats.frequency[self.band]
        return float(frequency[0]), float(frequency[-1])


@dataclass(frozen=True, eq=False)
class Problem:
    parts: list[Part]  # the open one, then any capped one
    beliefs: Beliefs
    blocks: list[Block]
    steps: dict[Block, Step]  # those of the blocks that allow for a band change
    errors: ErrorModel
    model: Model | None  # None also where the geometry does not match the sweep
    cable: Line | None  # it was taken off the sweeps
    cavity_resonance: float | None
    common_calibration: bool
    lawful: bool  # the law, or the geometry, roughly describes the sweep


def set_up(
    in_open: Repeats,
    capped: Repeats | None,
    antenna: Antenna | None,
    accuracy: Accuracy | ErrorModel,
    band: Band,
    highest_asked: float,
    least_noise: float,
) -> Problem:
    low, high = band
    whole = _within(in_open, low or 0, high or np.inf, "the sweep")
    frequency, s11 = in_open.frequency[whole], without_spikes(in_open.mean.s11[whole])
    screening.check_reflective(frequency, s11)
    model, solved_to = None, np.inf
    if antenna:
        screening.check_height(antenna, frequency[0])
        limit = max(_TALLEST * SPEED_OF_LIGHT / antenna.height, frequency[-1] if high else 0)
        solved_to = min(max(float(in_open.frequency[-1]), highest_asked), limit)
        model = model_for(antenna.with_cap(None), solved_to)
        short = frequency <= solved_to
        frequency, s11 = frequency[short], s11[short]

    error = bench_errors.error_size(_errors(accuracy, frequency[-1]), frequency)
    expected = model.solve(frequency[:1].clip(max=solved_to)).static_capacitance if model else None
    cable = find_cable(frequency, s11, error, expected)
    if cable:
        in_open, capped = in_open.behind(cable), capped and capped.behind(cable)
        s11 = s11 / cable.round_trip(frequency)
    screening.check_capacitive(frequency, s11)

    def part(repeats: Repeats, top: float, name: str) -> Part:
        points = _within(repeats, frequency[0] if repeats is in_open else low or 0, top, name)
        samples = prepare(
            repeats.frequency[points],
            repeats.each[:, points],
            error=error,
            least_noise=least_noise,
            capped=repeats is not in_open,
        )
        return Part(repeats, points, samples)

    parts = [part(in_open, high or lawful_top(frequency, s11, error), "the sweep")]
    band_top, rough = parts[0].edges[1], parts[0].samples.sketch
    resonance = rough.top / np.sqrt(rough.resonance) if rough.resonance > 0 else np.inf
    lawful = expected_top(model) if model else 1.05 * resonance
    top = max(band_top, min(highest_asked, lawful, _FURTHEST_EXTRAPOLATION * band_top))
    in_field = from_field(model, top) if model else None
    errors = _errors(accuracy, band_top)
    beliefs = Beliefs(top, antenna, in_field or Expectation(), rough, errors)

    cavity, common = None, True
    if capped:
        common = capped.mean.origin.corrected_with == in_open.mean.origin.corrected_with
        capped_top, cavity = _capped_top(capped, band_top, resonance)
        parts.append(part(capped, capped_top, "the capped sweep, below its resonance,"))
        screening.check_cap(parts[0].samples, parts[1].samples, error)
        beliefs = replace(beliefs, capped_sketch=parts[1].samples.sketch)
        if antenna and antenna.cap and in_field:
            reach = parts[1].edges[1]
            under = from_field(model_for(antenna, solved_to), top, in_field.share, reach)
            beliefs = replace(beliefs, under_cap=under)

    steps = bench_errors.band_changes([each.samples for each in parts], error, cable or Line())
    blocks = [*beliefs.blocks(), *_bench_blocks(parts, errors, error, common, cable), *steps]
    return Problem(
        parts=parts,
        beliefs=beliefs,
        blocks=blocks,
        steps=steps,
        errors=errors,
        model=model if in_field else None,
        cable=cable,
        cavity_resonance=cavity,
        common_calibration=common,
        lawful=bool(in_field) or rough.is_lawful(error),
    )


def _errors(accuracy: Accuracy | ErrorModel, top: float) -> ErrorModel:
    return accuracy if isinstance(accuracy, ErrorModel) else accuracy.error_model(top)


def _within(repeats: Repeats, low: float, high: float, name: str) -> slice:
    frequency = repeats.frequency
    first = int(np.searchsorted(frequency, low * (1 - 1e-9)))
    stop = int(np.searchsorted(frequency, high * (1 + 1e-9)))
    if stop - first < FEWEST_POINTS:
        edges = (max(low, 0), min(high, max(low, frequency[-1])), frequency[0], frequency[-1])
        low_text, high_text, start, end = (format_si(edge, "Hz") for edge in edges)
        raise InputError(
            f"From {low_text} to {high_text}, {name} has fewer than {FEWEST_POINTS} points (it "
            f"runs from {start} to {end}). Widen the band, or sweep more points there."
        )
    return slice(first, stop)


def _capped_top(capped: Repeats, top: float, open_resonance: float) -> tuple[float, float | None]:
    """How far the capped sweep can be used, and the cap's own resonance if that is the limit."""
    resonance = first_resonance(capped.frequency, without_spikes(capped.mean.s11))
    if resonance is None:
        return top, None
    if resonance < 0.85 * open_resonance and _BELOW_CAVITY_RESONANCE * resonance < top:
        return _BELOW_CAVITY_RESONANCE * resonance, resonance
    return min(top, _BELOW_ROD_RESONANCE * resonance), None


def _bench_blocks(
    parts: list[Part], errors: ErrorModel, error: float, common: bool, cable: Line | None
) -> list[Block]:
    line = cable or Line()
    blocks = bench_errors.stated_blocks(errors, len(parts) > 1, common, line)
    if error:
        blocks.append(bench_errors.fine_structure(error, parts[0].edges[1], line))
    if cable:
        blocks += bench_errors.cable_blocks(
            cable, 3 * Z0 * abs(parts[0].samples.sketch.capacitance)
        )
    return blocks
