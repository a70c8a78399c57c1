"""A first look at a sweep: where it resonates, and a rough fit that needs no starting values."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import least_squares

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.fit.law import TYPICAL_LINE_LOSS, TYPICAL_SHARE, Z0, Line, admittance, reflection_of

_MOST_POINTS = 150
_PAST_RESONANCE = 1.1
_PAST_DIP = 1.2
_LAWLESS_MISFIT = 0.04
_LEAST_SHARE = 0.1  # below it, a resonance is of something near a plain capacitor
_DIP_DEPTH = 0.7  # |S11| below this is radiation near resonance, not calibration error


@dataclass(frozen=True)
class Sketch:
    """The law with constant elements, behind a line. `top` is the frequency of x = 1."""

    top: float
    capacitance: float
    share: float
    resonance: float  # detuning = 1 - resonance·x²
    radiation: float  # at x = 1; it goes as x³
    loss: float  # at x = 1; it goes as x
    tracking: complex
    line: Line
    misfit: float  # rms, in S11

    def reading(self, frequency: FloatArray, damping: float = 1.0) -> ComplexArray:
        x = frequency / self.top
        detuning = 1 - self.resonance * x**2
        radiation, loss = damping * self.radiation * x**3, damping * self.loss * x + 1e-300
        capacitance, share, zero, _ = np.broadcast_arrays(self.capacitance, self.share, 0.0, x)
        antenna = admittance(frequency, capacitance, share, detuning, radiation, loss, *[zero] * 3)
        return reflection_of(antenna) * np.exp(self.tracking) * self.line.round_trip(frequency)

    def is_lawful(self, error: float) -> bool:
        return bool(self.misfit < _LAWLESS_MISFIT + error and self.share > _LEAST_SHARE)

    def outward(self, frequency: FloatArray) -> ComplexArray:
        """Unit vectors along which absorption changes S11. They turn smoothly, also past 0."""
        lossless = self.reading(frequency, damping=1e-9)
        return lossless / np.abs(lossless)


def without_spikes(s11: ComplexArray) -> ComplexArray:
    """Lone wild points replaced by a running median; all others as they are."""
    if s11.size < 12:
        return s11
    median = median_filter(s11.real, 5, mode="mirror") + 1j * median_filter(
        s11.imag, 5, mode="mirror"
    )
    pace = median_filter(np.abs(np.gradient(s11)), 11, mode="mirror")
    return np.where(np.abs(s11 - median) > 4 * pace + 0.02, median, s11)


def first_resonance(frequency: FloatArray, s11: ComplexArray) -> float | None:
    """Where X first passes from clearly capacitive to inductive."""
    capacitive = np.flatnonzero(s11.imag < -0.1)
    if not capacitive.size:
        return None
    inductive = capacitive[0] + np.flatnonzero(s11.imag[capacitive[0] :] >= 0)
    if not inductive.size:
        return None
    pair = slice(inductive[0] - 1, inductive[0] + 1)
    return float(np.interp(0, s11.imag[pair], frequency[pair]))


def top_from_magnitude(frequency: FloatArray, s11: ComplexArray) -> float:
    """Just past the first dip of |S11|, which no length of cable moves."""
    magnitude = np.abs(s11)
    lowest = np.minimum.accumulate(magnitude)
    risen = np.flatnonzero((lowest < _DIP_DEPTH) & (magnitude > lowest + 0.08))
    if not risen.size:
        return float(frequency[-1])
    return float(min(_PAST_DIP * frequency[np.argmin(magnitude[: risen[0]])], frequency[-1]))


def automatic_top(frequency: FloatArray, s11: ComplexArray) -> float:
    """The band reaches just past resonance, where radiation outweighs any calibration error."""
    top = top_from_magnitude(frequency, s11)
    resonance = first_resonance(frequency, s11)
    if resonance is None:
        return top
    # In a dense dielectric the next resonance follows closely: stop well before it.
    runaway = frequency[(frequency > resonance) & (s11.imag > 0.3) & (s11.real > -0.3)]
    return float(min(top, _PAST_RESONANCE * resonance, *runaway[:1]))


def lawful_top(frequency: FloatArray, s11: ComplexArray, error: float) -> float:
    """`automatic_top`, lowered if that leaves out something, such as a resonance nearby."""
    top = automatic_top(frequency, s11)
    for lowered in top * 0.8 ** np.arange(4):
        band = frequency <= lowered
        if band.sum() < 10:
            break
        if sketch(frequency[band], s11[band], error).is_lawful(error):
            return float(lowered)
    return top


def thinned(frequency: FloatArray, s11: ComplexArray) -> tuple[FloatArray, ComplexArray]:
    index = np.unique(np.linspace(0, frequency.size - 1, _MOST_POINTS).astype(int))
    return frequency[index], s11[index]


def sketch(
    frequency: FloatArray, s11: ComplexArray, error: float, delay: float | None = None
) -> Sketch:
    """Fit the law roughly. `error` is the size of S11's errors; a `delay` is fitted from there."""
    frequency, s11 = thinned(frequency, s11)
    top = float(frequency[-1])
    at_antenna = s11 * np.exp(4j * np.pi * frequency * (delay or 0))
    resonance = first_resonance(frequency, at_antenna)
    guesses = [(top / resonance) ** 2] if resonance else [0.0, 0.8]
    fits = [_refine(frequency, s11, at_antenna, guess, error, delay) for guess in guesses]
    return min(fits, key=lambda fit: fit[0])[1]


def _refine(
    frequency: FloatArray,
    s11: ComplexArray,
    at_antenna: ComplexArray,
    resonance: float,
    error: float,
    delay: float | None,
) -> tuple[float, Sketch]:
    top = float(frequency[-1])
    low = slice(0, max(1, frequency.size // 3))
    detuning = np.maximum(1 - resonance * (frequency[low] / top) ** 2, 0.05)
    susceptance = np.tan(-np.angle(at_antenna[low]) / 2) / Z0
    enlarged = 1 - TYPICAL_SHARE + TYPICAL_SHARE / detuning
    capacitance = float(np.median(susceptance / (2 * np.pi * frequency[low] * enlarged))) or 1e-18
    # Only the smooth part of the error matters here, and thinning leaves few independent points.
    spread = max(error, 1e-3 * float(np.abs(1 - s11).max()), 1e-12)

    def build(p: FloatArray, misfit: float = 0.0) -> Sketch:
        """Each of `p` is of order one."""
        line = Line()
        if delay is not None:
            line = Line(delay + p[7] / (4 * np.pi * top), TYPICAL_LINE_LOSS * delay * p[8])
        share, tracking = TYPICAL_SHARE + 0.04 * p[1], error * complex(p[5], p[6])
        return Sketch(top, capacitance * p[0], share, p[2], p[3], p[4], tracking, line, misfit)

    def residuals(p: FloatArray) -> FloatArray:
        miss = (build(p).reading(frequency) - s11) / spread
        return np.concatenate([miss.real, miss.imag, p[1:7], 1e-3 * p[7:8], p[8:]])

    start = np.zeros(7 if delay is None else 9)
    start[[0, 2, 3]] = 1, resonance, 0.15 * resonance**1.5 if np.abs(s11[-1]) < 0.9 else 0
    found = least_squares(residuals, start, method="lm", max_nfev=400)
    misfit = float(np.sqrt(np.mean(np.abs(build(found.x).reading(frequency) - s11) ** 2)))
    return found.cost, build(found.x, misfit)
