"""Bayesian least squares in which every unknown, error terms included, has a normal prior.

The unknowns come in blocks, each variable standard normal. Where the sweep gives clear evidence
that a block's prior is too narrow, that prior is widened. It is never narrowed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr, solve_triangular

from shortrad.accuracy import ErrorSource
from shortrad.arrays import ComplexArray, FloatArray
from shortrad.fit.law import Term, reading, reading_slopes
from shortrad.fit.samples import Samples
from shortrad.fit.scatter import excess_scatter

# Frequencies, and whether the cap is on.
Effects = Callable[[FloatArray, bool], dict[Term, np.ndarray]]
Centre = Callable[[FloatArray, bool], ComplexArray]

_MOST_ITERATIONS = 12
_MOST_ROUNDS = 30
# A bench that is far off its tolerances may have one strong echo, which a best width understates.
_DISTRUST = 1.6
_SINGLE, _RUNS = (1,), (1, 3, 6, 12)  # bins
# A prior is widened s times only if the log evidence gains the first plus the second·ln s.
_RELUCTANCE, _COST_PER_E_FOLD = 2.5, 0.5


@dataclass(frozen=True, eq=False)
class Block:
    """`effects` gives, for each term that it moves, an array of (variables, frequencies)."""

    source: str
    remedy: str
    effects: Effects
    start: float = 0.0  # of the first variable
    widest: float = 1.0
    # Set for errors of the bench, which exist only inside the sweep.
    bench: ErrorSource | None = None
    # Very smooth errors follow fine detail only by growing huge, so other blocks try first.
    last_resort: bool = False


class Posterior:
    """The most probable values of all variables, and a square root of their covariance."""

    def __init__(self, sweeps: Sequence[Samples], centre: Centre, blocks: Sequence[Block]) -> None:
        self.sweeps, self.centre, self.blocks = sweeps, centre, blocks
        effects = [[b.effects(s.frequency, s.capped) for b in blocks] for s in sweeps]
        sizes = [
            max((len(a) for sweep in effects for a in sweep[index].values()), default=0)
            for index in range(len(blocks))
        ]
        ends = np.cumsum(sizes)
        self.columns = {b: slice(e - n, e) for b, n, e in zip(blocks, sizes, ends, strict=True)}
        self._effects = [
            self._stack(each, sweep.frequency.size)
            for each, sweep in zip(effects, sweeps, strict=True)
        ]
        self._centres = [centre(sweep.frequency, sweep.capped) for sweep in sweeps]
        self.mean, self.widths = np.zeros(ends[-1]), np.ones(ends[-1])
        for block, columns in self.columns.items():
            self.mean[columns][:1] = block.start
            self.widths[columns] = np.clip(abs(block.start) / 2, 1, block.widest)
        # By sweep, and radial or tangential: how far the residuals exceed the measured noise.
        self.excess = np.ones((len(sweeps), 2))
        self.root = np.eye(self.mean.size)  # covariance of mean/widths = root·rootᵀ
        with np.errstate(all="ignore"):  # a trial step may overflow, and is then shortened
            self._solve()

    def width(self, block: Block) -> float:
        return float(self.widths[self.columns[block]].max(initial=1.0))

    def effects(self, frequency: FloatArray, capped: bool, *, bench: bool) -> ComplexArray:
        """(variables, terms, frequencies), with or without the bench's errors."""
        each = [b.effects(frequency, capped) if bench or not b.bench else {} for b in self.blocks]
        return self._stack(each, frequency.size)

    def terms(self, frequency: FloatArray, capped: bool, *, bench: bool) -> ComplexArray:
        terms = self.centre(frequency, capped)
        for block, columns in self.columns.items():
            if block.bench and not bench:
                continue
            for term, effect in block.effects(frequency, capped).items():
                terms[term] += self.mean[columns] @ effect
        return terms

    def slopes(self, index: int) -> ComplexArray:
        """How each variable moves the readings of one sweep: (bins, variables)."""
        slopes = reading_slopes(self.sweeps[index].frequency, self._terms(index, self.mean))
        return np.einsum("ktn,tn->nk", self._effects[index], slopes)

    def _stack(self, effects: list[dict[Term, np.ndarray]], points: int) -> ComplexArray:
        count = max(columns.stop for columns in self.columns.values())
        stacked = np.zeros((count, len(Term), points), dtype=np.complex128)
        for columns, each in zip(self.columns.values(), effects, strict=True):
            for term, effect in each.items():
                stacked[columns, term] = effect
        return stacked

    def _terms(self, index: int, mean: FloatArray) -> ComplexArray:
        return self._centres[index] + np.tensordot(mean, self._effects[index], 1)

    def _normalised(self, index: int, change: ComplexArray) -> list[FloatArray]:
        """A change of the readings, (bins, …), in radial and tangential standard deviations."""
        sweep, (radial, tangential) = self.sweeps[index], self.excess[index]
        turned = change.T * sweep.outward.conj()
        return [
            (turned.real / (radial * sweep.radial_noise)).T,
            (turned.imag / (tangential * sweep.tangential_noise)).T,
        ]

    def _misses(self, mean: FloatArray) -> list[FloatArray]:
        return [
            part
            for index, sweep in enumerate(self.sweeps)
            for part in self._normalised(
                index, sweep.s11 - reading(sweep.frequency, self._terms(index, mean))
            )
        ]

    def _residuals(self, mean: FloatArray) -> FloatArray:
        return np.concatenate([*self._misses(mean), -mean / self.widths])

    def _solve(self) -> None:
        """Start by calling all misfit noise, and trust the sweep only as far as it gets explained.

        The other way round, wide priors would chase rough features that they cannot follow.
        """
        self.excess = self._observed_excess(_SINGLE)
        for _ in range(_MOST_ROUNDS):
            self._descend()
            excess = np.maximum(self._observed_excess(_SINGLE), self.excess / 30)
            settled = np.abs(np.log(excess / self.excess)).max() < 0.3
            if settled and not self._widen_a_prior() and ((excess > 1) == (self.excess > 1)).all():
                break
            self.excess = excess
        for block, columns in self.columns.items():
            if block.bench and self.width(block) > 2:
                self.widths[columns] *= _DISTRUST
        # What is left may be correlated, and then averages down more slowly than noise.
        self.excess = np.maximum(self.excess, self._observed_excess(_RUNS))
        self._descend()

    def _observed_excess(self, runs: tuple[int, ...]) -> FloatArray:
        misses = zip(self._misses(self.mean), self.excess.flat, strict=True)
        return np.reshape([excess_scatter(miss * now, runs) for miss, now in misses], (-1, 2))

    def _descend(self) -> None:
        """Gauss-Newton, by QR: radial weights of exact data can be 1e9 times the others."""
        count = self.mean.size
        for _ in range(_MOST_ITERATIONS):
            parts = [
                p for i in range(len(self.sweeps)) for p in self._normalised(i, self.slopes(i))
            ]
            jacobian = np.vstack([np.vstack(parts) * self.widths, np.eye(count)])
            residuals = self._residuals(self.mean)
            factor = qr(np.column_stack([jacobian, residuals]), mode="r", check_finite=False)[0]
            self.root = solve_triangular(factor[:count, :count], np.eye(count), check_finite=False)
            projected = factor[:count, count]
            gain = self._advance(self.widths * (self.root @ projected), residuals, jacobian)
            if gain < 0.05 or projected @ projected < 0.5:
                return

    def _advance(self, step: FloatArray, residuals: FloatArray, jacobian: FloatArray) -> float:
        """Take as much of `step` as lowers χ², and return by how much."""
        cost = residuals @ residuals
        for fraction in 0.5 ** np.arange(12):
            trial = self.mean + fraction * step
            # Precise data make a narrow, curved valley. Steer back into it before judging.
            expected = residuals - fraction * (jacobian @ (step / self.widths))
            for _ in range(3):
                found = self._residuals(trial)
                if (gain := cost - found @ found) > 0:
                    self.mean = trial
                    return float(gain)
                if not np.isfinite(gain):
                    break
                back = self.root @ ((jacobian @ self.root).T @ (found - expected))
                trial = trial + self.widths * back
        return 0.0

    def _widen_a_prior(self) -> bool:
        offers = [(*self._best_width(b), b) for b in self.blocks if b.widest > 1]
        worthwhile = [offer for offer in offers if offer[0] > 0.5]
        if worthwhile:
            _, width, block = max(worthwhile, key=lambda o: (not o[2].last_resort, o[0]))
            self.widths[self.columns[block]] = width
        return bool(worthwhile)

    def _best_width(self, block: Block) -> tuple[float, float]:
        """The gain in log evidence from the best width of one block, and that width.

        Along a principal axis of the block's posterior, with mean m and variance v, a prior t times
        wider changes twice the log evidence by m²·(t² - 1)/q - ln q, where q = v + t²·(1 - v).
        """
        columns, now = self.columns[block], self.width(block)
        if columns.start == columns.stop:
            return 0.0, now
        axes, deviations, _ = np.linalg.svd(self.root[columns], full_matrices=False)
        mean, variance = axes.T @ self.mean[columns] / now, np.minimum(deviations**2, 1)
        widths = np.append(np.geomspace(1, block.widest, 25), now)
        squared = (widths[:, None] / now) ** 2
        q = variance + squared * (1 - variance)
        evidence = (mean**2 * (squared - 1) / q - np.log(q)).sum(axis=1) / 2
        evidence -= np.where(widths > 1, _RELUCTANCE + _COST_PER_E_FOLD * np.log(widths), 0)
        best = int(evidence.argmax())
        return float(evidence[best] - evidence[-1]), float(widths[best])
