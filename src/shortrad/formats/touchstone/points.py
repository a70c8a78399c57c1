"""The rows of a Touchstone file, grouped into one point per frequency."""

import re

import numpy as np

from shortrad.arrays import FloatArray, IntArray
from shortrad.errors import InputError
from shortrad.formats.cells import Cells
from shortrad.formats.limits import MOST_POINTS, check_limit
from shortrad.formats.touchstone.syntax import Parts
from shortrad.formats.trace import MAGNITUDE_ONLY

# A frequency and two pairs: PicoVNA's S11 and S21, or a two-port's noise parameters.
_TWO_PAIRS = 5
_COUNT_COMMENT = re.compile(r"\s*(?:number of )?points\s*[:=]\s*([0-9]{1,9})\s*", re.IGNORECASE)


def read_points(parts: Parts, size: int | None, ends_in_row: bool) -> tuple[FloatArray, IntArray]:
    """An array of one row for each frequency, and the line on which each starts.

    `size` is the count of numbers in a point, where the file declares its ports.
    """
    if len(parts.rows) > MOST_POINTS:
        width = len(parts.rows[0].split())
        check_limit(len(parts.rows) // (1 if width == 3 else 3), MOST_POINTS, "points")
    cells = Cells(parts.rows, parts.lines, keep_empty=False)
    numbers = cells.all_numbers()
    size = size or _size_from_rows(cells)
    rows = _rows_before_noise(cells, numbers) if size == 9 else len(cells)
    if rows < len(cells):
        parts.notes.append(f"Left out the noise parameters, from line {cells.lines[rows]}.")
    firsts = _first_rows(cells, rows, size)
    if ends_in_row:
        cells.check_last_number()
    parts.notes += cells.notes
    _check_count(parts, firsts.size)
    points = numbers[: firsts.size * size].reshape(-1, size)
    if size == _TWO_PAIRS:
        parts.notes.append("Each row has five numbers: read the first pair as S11.")
        points = points[:, :3]
    return points, cells.lines[firsts]


def _size_from_rows(cells: Cells) -> int:
    """A point's first row has a frequency and pairs, an odd count; any further rows have pairs."""
    counts = cells.counts[:2000]
    if np.median(counts) == 2 and 3 not in counts and len(cells) > 1:
        raise InputError(MAGNITUDE_ONLY)
    firsts = np.flatnonzero(counts % 2)
    sums = np.add.reduceat(counts, firsts) if firsts.size else firsts
    is_square = (sums > 1) & (np.sqrt(sums // 2) % 1 == 0)
    possible = sums[is_square | ((sums == _TWO_PAIRS) & (sums == counts[firsts]))].tolist()
    if possible:
        # The first row counts, as a two-port's noise parameters may outnumber its points.
        return 9 if possible[0] == 9 else max(possible[:9], key=lambda n: (possible.count(n), n))
    if counts[0] < 3:
        raise cells.wrong_length(0, 3)
    raise InputError(
        f"line {cells.lines[0]} has {counts[0]} numbers, which fits no number of ports."
        " Export the file again."
    )


def _rows_before_noise(cells: Cells, numbers: FloatArray) -> int:
    """In version 1, noise parameters are rows of five that start again at a lower frequency."""
    others = np.flatnonzero(cells.counts != _TWO_PAIRS)
    rows = int(others[-1]) + 1 if others.size else 0
    if not 0 < rows < len(cells) or cells.starts[rows] < 9:
        return len(cells)
    start = cells.starts[rows]
    is_noise = numbers[0] <= numbers[start - 9] >= numbers[start]
    return rows if is_noise else len(cells)


def _first_rows(cells: Cells, rows: int, size: int) -> IntArray:
    """The row on which each point starts. A point ends where a row ends."""
    counts = cells.counts[:rows]
    if counts[0] >= size or np.median(counts) == size:
        wrong = np.flatnonzero(counts != size)
        if wrong.size:
            raise cells.wrong_length(wrong[0], size)
        return np.arange(rows)
    starts, ends = cells.starts[:rows], cells.starts[:rows] + counts
    firsts = np.flatnonzero(starts % size == 0)
    overruns = np.flatnonzero(starts // size != (ends - 1) // size)
    if overruns.size or ends[-1] % size:
        first = firsts[firsts <= overruns[0]][-1] if overruns.size else firsts[-1]
        raise InputError(
            f"the point that starts on line {cells.lines[first]} is cut short, or too long: it"
            f" needs {size} numbers. Mend or delete it, or export the file again."
        )
    return firsts


def _check_count(parts: Parts, count: int) -> None:
    check_limit(count, MOST_POINTS, "points")
    declared = parts.count("number of frequencies")
    if declared not in (None, count):
        raise InputError(
            f"it declares {declared} frequencies but holds {count}, up to line {parts.lines[-1]}."
            " Export it again, or correct [Number of Frequencies]."
        )
    # A comment binds nobody: people trim a sweep and leave its comments alone.
    for match in filter(None, map(_COUNT_COMMENT.fullmatch, parts.comments[:100])):
        if int(match[1]) > count:
            parts.notes.append(
                f"A comment says {match[1]} points, but the file ends after {count}, on line"
                f" {parts.lines[-1]}. It may be cut short."
            )
