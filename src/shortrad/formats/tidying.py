"""From rows as they were written to finite values at rising frequencies, saying what changed."""

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray, IntArray
from shortrad.errors import InputError

# Rows at one frequency that differ by more are not one measurement with its noise.
_LARGEST_SCATTER = 0.1


def tidy(
    frequency: FloatArray, values: ComplexArray, lines: IntArray
) -> tuple[FloatArray, ComplexArray, list[str]]:
    """`values[row, n]` holds S-parameters. Returns the same, sorted and merged, and notes."""
    notes = []
    impossible = ~(np.isfinite(frequency) & (frequency >= 0))
    if impossible.any():
        raise InputError(
            f"line {lines[impossible][0]} has the frequency {frequency[impossible][0]:g} Hz."
            " Mend or delete that line."
        )
    finite = np.isfinite(values).all(axis=1)
    if not finite.all():
        # Solvers write NaN or infinity for a capacitor at 0 Hz; anywhere else it is damage.
        damaged = ~finite & ((frequency > 0) | ~finite.any())
        if damaged.any():
            raise InputError(
                f"line {lines[damaged][0]} gives no finite reflection. Mend or delete that line."
            )
        notes.append(f"Left out the point at 0 Hz (line {lines[~finite][0]}): it is not finite.")
        frequency, values, lines = frequency[finite], values[finite], lines[finite]

    steps = np.diff(frequency)
    if (steps > 0).all():
        return frequency, values, notes
    order = np.argsort(frequency, kind="stable")
    frequency, values, lines = frequency[order], values[order], lines[order]
    firsts = np.flatnonzero(np.diff(frequency, prepend=-1.0))
    if (np.diff(lines[firsts]) < 0).any():
        notes.append("Sorted the rows by frequency.")
    if firsts.size < frequency.size:
        values, note = _merged(values, lines, firsts)
        notes.append(note)
    return frequency[firsts], values, notes


def _merged(values: ComplexArray, lines: IntArray, firsts: IntArray) -> tuple[ComplexArray, str]:
    """The mean of each run of rows that starts at one of `firsts`."""
    counts = np.diff(firsts, append=len(values))
    first_of = np.repeat(firsts, counts)
    offsets = values - values[first_of]
    scatter = abs(offsets).max(axis=1)
    worst = int(scatter.argmax())
    if scatter[worst] > _LARGEST_SCATTER:
        raise InputError(
            f"lines {lines[first_of[worst]]} and {lines[worst]} give different values for one"
            " frequency. Delete the wrong one, or export the frequencies with more digits."
        )
    repeats = lines[first_of != np.arange(len(values))]
    rows = "1 row that repeats" if repeats.size == 1 else f"{repeats.size} rows that repeat"
    how = f"averaged; they differ by up to {scatter[worst]:.2g}" if scatter[worst] else "identical"
    note = f"Merged {rows} a frequency, from line {repeats.min()} ({how})."
    return values[firsts] + np.add.reduceat(offsets, firsts) / counts[:, None], note
