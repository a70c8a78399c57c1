"""Orthonormal real fields on the mesh, and the equations projected on them."""

import numpy as np

from shortrad.arrays import FloatArray
from shortrad.field.equations import Equations

_FIRST_ROOM = 32


class Basis:
    def __init__(self, equations: Equations) -> None:
        self._equations, self._port_rows = equations, equations.ports.T.tocsr()
        self._room = np.empty((_FIRST_ROOM, equations.elements.count))
        self.fields = self._room[:0]
        self.matrices = np.zeros((len(equations.terms.names), 0, 0))
        self.ports = np.zeros((equations.ports.shape[1], 0))

    def extend(self, new: FloatArray) -> FloatArray:
        """Add what is new in these fields. Returns each matrix's product with the added ones."""
        new = self._orthonormal(new)
        if not len(new):
            return np.empty((len(self.matrices), *new.shape))
        before, size = len(self.fields), len(self.fields) + len(new)
        if size > len(self._room):
            self._room = np.empty((2 * size, self._room.shape[1]))
            self._room[:before] = self.fields
        self._room[before:size] = new
        self.fields = self._room[:size]

        images = self._equations.terms.products(new)
        matrices = np.empty((len(images), size, size))
        matrices[:, :before, :before] = self.matrices
        matrices[:, before:] = images @ self.fields.T
        matrices[:, :before, before:] = matrices[:, before:, :before].swapaxes(1, 2)
        self.matrices = (matrices + matrices.swapaxes(1, 2)) / 2
        self.ports = np.hstack([self.ports, self._port_rows @ new.T])
        return images

    def keep(self, mixtures: FloatArray) -> None:
        """Replace the fields by these orthonormal mixtures of them, one to a row."""
        self._room = self.fields = mixtures @ self.fields
        self.matrices = mixtures @ self.matrices @ mixtures.T
        self.ports = self.ports @ mixtures.T

    def _orthonormal(self, new: FloatArray) -> FloatArray:
        weight = self._equations.terms.scale
        norm = new**2 @ weight
        new = new[norm > 0] / np.sqrt(norm[norm > 0, None])
        for least in (1e-13, 0.1):  # the second pass removes the first one's rounding
            new = new - (new * weight) @ self.fields.T @ self.fields
            norm, mixture = np.linalg.eigh((new * weight) @ new.T)
            new = (mixture[:, norm > least] / np.sqrt(norm[norm > least])).T @ new
        return new
