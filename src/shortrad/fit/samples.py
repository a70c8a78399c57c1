"""A sweep made ready for the fit: outliers out, noise measured, and points gathered into bins."""

from dataclasses import dataclass

import numpy as np

from shortrad.arrays import BoolArray, ComplexArray, FloatArray
from shortrad.fit.scatter import find_outliers, find_steps, local_deviation, noise_of, rounding_of
from shortrad.fit.survey import Sketch, sketch, without_spikes

# Where a NanoVNA V2 changes synthesiser, and a NanoVNA goes over to its 3rd and 5th harmonic.
USUAL_BAND_CHANGES = (140e6, 300e6, 900e6)

_MOST_BINS = 120
_TOO_FEW_FOR_NOISE = 12


@dataclass(frozen=True)
class Step:
    frequency: float
    size: float


@dataclass(frozen=True, eq=False)
class Samples:
    """The bins of one sweep. Noise is given along `outward` and across it."""

    frequency: FloatArray
    s11: ComplexArray
    outward: ComplexArray
    radial_noise: FloatArray
    tangential_noise: FloatArray
    capped: bool
    sketch: Sketch
    outliers: BoolArray  # for each point of the sweep's band
    steps: tuple[Step, ...]


def prepare(
    frequency: FloatArray, repeats: ComplexArray, *, error: float, least_noise: float, capped: bool
) -> Samples:
    """`repeats` has a row for each sweep. `error` is the size of the smooth errors in S11."""
    s11 = repeats.mean(axis=0)
    rough = sketch(frequency, without_spikes(s11), error)
    turn = rough.outward(frequency).conj()
    residual = (s11 - rough.reading(frequency)) * turn
    rounding = rounding_of(repeats[0])
    least_noise = max(least_noise, rounding / np.sqrt(12))
    outliers = find_outliers(residual, rounding)
    kept = ~outliers
    frequency, residual = frequency[kept], residual[kept]

    spread = (repeats - s11)[:, kept] * turn[kept]
    if frequency.size < _TOO_FEW_FOR_NOISE:
        least_noise = max(least_noise, error / 10)
    radial, tangential = (
        np.maximum(_noise(part(residual), part(spread)), least_noise) for part in (np.real, np.imag)
    )
    jumps = find_steps(residual, np.maximum(radial, tangential))

    edges = np.linspace(0, frequency.size, _MOST_BINS, endpoint=False).astype(int)
    usual = np.searchsorted(frequency, USUAL_BAND_CHANGES, side="right") % frequency.size
    edges = np.union1d(edges, [*usual, *(index for index, _ in jumps)])
    counts = np.diff(edges, append=frequency.size)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, edges) / counts

    centres = mean(frequency)
    outward = rough.outward(centres)
    # A bin's mean differs from the value at its centre by half the curvature times its variance.
    slope = np.gradient(mean(residual), centres, edge_order=2)
    variance = mean((frequency - np.repeat(centres, counts)) ** 2)
    bias = np.gradient(slope, centres, edge_order=2) * variance / 2
    for after in np.searchsorted(edges, [index for index, _ in jumps]):
        bias[max(after - 2, 0) : after + 2] = 0  # a step is no curvature
    binned = rough.reading(centres) + (mean(residual) - bias) * outward
    # Neither the law nor the error terms are exact, so no averaging is trusted beyond these.
    floor = 1e-3 * error + rounding / 4 + 1e-13
    radial_floor = floor + 1e-4 * np.abs(1 - np.abs(binned)) + 0.02 * np.abs(bias.real)
    tangential_floor = floor + 1e-5 * np.abs(1 - binned) + 0.02 * np.abs(bias.imag)
    return Samples(
        frequency=centres,
        s11=binned,
        outward=outward,
        radial_noise=np.hypot(np.sqrt(mean(radial**2) / counts), radial_floor),
        tangential_noise=np.hypot(np.sqrt(mean(tangential**2) / counts), tangential_floor),
        capped=capped,
        sketch=rough,
        outliers=outliers,
        steps=tuple(Step(float(frequency[i - 1 : i + 1].mean()), size) for i, size in jumps),
    )


def _noise(residual: FloatArray, spread: FloatArray) -> FloatArray:
    """Repeats show the noise directly; only the scatter shows what a calibration froze in."""
    noise = noise_of(residual)
    count = len(spread)
    if count == 1:
        return noise
    between = np.sqrt((spread**2).sum(axis=0) / (count * (count - 1)))
    return np.maximum(noise, local_deviation(between))
