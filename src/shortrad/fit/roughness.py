"""A random curve with detail at every scale, for echoes whose delay nobody knows."""

import numpy as np

from shortrad.arrays import FloatArray

_MODES = np.arange(32)[:, None]
_WEIGHTS = 1 / (1 + _MODES / 4)


def rough_shapes(x: FloatArray) -> FloatArray:
    """Rows whose sum, with standard normal weights, has about unit variance on [0, 1].

    They reach 14 periods across that range. The margins free the slope at both ends.
    """
    waves = np.cos(np.pi * _MODES * (0.05 + 0.9 * x))
    return np.sqrt(2) * _WEIGHTS / np.linalg.norm(_WEIGHTS) * waves
