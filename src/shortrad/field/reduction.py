"""A few fields whose sums give the solution at every frequency of the band.

The basis is real, so the small equations keep the symmetry of the large ones: power balances
exactly, and a resistance of microohms stays accurate beside a reactance of kiloohms.
"""

import numpy as np
from scipy.sparse.linalg import SuperLU

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.errors import ShortradError
from shortrad.field.basis import Basis
from shortrad.field.equations import Equations, factorised
from shortrad.field.meshing.segments import blocks

_NEGLIGIBLE = 3e-5  # of the tolerance
_TRIED_AT_ONCE = 16
_STATIC_ROUNDS = 50  # serve all but a large antenna with the one real factorisation
_MOST_FIELDS = 800
_PROBES = 6
_WORTH_ADDING = 0.15  # of the strongest mixture of residuals


class Reduced:
    """Grows the basis where the residual is worst, until it is small over the whole band."""

    def __init__(self, equations: Equations, highest_wavenumber: float, tolerance: float) -> None:
        self._equations, self._tolerance = equations, tolerance
        even = np.linspace(0, 1, 13 + 3 * int(equations.layout.resonances))
        self.band = highest_wavenumber * np.insert(even, 1, even[1] * np.array([1e-3, 0.03, 0.3]))
        self.basis = Basis(equations)
        factors = equations.factors(self.band)
        self._grow(*factors)
        self._compress(self.solve(*factors))

    def combined(self, weights: ComplexArray) -> ComplexArray:
        """The unknowns of the mesh for one row of weights."""
        real, imaginary = np.array([weights.real, weights.imag]) @ self.basis.fields
        return real + 1j * imaginary

    def solve(self, factors: ComplexArray, port_factors: ComplexArray) -> ComplexArray:
        """A row of the fields' weights for each row of the equations' factors."""
        ports, size = self.basis.ports, len(self.basis.fields)
        terms = np.concatenate(
            [self.basis.matrices, ports[:, :, None] * ports[:, None]], dtype=np.complex128
        ).reshape(-1, size**2)
        factors = np.hstack([factors, port_factors])
        weights = np.empty((len(factors), size), dtype=np.complex128)
        for rows in blocks(len(factors), size**2):
            weights[rows] = np.linalg.solve(
                (factors[rows] @ terms).reshape(-1, size, size), ports[0]
            )
        return weights

    def _grow(self, factors: ComplexArray, port_factors: ComplexArray) -> None:
        equations, basis = self._equations, self.basis
        static = factorised(equations.matrix(0.0, real_part=True), definite=True)
        probes = _probes(static)
        probed_ports = equations.ports.T @ probes
        error = np.full(len(self.band), np.inf)

        # With the dipole wave's own field in the basis, the radiation's error is squared too.
        probed = basis.extend(static.solve(equations.ports[:, :2].toarray()).T) @ probes
        rounds = 0
        while len(unsettled := np.flatnonzero(error > self._tolerance)):
            tried = unsettled[:: -max(1, len(unsettled) // _TRIED_AT_ONCE)]
            weights = self.solve(factors[tried], port_factors[tried])
            amplitudes = weights @ basis.ports.T
            drive = -port_factors[tried] * amplitudes
            drive[:, 0] += 1
            terms = factors[tried].T[..., None] * weights
            yardstick = self._yardstick(weights, np.abs(drive * amplitudes)[:, 1:])[:, None]
            miss = (drive @ probed_ports - (terms @ probed).sum(axis=0)) / yardstick
            error[tried] = np.linalg.norm(miss, axis=1)
            row = error[tried].argmax()
            worst = tried[row]
            if error[worst] <= self._tolerance:
                continue
            rounds += 1
            if rounds <= _STATIC_ROUNDS:
                mixtures = _strongest(miss) / yardstick.T
                residuals = self._residuals(mixtures, drive, terms)
                new = static.solve(residuals.T).T
            elif len(basis.fields) > _MOST_FIELDS:
                raise ShortradError(
                    "The field solver did not converge. Lower the highest frequency, or leave out "
                    "the thinnest gap or part."
                )
            else:
                mixtures = np.outer([1, -1j], tried == worst)
                real, imaginary = self._residuals(mixtures, drive, terms)
                new = self._fields_near(self.band[worst], real + 1j * imaginary)
                error[worst] = 0  # solved outright: what is left is rounding
            probed = np.hstack([probed, basis.extend(new) @ probes])

    def _yardstick(self, weights: ComplexArray, wave_energies: FloatArray) -> FloatArray:
        """The field's energy norm; less, where so little leaks out that it needs more digits."""
        whole = np.sqrt((weights @ self.basis.matrices[0] * weights.conj()).real.sum(axis=1))
        if not self._equations.waves:
            return whole
        return np.clip(50 * np.sqrt(wave_energies.sum(axis=1)), 1e-3 * whole, whole)

    def _compress(self, weights: ComplexArray) -> None:
        """Keep the first two fields, and of the rest only the mixtures that the band uses."""
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        used = np.vstack([np.eye(2, len(self.basis.fields)), weights.real, weights.imag])
        _, strength, mixtures = np.linalg.svd(used, full_matrices=False)
        self.basis.keep(mixtures[strength > _NEGLIGIBLE * self._tolerance])

    def _residuals(
        self, mixtures: ComplexArray, drive: ComplexArray, terms: ComplexArray
    ) -> FloatArray:
        """The real part of each mixture of residuals: what the ports drive, less the terms."""
        driven = (self._equations.ports @ (mixtures @ drive).real.T).T
        sums = (mixtures @ terms).real @ self.basis.fields
        return driven - self._equations.terms.sum_of_products(sums)

    def _fields_near(self, wavenumber: float, residual: ComplexArray) -> FloatArray:
        """The exact correction at one wavenumber, and how it changes with the frequency."""
        factors = factorised(self._equations.matrix(wavenumber), definite=False)
        fields = [factors.solve(residual)]
        for _ in range(2):
            _, (real, imaginary), *_ = self._equations.terms.products(_parted(fields[-1:]))
            fields.append(factors.solve(real + 1j * imaginary))
        return _parted(fields)


def _parted(fields: list[ComplexArray]) -> FloatArray:
    return np.array([part for field in fields for part in (field.real, field.imag)])


def _strongest(miss: ComplexArray) -> ComplexArray:
    """Rows of factors. The real parts of those mixtures of the residuals hold most of them all."""
    mixtures, strength, _ = np.linalg.svd(np.vstack([miss.real, miss.imag]), full_matrices=False)
    real, imaginary = np.split(mixtures[:, strength >= _WORTH_ADDING * strength[0]], 2)
    return (real - 1j * imaginary).T


def _probes(static: SuperLU) -> FloatArray:
    """Random fields whose covariance is the static matrix's inverse.

    A residual's product with them has the length of the field's error in the energy norm, to
    within a factor of about two, and costs next to nothing.
    """
    noise = np.random.default_rng(0).standard_normal((static.shape[0], _PROBES))
    noise *= np.sqrt(np.abs(static.U.diagonal()) / _PROBES)[:, None]
    return static.solve((static.L @ noise)[static.perm_r])
