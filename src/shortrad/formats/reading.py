"""The one way in."""

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.errors import InputError
from shortrad.files import PathLike
from shortrad.formats.options import NO_OPTIONS, ReadOptions
from shortrad.formats.origin import origin_in
from shortrad.formats.text import read_text
from shortrad.sweep import Origin, Sweep


def _read(path: PathLike) -> tuple[FloatArray, ComplexArray, float, Origin]:
    lines = read_text(path).split("\n")
    origin = origin_in(line[1:].strip() for line in lines if line.startswith("!")) or Origin()
    try:
        words = next(line for line in lines if line.startswith("#"))[1:].lower().split()
        table = np.loadtxt(lines, comments=["!", "#"], ndmin=2)
        scale = {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}[words[0]]
        first, second = table[:, 1::2], table[:, 2::2]
        size = 10 ** (first / 20) if words[2] == "db" else first
        s = first + 1j * second if words[2] == "ri" else size * np.exp(1j * np.radians(second))
        return table[:, 0] * scale, s, float(words[4]), origin
    except (ValueError, LookupError, StopIteration):
        raise InputError(f"{path} is not a Touchstone file. Export it again.") from None


def read_sweep(path: PathLike, *, options: ReadOptions = NO_OPTIONS) -> Sweep:
    """The one-port sweep in a file."""
    frequency, s, z0, origin = _read(path)
    return Sweep(frequency, s[:, 0], z0, origin)


def read_two_port(path: PathLike) -> tuple[FloatArray, ComplexArray, float]:
    """Frequencies in Hz, S of shape (points, 2, 2), and the reference impedance in Ω."""
    frequency, s, z0, _ = _read(path)
    return frequency, s.reshape(-1, 2, 2).transpose(0, 2, 1), z0
