"""Touchstone and CSV files, written whole or not at all, with every digit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from shortrad.files import PathLike, write_atomically
from shortrad.formats.origin import ORIGIN_COMMENT, origin_comments
from shortrad.sweep import Sweep

if TYPE_CHECKING:
    import pandas as pd

# Readers, this one and scikit-rf among them, take comments that start like this for data.
_SOLVER_COMMENT = re.compile(r"[\s!]*(port|gamma)", re.IGNORECASE)
_FORMULA_STARTS = ("=", "+", "-", "@")


def write_touchstone(path: PathLike, sweep: Sweep, comments: Iterable[str] = ()) -> None:
    """Write a Touchstone 1 file, "# Hz S RI R z0", that reads back to exactly `sweep`."""
    text = comments if isinstance(comments, str) else "\n".join(comments)
    remarks = [*map(_inert, text.splitlines()), *map(_printable, origin_comments(sweep.origin))]
    lines = [f"! {remark}".rstrip() for remark in remarks]
    lines.append(f"# Hz S RI R {_exact(sweep.z0)}")
    rows = zip(sweep.frequency.tolist(), sweep.s11.tolist(), strict=True)
    lines += [f"{_exact(frequency)} {s11.real!r} {s11.imag!r}" for frequency, s11 in rows]
    write_atomically(path, "\n".join(lines) + "\n")


def _exact(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _inert(comment: str) -> str:
    comment = _printable(comment)
    has_meaning = _SOLVER_COMMENT.match(comment) or ORIGIN_COMMENT.match(comment)
    return f'"{comment}"' if has_meaning else comment


def write_csv(path: PathLike, frame: pd.DataFrame) -> None:
    """Write a table, without its index, so that a spreadsheet runs none of its text as a formula.

    A byte-order mark is added where the text is not ASCII: Excel needs it to recognise UTF-8.
    """
    safe = frame.astype(object).map(_as_text).rename(columns=_as_text)
    # CR LF, as RFC 4180 has it; a cell that holds either character is then quoted.
    text = safe.to_csv(index=False, lineterminator="\r\n")
    write_atomically(path, text if text.isascii() else f"\ufeff{text}")


def _as_text(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell
