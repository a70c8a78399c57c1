"""Algebra on first-order errors ΔΓ = δ + τ·Γ + μ·Γ², in arrays of (variables, 3, points)."""

from collections.abc import Callable, Sequence

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.correction.box import Box

Terms = Callable[[FloatArray], ComplexArray]

# Three values of Γ fix a quadratic.
PROBES = np.array([[-1], [0], [1]], dtype=np.complex128)
# Combinations of variables weaker than this, beside a source's strongest, are dropped.
_NEGLIGIBLE = 3e-3


def error_at(terms: ComplexArray, reflection: ComplexArray | complex) -> ComplexArray:
    """Each variable's ΔΓ for a load of this reflection: (variables, points)."""
    return terms[:, 0] + (terms[:, 1] + terms[:, 2] * reflection) * reflection


def from_probes(errors: ComplexArray) -> ComplexArray:
    """The terms that give `errors` at the three `PROBES`."""
    short, load, open_ = errors[:, 0], errors[:, 1], errors[:, 2]
    return np.stack([load, (open_ - short) / 2, (open_ + short) / 2 - load], axis=1)


def through(terms: ComplexArray, fixture: Box) -> ComplexArray:
    """Errors in front of `fixture`, as they appear behind it once it is removed."""
    errors = [error_at(terms, fixture.embed(probe)) / fixture.slope(probe) for probe in PROBES]
    return from_probes(np.stack(errors, axis=1))


def from_standard(errors: ComplexArray, defined: ComplexArray, index: int) -> ComplexArray:
    """What a calibration leaves when standard `index` presented `defined[index] + errors`.

    The calibration forces each standard to read as defined, so ΔΓ is -errors at that standard
    and zero at the other two: a Lagrange polynomial.
    """
    own, (first, second) = defined[index], np.delete(defined, index, axis=0)
    polynomial = np.array([first * second, -first - second, np.ones_like(own)])
    return -errors[:, None] * (polynomial / ((own - first) * (own - second)))


def joined(parts: Sequence[Terms]) -> Terms:
    """The variables of all `parts` as one source."""

    def terms(frequency: FloatArray) -> ComplexArray:
        nothing = np.zeros((0, 3, frequency.size), dtype=np.complex128)
        return np.concatenate([nothing, *(part(frequency) for part in parts)])

    return terms


def compressed(terms: Terms, knots: FloatArray) -> Terms | None:
    """The same covariance from the fewest variables, or None if it is zero at the `knots`."""
    values = terms(knots).reshape(-1, 3 * knots.size)
    if not values.size or abs(values).max() < 1e-12:
        return None
    variances, combinations = np.linalg.eigh((values @ values.conj().T).real)
    kept = combinations[:, variances > _NEGLIGIBLE**2 * variances[-1]].T[::-1]
    return lambda frequency: np.tensordot(kept, terms(frequency), 1)
