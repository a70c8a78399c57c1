"""A few fields whose sums give the solution at every frequency of the band.

The basis is real, so the small equations keep the symmetry of the large ones: power balances
exactly, and a resistance of microohms stays accurate beside a reactance of kiloohms.
"""

import numpy as np
from scipy.sparse.linalg import SuperLU

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.errors import ShortradError
from shortrad.field.equations import Equations, factorised
from shortrad.field.meshing.segments import blocks

_TOLERANCE = 3e-5  # of the field, in the energy norm; the impedance's error is its square
_NEGLIGIBLE = 1e-9
_TRIED_AT_ONCE = 16
_STATIC_ROUNDS = 50  # serve all but a large antenna with the one real factorisation
_MOST_FIELDS = 800
_PROBES = 6


class Reduced:
    """Grows the basis where the residual is worst, until it is small over the whole band."""

    def __init__(self, equations: Equations, highest_wavenumber: float) -> None:
        self._equations = equations
        even = np.linspace(0, 1, 13 + 3 * int(equations.layout.resonances))
        self.band = highest_wavenumber * np.insert(even, 1, even[1] * np.array([1e-3, 0.03, 0.3]))
        self.fields = np.zeros((0, equations.elements.count))
        self.matrices = np.zeros((len(equations.matrices), 0, 0))
        self.ports = np.zeros((equations.ports.shape[1], 0))
        self._grow()
        self._compress()

    def solve(self, wavenumber: FloatArray) -> ComplexArray:
        """A row of the fields' weights for each wavenumber."""
        return self._solve(*self._equations.factors(wavenumber))

    def combined(self, weights: ComplexArray) -> ComplexArray:
        """The unknowns of the mesh for one row of weights."""
        real, imaginary = np.array([weights.real, weights.imag]) @ self.fields
        return real + 1j * imaginary

    def _solve(self, factors: ComplexArray, port_factors: ComplexArray) -> ComplexArray:
        size = len(self.fields)
        terms = np.concatenate([self.matrices, self.ports[:, :, None] * self.ports[:, None]])
        terms, factors = terms.reshape(len(terms), -1), np.hstack([factors, port_factors])
        weights = np.empty((len(factors), size), dtype=np.complex128)
        for rows in blocks(len(factors), size**2):
            matrix = np.empty((len(weights[rows]), size**2), dtype=np.complex128)
            matrix.real, matrix.imag = np.array([factors[rows].real, factors[rows].imag]) @ terms
            weights[rows] = np.linalg.solve(matrix.reshape(-1, size, size), self.ports[0])
        return weights

    def _grow(self) -> None:
        equations = self._equations
        static = factorised(equations.matrix(0.0, real_part=True), definite=True)
        probes = _probes(static)
        probed_ports = equations.ports.T @ probes
        probed = np.array([matrix @ probes for matrix in equations.matrices.values()])
        factors, port_factors = equations.factors(self.band)
        error = np.full(len(self.band), np.inf)

        # With the dipole wave's own field in the basis, the radiation's error is squared too.
        self._extend(static.solve(equations.ports[:, :2].toarray()).T)
        rounds = 0
        while len(unsettled := np.flatnonzero(error > _TOLERANCE)):
            tried = unsettled[:: -max(1, len(unsettled) // _TRIED_AT_ONCE)]
            weights = self._solve(factors[tried], port_factors[tried])
            amplitudes = weights @ self.ports.T
            drive = -port_factors[tried] * amplitudes
            drive[:, 0] += 1
            parts = factors[tried].T[..., None] * (weights @ (self.fields @ probed))
            miss = np.linalg.norm(drive @ probed_ports - parts.sum(axis=0), axis=1)
            error[tried] = miss / self._yardstick(weights, np.abs(drive * amplitudes)[:, 1:])
            row = error[tried].argmax()
            worst = tried[row]
            if error[worst] <= _TOLERANCE:
                continue
            residual = self._residual(factors[worst], weights[row], drive[row])
            rounds += 1
            if rounds <= _STATIC_ROUNDS:
                self._extend(static.solve(np.column_stack([residual.real, residual.imag])).T)
            elif len(self.fields) > _MOST_FIELDS:
                raise ShortradError(
                    "The field solver did not converge. Lower the highest frequency, or leave out "
                    "the thinnest gap or part."
                )
            else:
                self._extend(self._fields_near(self.band[worst], residual))
                error[worst] = 0  # solved outright: what is left is rounding

    def _yardstick(self, weights: ComplexArray, wave_energies: FloatArray) -> FloatArray:
        """The field's energy norm; less, where so little leaks out that it needs more digits."""
        whole = np.sqrt((weights @ self.matrices[0] * weights.conj()).real.sum(axis=1))
        if not self._equations.waves:
            return whole
        return np.clip(50 * np.sqrt(wave_energies.sum(axis=1)), 1e-3 * whole, whole)

    def _compress(self) -> None:
        """Keep the first two fields, and of the rest only the mixtures that the band uses."""
        weights = self.solve(self.band)
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        used = np.vstack([np.eye(2, len(self.fields)), weights.real, weights.imag])
        _, strength, mixtures = np.linalg.svd(used, full_matrices=False)
        mixtures = mixtures[strength > _NEGLIGIBLE]
        self.fields, self.ports = mixtures @ self.fields, self.ports @ mixtures.T
        self.matrices = mixtures @ self.matrices @ mixtures.T

    def _residual(
        self, factors: ComplexArray, weights: ComplexArray, drive: ComplexArray
    ) -> ComplexArray:
        field = self.combined(weights)
        residual = self._equations.ports @ drive
        for factor, matrix in zip(factors, self._equations.matrices.values(), strict=True):
            residual -= factor * (matrix @ field.real + 1j * (matrix @ field.imag))
        return residual

    def _fields_near(self, wavenumber: float, residual: ComplexArray) -> FloatArray:
        """The exact correction at one wavenumber, and how it changes with the frequency."""
        factors = factorised(self._equations.matrix(wavenumber), definite=False)
        fields = [factors.solve(residual)]
        for _ in range(2):
            fields.append(factors.solve(self._equations.matrices["mass"] @ fields[-1]))
        return np.array([part for field in fields for part in (field.real, field.imag)])

    def _extend(self, new: FloatArray) -> None:
        """Add what is new in these fields, kept orthonormal."""
        weight = self._equations.scale
        norm = new**2 @ weight
        new = new[norm > 0] / np.sqrt(norm[norm > 0, None])
        for least in (1e-13, 0.1):  # the second pass removes the first one's rounding
            new = new - (new * weight) @ self.fields.T @ self.fields
            norm, mixture = np.linalg.eigh((new * weight) @ new.T)
            new = (mixture[:, norm > least] / np.sqrt(norm[norm > least])).T @ new
        if not len(new):
            return
        self.fields = np.vstack([self.fields, new])
        images = np.array([[m @ field for field in new] for m in self._equations.matrices.values()])
        rows = images @ self.fields.T
        columns = rows[:, :, : -len(new)].swapaxes(1, 2)
        matrices = np.hstack([np.concatenate([self.matrices, columns], axis=2), rows])
        self.matrices = (matrices + matrices.swapaxes(1, 2)) / 2
        self.ports = np.hstack([self.ports, self._equations.ports.T @ new.T])


def _probes(static: SuperLU) -> FloatArray:
    """Random fields whose covariance is the static matrix's inverse.

    A residual's product with them has the length of the field's error in the energy norm, to
    within a factor of about two, and costs next to nothing.
    """
    noise = np.random.default_rng(0).standard_normal((static.shape[0], _PROBES))
    noise *= np.sqrt(np.abs(static.U.diagonal()) / _PROBES)[:, None]
    return static.solve((static.L @ noise)[static.perm_r])
