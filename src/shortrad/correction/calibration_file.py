"""Calibrations on disk: shortrad's own JSON, and the .cal files of NanoVNA-Saver."""

import json
import math
from typing import Literal

from pydantic import field_validator

from shortrad.correction.box import REFERENCE
from shortrad.correction.kit import Impedance, Kit
from shortrad.correction.tabulated import Rows, check_rows
from shortrad.datafile import Table
from shortrad.errors import InputError
from shortrad.files import PathLike, write_atomically
from shortrad.formats import read_text

_FORMAT = 1
_KIND = "shortrad calibration"
_SAVER_COLUMNS = ["hz", "shortr", "shorti", "openr", "openi", "loadr", "loadi"]


class Stored(Table):
    kind: Literal["shortrad calibration"] = "shortrad calibration"
    format: Literal[1] = 1
    simulated: bool = False
    instrument: str = ""
    instrument_correction: str = ""
    impedance: Impedance = REFERENCE
    kit: Kit = Kit()
    readings: Rows  # of the open, the short and the load, at 50 Ω

    @field_validator("readings")
    @classmethod
    def _check_readings(cls, rows: Rows) -> Rows:
        return check_rows(rows, 3)


def write(path: PathLike, stored: Stored) -> None:
    table = {**stored.to_table(), "kit": stored.kit.to_table()}
    write_atomically(path, json.dumps(table) + "\n")


def read(path: PathLike) -> Stored:
    text = read_text(path)
    return _read_own(text, path) if text.lstrip().startswith("{") else _read_saver(text, path)


def _read_own(text: str, path: PathLike) -> Stored:
    try:
        table = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{path} is cut short or damaged. Save the calibration again.") from None
    if table.get("kind") != _KIND:
        raise _not_a_calibration(path)
    if isinstance(table.get("format"), int) and table["format"] > _FORMAT:
        raise InputError(
            f"{path} is from a newer shortrad (format {table['format']}, and this one reads "
            f"{_FORMAT}). Upgrade shortrad."
        )
    return Stored.from_table(table, str(path))


def _read_saver(text: str, path: PathLike) -> Stored:
    """The header may name more columns than the rows have: those belong to a second port."""
    lines = [line.strip() for line in text.split("\n")]
    headers = (line.lstrip("#").lower().split()[:7] == _SAVER_COLUMNS for line in lines)
    first = next((number for number, found in enumerate(headers, 1) if found), None)
    if first is None:
        raise _not_a_calibration(path)
    rows: dict[float, tuple[float, ...]] = {}
    for number, line in enumerate(lines[first:], first + 1):
        if not line or line.startswith(("#", "!")):
            continue
        row = _saver_row(line)
        if row is None:
            raise InputError(
                f"{path}, line {number}: expected a frequency and six numbers, found "
                f"{line[:60]!r}. Save the calibration again."
            )
        if rows.setdefault(row[0], row) != row:
            raise InputError(
                f"{path}, line {number}: {row[0]:.0f} Hz appears twice, with other values. "
                "Save the calibration again."
            )
    if not rows:
        raise InputError(f"{path} has no rows under its header. Save the calibration again.")
    return Stored(readings=tuple(sorted(rows.values())))


def _saver_row(line: str) -> tuple[float, ...] | None:
    try:
        numbers = [float(word) for word in line.split()]
    except ValueError:
        return None
    if len(numbers) not in (7, 9, 11, 13) or numbers[0] < 0 or not all(map(math.isfinite, numbers)):
        return None
    short, open_, load = numbers[1:3], numbers[3:5], numbers[5:7]
    return (numbers[0], *open_, *short, *load)


def _not_a_calibration(path: PathLike) -> InputError:
    return InputError(
        f"{path} is not a calibration. Give one that shortrad saved, or NanoVNA-Saver's .cal file."
    )
