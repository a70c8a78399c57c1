"""The fitted law as uncertain values, and the sources of their uncertainty."""

from collections import defaultdict

import numpy as np

from shortrad.arrays import FloatArray
from shortrad.constants import COVERAGE_FACTOR
from shortrad.fit.inference import Posterior
from shortrad.fit.law import ANTENNA_TERMS, Term, admittance
from shortrad.fit.losses import CAP_WANTED
from shortrad.fit.priors import MODEL
from shortrad.fit.uncertain import Uncertain, derive
from shortrad.fit.values import BudgetRow

# Variables that the sweep says nothing about. Their loadings follow those of the fit's own.
_LAW_IN_C, _LAW_IN_RS, HEIGHT, DIAMETER, COMPUTED_CURRENT, ASSUMED_RS0 = range(-6, 0)
_OUTSIDE = (
    (MODEL, ""),  # its blocks have the remedy
    (MODEL, ""),
    ("dimensions", "measure the rod more exactly, and state its 'tolerance'"),
    ("dimensions", "measure the rod more exactly, and state its 'tolerance'"),
    ("computed current", "use a larger, round plate, and have its size in the antenna file"),
    ("assumed Rs0", "give the rod's height and diameter, on a plate over half a wavelength wide"),
)
_NOISE = ("noise", "average more sweeps, or narrow the IF bandwidth")
_NEGLIGIBLE_SHARE = 1e-4


class FittedLaw:
    def __init__(self, posterior: Posterior) -> None:
        self.posterior = posterior

    def terms(self, frequency: FloatArray, capped: bool = False) -> list[Uncertain]:
        """The antenna's terms, in the order that `law.admittance` takes them."""
        posterior = self.posterior
        effects = posterior.effects(frequency, capped, bench=False)[:, :ANTENNA_TERMS].real
        values = posterior.centre(frequency, capped)[:ANTENNA_TERMS].real
        values = values + np.tensordot(posterior.mean, effects, 1)
        moving = np.flatnonzero(effects.any(axis=(1, 2)))
        spread = posterior.widths[moving, None] * posterior.root[moving]
        loadings = np.tensordot(
            effects[moving], np.pad(spread, ((0, 0), (0, len(_OUTSIDE)))), (0, 0)
        )
        # However well a sweep is followed, its split into terms is claimed no better than this.
        loadings[Term.CAPACITANCE, :, _LAW_IN_C] = 1e-4 * values[Term.CAPACITANCE]
        loadings[Term.RADIATION, :, _LAW_IN_RS] = 4e-4 * values[Term.RADIATION]
        return [Uncertain(*pair) for pair in zip(values, loadings, strict=True)]

    def independent(self, value: FloatArray, deviations: dict[int, FloatArray]) -> Uncertain:
        """A value whose errors come from the variables outside the fit."""
        loadings = np.zeros((value.size, self.posterior.mean.size + len(_OUTSIDE)))
        for variable, deviation in deviations.items():
            loadings[:, variable] = deviation
        return Uncertain(value, loadings)

    def resonance(self, low: float, high: float) -> tuple[Uncertain, Uncertain] | None:
        """The first frequency at which the susceptance falls through zero, and R there."""
        for _ in range(3):
            grid = np.linspace(low, high, 100)
            terms = self.posterior.terms(grid, False, bench=False)[:ANTENNA_TERMS].real
            values = admittance(grid, *terms)
            falling = np.flatnonzero((values.imag[:-1] > 0) & (values.imag[1:] <= 0))
            if not falling.size:
                return None
            low, high = grid[falling[0] : falling[0] + 2]
        slope = np.diff(values)[falling[0]] / (high - low)
        at = np.array([low - values.imag[falling[0]] / slope.imag])
        uncertain = self.terms(at)
        susceptance = derive(lambda *terms: admittance(at, *terms).imag, *uncertain)
        conductance = derive(lambda *terms: admittance(at, *terms).real, *uncertain)
        shift = -susceptance.loadings / slope.imag
        conductance = Uncertain(conductance.value, conductance.loadings + slope.real * shift)
        return Uncertain(at, shift), derive(np.reciprocal, conductance)

    def causes(self, quantity: Uncertain) -> FloatArray:
        """How far each variable's true value misleads the first value of `quantity`.

        With unit priors the estimate's error is covariance·(noise term - true variables).
        """
        return self.posterior.root @ quantity.loadings[0, : -len(_OUTSIDE)]

    def budget(self, quantity: Uncertain, *, radiative: bool) -> tuple[BudgetRow, ...]:
        """A cap would cancel the common errors of a `radiative` quantity."""
        cap_helps = radiative and len(self.posterior.sweeps) == 1
        total = float(quantity.deviation[0] ** 2)
        if not total > 0:
            return ()
        variances: dict[str, float] = defaultdict(float)
        remedies = dict([*_OUTSIDE, _NOISE])
        causes = self.causes(quantity)
        for block, columns in self.posterior.columns.items():
            variances[block.source] += float(causes[columns] @ causes[columns])
            cancelled = cap_helps and block.source in ("calibration", "kit", "drift")
            remedy = f"{CAP_WANTED}, or {block.remedy}" if cancelled else block.remedy
            remedies[block.source] = remedy
        for (source, _), loading in zip(_OUTSIDE, quantity.loadings[0, _LAW_IN_C:], strict=True):
            variances[source] += float(loading**2)
        variances[_NOISE[0]] += max(total - sum(variances.values()), 0)
        return tuple(
            BudgetRow(source, COVERAGE_FACTOR * variance**0.5, variance / total, remedies[source])
            for source, variance in sorted(variances.items(), key=lambda item: -item[1])
            if variance > _NEGLIGIBLE_SHARE * total
        )

    def covariance(self, mine: Uncertain, other: "FittedLaw", theirs: Uncertain) -> float:
        """Between the results of two fits, from the errors of the calibration that they share."""

        def shared(law: FittedLaw, quantity: Uncertain) -> dict[int, FloatArray]:
            causes = law.causes(quantity)
            return {
                id(block.bench): causes[columns]
                for block, columns in law.posterior.columns.items()
                if block.bench and block.bench.shared
            }

        first, second = shared(self, mine), shared(other, theirs)
        return float(sum(first[source] @ second[source] for source in first.keys() & second))
