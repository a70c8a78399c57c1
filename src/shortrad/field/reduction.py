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

_TOLERANCE = 1e-6  # of the field, in the energy norm; the impedance's error is its square
_ACCEPTABLE = 1e-3  # where rounding stops the search early
_STATIC_ROUNDS = 12  # serve a small antenna with the one real factorisation
_MOST_FIELDS = 800
_PROBES = 6


class Reduced:
    """Grows the basis where the residual is worst, until it is small over the whole band."""

    def __init__(self, equations: Equations, highest_wavenumber: float) -> None:
        self._equations = equations
        self._energy = equations.matrix(0.0).real.copy()
        static = factorised(self._energy, definite=True)
        count = len(equations.matrices)
        self.basis = np.zeros((equations.elements.count, 0))
        self.matrices = np.zeros((count, 0, 0))
        self.ports = np.zeros((equations.ports.shape[1], 0))
        self._probes = _probes(static)
        self._probed = np.zeros((count, _PROBES, 0))

        # With the dipole wave's own field in the basis, the radiation's error is squared too.
        self._extend(static.solve(equations.ports[:, :2].toarray()))
        even = np.linspace(0, 1, 13 + 3 * int(equations.layout.resonances))
        self.band = highest_wavenumber * np.insert(even, 1, even[1] * np.array([1e-3, 0.03, 0.3]))
        self._grow(static)

    def solve(self, wavenumber: FloatArray) -> ComplexArray:
        """A row of the basis's weights for each wavenumber."""
        size = self.basis.shape[1]
        terms = np.concatenate([self.matrices, self.ports[:, :, None] * self.ports[:, None]])
        terms = terms.reshape(len(terms), -1)
        weights = np.empty((len(wavenumber), size), dtype=np.complex128)
        for rows in blocks(len(wavenumber), size**2):
            factors = np.hstack(self._equations.factors(wavenumber[rows]))
            matrix = np.empty((len(factors), size**2), dtype=np.complex128)
            matrix.real, matrix.imag = factors.real.copy() @ terms, factors.imag.copy() @ terms
            weights[rows] = np.linalg.solve(matrix.reshape(-1, size, size), self.ports[0])
        return weights

    def _grow(self, static: SuperLU) -> None:
        equations = self._equations
        factors, port_factors = equations.factors(self.band)
        probed_ports = equations.ports.T @ self._probes
        for attempt in range(_MOST_FIELDS):
            weights = self.solve(self.band)
            drive = -port_factors * (weights @ self.ports.T)
            drive[:, 0] += 1
            probed = drive @ probed_ports - np.einsum(
                "ft,tpf->fp", factors, self._probed @ weights.T
            )
            error = np.linalg.norm(probed, axis=1) / np.linalg.norm(weights, axis=1)
            worst = error.argmax()
            if error[worst] < _TOLERANCE:
                return
            field = _real_times(self.basis, weights[worst])
            residual = equations.ports @ drive[worst]
            for factor, matrix in zip(factors[worst], equations.matrices.values(), strict=True):
                residual -= factor * _real_times(matrix, field)
            if attempt < _STATIC_ROUNDS:
                fields = static.solve(np.column_stack([residual.real, residual.imag]))
            else:
                fields = self._fields_near(self.band[worst], residual)
            grown = self._extend(fields)
            if (not grown and attempt >= _STATIC_ROUNDS) or len(weights.T) > _MOST_FIELDS:
                break
        if error[worst] > _ACCEPTABLE:
            raise ShortradError(
                "The field solver did not converge. Lower the highest frequency, or leave out "
                "the thinnest gap or part."
            )

    def _fields_near(self, wavenumber: float, residual: ComplexArray) -> FloatArray:
        """The exact correction at one wavenumber, and how it changes with the frequency."""
        factors = factorised(self._equations.matrix(wavenumber), definite=False)
        fields = [factors.solve(residual)]
        for _ in range(2 + int(self._equations.layout.resonances) // 20):
            field = factors.solve(self._equations.matrices["mass"] @ fields[-1])
            for earlier in fields:
                field -= earlier * (np.vdot(earlier, field) / np.vdot(earlier, earlier))
            fields.append(field / np.linalg.norm(field))
        return np.column_stack([part for field in fields for part in (field.real, field.imag)])

    def _extend(self, fields: FloatArray) -> bool:
        """Add what is new in these fields, orthonormal in energy. False if nothing is."""
        before = self.basis.shape[1]
        energy = np.einsum("nc,nc->c", fields, self._energy @ fields)
        fields = fields[:, energy > 0] / np.sqrt(energy[energy > 0])
        for least in (1e-12, 0.1):  # the second pass removes the first one's rounding
            fields = fields - self.basis @ (self.basis.T @ (self._energy @ fields))
            energy, mixture = np.linalg.eigh(fields.T @ (self._energy @ fields))
            fields = fields @ (mixture[:, energy > least] / np.sqrt(energy[energy > least]))
        self.basis = np.hstack([self.basis, fields])
        images = np.array([matrix @ fields for matrix in self._equations.matrices.values()])
        columns = self.basis.T @ images
        rows = columns[:, :before].swapaxes(1, 2)
        self.matrices = np.concatenate([np.hstack([self.matrices, rows]), columns], axis=2)
        self.matrices = (self.matrices + self.matrices.swapaxes(1, 2)) / 2
        self.ports = np.hstack([self.ports, self._equations.ports.T @ fields])
        self._probed = np.concatenate([self._probed, self._probes.T @ images], axis=2)
        return fields.shape[1] > 0


def _probes(static: SuperLU) -> FloatArray:
    """Random fields whose covariance is the static matrix's inverse.

    A residual's product with them has the length of the field's error in the energy norm, to
    within a factor of about two, and costs next to nothing.
    """
    noise = np.random.default_rng(0).standard_normal((static.shape[0], _PROBES))
    noise *= np.sqrt(np.abs(static.U.diagonal()) / _PROBES)[:, None]
    return static.solve((static.L @ noise)[static.perm_r])


def _real_times(matrix: FloatArray, vector: ComplexArray) -> ComplexArray:
    """Spares the complex copy of the matrix that `matrix @ vector` would make."""
    return matrix @ vector.real.copy() + 1j * (matrix @ vector.imag.copy())
