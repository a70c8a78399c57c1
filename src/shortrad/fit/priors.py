"""What is believed of the antenna before the sweep is seen. Each size is one standard deviation."""

from dataclasses import dataclass, replace

import numpy as np

from shortrad.accuracy import ErrorModel, smooth_shapes
from shortrad.antenna import Antenna
from shortrad.arrays import ComplexArray, FloatArray
from shortrad.fit.expectation import Curve, Expectation
from shortrad.fit.inference import Block
from shortrad.fit.law import Z0, Term
from shortrad.fit.losses import loss_blocks
from shortrad.fit.roughness import rough_shapes
from shortrad.fit.survey import Sketch

MODEL, RIPPLE, CAP = "fit model", "ground plane", "cap"
_CAP_REMEDY = "seat the cap well, and have its size in the antenna file"

# How far Rs may stray from the expected curve, relatively.
_RIPPLE_ON_PLANE, _RIPPLE_ON_DISC, _RIPPLE_ON_SQUARE, _RIPPLE_UNKNOWN = 0.001, 0.01, 0.05, 0.15
_RIPPLE_MISDESCRIBED = 0.02
_CAP_WALL_RESISTANCE = 0.02  # Ω at the top frequency, with its joint; it goes as f^2.5


@dataclass(frozen=True)
class Beliefs:
    """The law's centre and its blocks of unknowns, for frequencies up to `top`."""

    top: float
    antenna: Antenna | None
    in_open: Expectation
    sketch: Sketch
    # Where the bench's tolerances are stated, the antenna's description is trusted as well.
    errors: ErrorModel
    under_cap: Expectation | None = None  # None also where only the cap's size is unknown
    capped_sketch: Sketch | None = None

    @property
    def ripple(self) -> float:
        ground = self.antenna and self.antenna.ground
        if self.in_open.capacitance is None or not (ground or self.errors.stated):
            return _RIPPLE_UNKNOWN
        if self._contradicted:
            return _RIPPLE_ON_SQUARE if ground else _RIPPLE_MISDESCRIBED
        if not ground:
            return _RIPPLE_ON_PLANE
        return _RIPPLE_ON_SQUARE if ground.side or not self.errors.stated else _RIPPLE_ON_DISC

    def centre(self, frequency: FloatArray, capped: bool) -> ComplexArray:
        x, expected = frequency / self.top, self._expected(capped)
        terms = np.zeros((len(Term), x.size), dtype=np.complex128)
        terms[Term.CAPACITANCE] = self._sketch(capped).capacitance
        terms[Term.SHARE] = self.in_open.share - self._stray_share() / 2
        terms[Term.DETUNING] = 1 - expected.resonance * x**2 + expected.bend(x)
        terms[Term.LOSS] = expected.metal(x) + expected.dielectric(x)
        return terms

    def blocks(self) -> list[Block]:
        share = np.hypot(0.1 if self.in_open.capacitance is None else 0.02, self._stray_share())
        blocks = [
            self._block(MODEL, Term.SHARE, lambda x: share + 0 * x, widest=0.3 / share),
            *self._reactive_blocks(capped=False),
            *self._radiation_blocks(),
            *loss_blocks(
                self.top,
                self._per_ohm,
                self._expected,
                None if self._contradicted else self.antenna,
                doubt=self._loss_doubt,
                has_cap=bool(self.capped_sketch),
                seen=self.sketch.loss,
            ),
        ]
        if self.capped_sketch:
            # Without the cap's size, the solver cannot say how the cap shifts the loss.
            shift = 0.02 if self.under_cap else 0.1
            walls = _CAP_WALL_RESISTANCE * self._per_ohm
            blocks += [
                self._block(CAP, Term.LOSS, lambda x: walls * x**3.5, True, widest=30),
                *self._reactive_blocks(capped=True),
                self._block(CAP, Term.LOSS_SHIFT, lambda x: shift * np.array([x**0, x**2]), True),
            ]
        return blocks

    @property
    def _contradicted(self) -> bool:
        """C is so far from the geometry's that some part must be missing from it."""
        computed = self.in_open.capacitance
        return bool(computed and abs(self.sketch.capacitance / computed - 1) > 0.25)

    @property
    def _model_remedy(self) -> str:
        if self._reach() < 0.9:
            return "sweep up to the resonance"
        if self.in_open.capacitance is None or self._contradicted:
            return "describe every part in an antenna file"
        return "calibrate better, and find the aperture with a shorting plate"

    @property
    def _per_ohm(self) -> float:
        """What 1 Ω in series adds to Im D at the top frequency."""
        return 2 * np.pi * self.top * abs(self.sketch.capacitance)

    @property
    def _loss_doubt(self) -> float:
        if not self.errors.sources:  # a computed sweep shows its loss plainly
            return 0.03 if self.antenna else 0.15
        return 1.0 if self.errors.stated else 3.0

    def _expected(self, capped: bool) -> Expectation:
        if not capped:
            return self.in_open
        return self.under_cap or replace(self.in_open, capacitance=None, bend=np.zeros_like)

    def _sketch(self, capped: bool) -> Sketch:
        return self.capped_sketch if capped and self.capped_sketch else self.sketch

    def _resonance(self, capped: bool) -> float:
        sketch = self._sketch(capped)
        return sketch.resonance * (self.top / sketch.top) ** 2

    def _stray_share(self) -> float:
        """How much p would fall if all the capacitance beyond the geometry's sat at the feed."""
        if self.in_open.capacitance is None or self.sketch.capacitance <= 0:
            return 0.0
        fraction = 1 - self.in_open.capacitance / self.sketch.capacitance
        return self.in_open.share * max(fraction, -0.3)

    def _block(
        self,
        source: str,
        term: Term,
        curves: Curve,
        only: bool | None = None,
        start: float = 0.0,
        widest: float = 1.0,
    ) -> Block:
        """A block that moves one term by `curves`; `only` confines it to capped or open sweeps."""

        def effects(frequency: FloatArray, capped: bool) -> dict[Term, np.ndarray]:
            applies = only is None or only == capped
            return {term: np.atleast_2d(curves(frequency / self.top))} if applies else {}

        remedy = _CAP_REMEDY if source == CAP else self._model_remedy
        return Block(source, remedy, effects, start, widest)

    def _reactive_blocks(self, capped: bool) -> list[Block]:
        expected, source = self._expected(capped), CAP if capped else MODEL
        known = expected.capacitance is not None
        capacitance = 30 * abs(self._sketch(capped).capacitance) + 1e-13
        resonance = 0.3 * expected.resonance if known else self._plausible_resonance(capped)
        start = (self._resonance(capped) - expected.resonance) / resonance
        powers = (0.002 if known else 0.03) * self._reach(capped) ** np.arange(2, 6)[:, None]
        return [
            self._block(source, Term.CAPACITANCE, lambda x: capacitance + 0 * x, capped),
            self._block(
                source,
                Term.DETUNING,
                lambda x: -resonance * x**2,
                capped,
                start=start if self._reach(capped) > 0.3 else 0.0,
                widest=max(1 / resonance, 3),
            ),
            self._block(
                source,
                Term.DETUNING,
                lambda x: powers * x ** np.arange(4, 12, 2)[:, None],
                capped,
                widest=300 if known else 20,
            ),
        ]

    def _reach(self, capped: bool = False) -> float:
        """(top / resonance)², which says how much higher-order terms can matter."""
        seen = min(self._resonance(capped), 1.3 * self._plausible_resonance(capped))
        return float(np.clip(max(seen, self._expected(capped).resonance), 0, 1.3))

    def _plausible_resonance(self, capped: bool) -> float:
        """A bound on (top / resonance)²: at resonance even a hair-thin rod has ωC·50 Ω > 0.15."""
        if self._resonance(capped) > 0.8:
            return 1.0
        susceptance = 2 * np.pi * self.top * abs(self._sketch(capped).capacitance)
        return min((susceptance * Z0 / 0.15) ** 2, 1.0)

    def _radiation_blocks(self) -> list[Block]:
        shape, known = self.in_open.radiation, self.in_open.capacitance is not None
        at_top = float(shape(np.ones(1))[0])
        seen = self.sketch.radiation * (self.top / self.sketch.top) ** 3
        # Departures from the expected curve are relative, so they need its rough size.
        size = max(seen, at_top if known else 0.1 * self._reach() ** 1.5)
        size = min(size, 3 * at_top) if known else size
        powers = (0.002 if known else 0.1) * size * self._reach() ** np.arange(1, 4)[:, None]

        remedy = "describe the antenna, with its plate, in an antenna file"
        if self.antenna and self.antenna.ground:
            remedy = "use a larger, round plate"

        def ripple(shapes: Curve, depth: float) -> Block:
            def effects(frequency: FloatArray, capped: bool) -> dict[Term, np.ndarray]:
                if capped:
                    return {}
                x = frequency / self.top
                waves = depth * size * shape(x) / at_top * shapes(x)
                # The wave from the rim changes X as much as R.
                return {
                    Term.RADIATION: np.vstack([waves, 0 * waves]),
                    Term.DETUNING: np.vstack([0 * waves, waves]),
                }

            return Block(RIPPLE, remedy, effects, widest=0.6 / depth)

        return [
            self._block(MODEL, Term.RADIATION, lambda x: shape(x) / at_top, False, start=seen),
            self._block(
                MODEL,
                Term.RADIATION,
                lambda x: powers * shape(x) / at_top * x ** np.arange(2, 8, 2)[:, None],
                False,
                widest=100 if known else 5,
            ),
            ripple(lambda x: smooth_shapes(x, 0.2), self.ripple),
            ripple(rough_shapes, self.ripple / 4),
        ]
