"""The one way in: recognise a file by its content, and hand it to the reader for its format."""

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.errors import InputError
from shortrad.files import PathLike, read_bytes
from shortrad.formats.citifile import citifile_traces, is_citifile
from shortrad.formats.limits import MOST_BYTES
from shortrad.formats.options import NO_OPTIONS, USUAL_Z0, ReadOptions
from shortrad.formats.parameters import renormalised
from shortrad.formats.table import table_traces
from shortrad.formats.text import decode, naming, read_text, split_lines
from shortrad.formats.tidying import tidy
from shortrad.formats.touchstone import is_touchstone, read_network
from shortrad.formats.trace import LARGEST_LIKELY_REFLECTION, MAGNITUDE_ONLY, Trace, choose
from shortrad.formats.workbook import is_workbook, sheet_lines
from shortrad.sweep import Origin, Sweep

_HIGHEST_LIKELY_FREQUENCY = 2e12


def read_sweep(path: PathLike, *, options: ReadOptions = NO_OPTIONS) -> Sweep:
    """The one-port sweep in a Touchstone, CITIfile, CSV or xlsx file.

    Whatever was assumed, merged or left out is told in the sweep's `notes`. A file that is
    damaged or ambiguous raises InputError, which names the line or the option that settles it.
    """
    content = read_bytes(path, MOST_BYTES)
    # Overflows and the like leave values that are not finite, which `tidy` reports by line.
    with naming(path), np.errstate(all="ignore"):
        trace = choose(_traces(content, options), options)
        frequency, values, notes = tidy(trace.frequency, trace.s11[:, None], trace.lines)
        s11 = values[:, 0]
        # Scalar instruments fill the phase with zeros. No real load varies and yet stays real.
        if trace.origin is None and not s11.imag.any() and np.unique(s11.real).size > 4:
            raise InputError(MAGNITUDE_ONLY)
        notes += _doubts(frequency, s11)
        return Sweep(frequency, s11, trace.z0, trace.origin or Origin(), (*trace.notes, *notes))


def _doubts(frequency: FloatArray, s11: ComplexArray) -> list[str]:
    """Signs that the file, or an option, mislabels its numbers."""
    doubts = []
    if frequency[-1] > _HIGHEST_LIKELY_FREQUENCY:
        doubts.append(f"The frequencies reach {frequency[-1]:.3g} Hz. Check their stated unit.")
    if (typical := np.median(abs(s11))) > LARGEST_LIKELY_REFLECTION:
        doubts.append(
            f"|S11| is typically {typical:.3g}, where a passive load has at most 1. Check that "
            "dB or ohms are not labelled as a plain reflection."
        )
    return doubts


def _traces(content: bytes, options: ReadOptions) -> list[Trace]:
    if is_workbook(content):
        return table_traces(sheet_lines(content), options)
    lines = split_lines(decode(content))
    if is_citifile(lines):
        return citifile_traces(lines, options)
    if is_touchstone(lines):
        return read_network(lines, options).traces()
    return table_traces({"": lines}, options)


def read_two_port(path: PathLike) -> tuple[FloatArray, ComplexArray, float]:
    """From a Touchstone file: frequencies in Hz, S as [point, row, column], and z0 in Ω."""
    text = read_text(path)
    with naming(path), np.errstate(all="ignore"):
        lines = split_lines(text)
        network = read_network(lines, NO_OPTIONS) if is_touchstone(lines) else None
        if network is None or network.s.shape[1] != 2:
            raise InputError("it is not a two-port Touchstone file. Give an .s2p file.")
        s, z0 = network.s, float(network.reference[0, 0].real)
        if (network.reference != z0).any():
            s, z0 = renormalised(s, network.reference, USUAL_Z0), USUAL_Z0
        frequency, values, _ = tidy(network.frequency, s.reshape(-1, 4), network.lines)
        return frequency, values.reshape(-1, 2, 2), z0
