"""Where the uncertainty comes from, and the one change that would help most."""

import math
from collections.abc import Sequence

from shortrad.fit import BudgetRow, FitResult, Point
from shortrad.report.blocks import Bar, Block, Table
from shortrad.report.cells import NOTHING, SHOWN, measured, number_text

_KEYS = ("Rs", "C", "C1", "C2", "Rs0")
_NEGLIGIBLE_SHARE = 1e-4


Budgets = dict[str, tuple[BudgetRow, ...]]


def budgets(fit: FitResult, point: Point) -> Budgets:
    """Of those main quantities that have an interval at this point, Rs first."""
    keys = [key for key in _KEYS if measured(fit, point, key)]
    found = {key: fit.budget(key, point.frequency) for key in keys}
    return {key: rows for key, rows in found.items() if rows}


def _best_change(key: str, rows: Sequence[BudgetRow]) -> str:
    now, then = (
        number_text(math.hypot(*(row.half_width for row in part)), SHOWN[key].unit, 2)
        for part in (rows, rows[1:])
    )
    return (
        f"The one change that would help most: {rows[0].remedy.rstrip('.')}. Without the largest "
        f"source ({rows[0].source}), the interval of {key} would go from ± {now} to ± {then}."
    )


def budget_blocks(found: Budgets, frequency: float) -> list[Block]:
    if not found:
        return []
    by_source = {key: {row.source: row for row in rows} for key, rows in found.items()}
    sources: dict[str, BudgetRow] = {}
    for rows in found.values():
        for row in rows:
            if row.share >= _NEGLIGIBLE_SHARE:
                sources.setdefault(row.source, row)
    first = next(iter(found))

    def half_width(key: str, source: str) -> str:
        row = by_source[key].get(source)
        if not row or row.share < _NEGLIGIBLE_SHARE:
            return NOTHING
        return number_text(row.half_width, SHOWN[key].unit, 2)

    table = Table(
        ["Source", f"Share in {first}", *(f"± {key}" for key in found), "What would shrink it"],
        [
            [
                source,
                Bar(by_source[first][source].share if source in by_source[first] else 0.0),
                *(half_width(key, source) for key in found),
                row.remedy,
            ]
            for source, row in sources.items()
        ],
        f"Half-widths of the 95 % intervals at {number_text(frequency, 'Hz', 6)}. "
        "They add in squares; the shares are of the variance.",
    )
    return [_best_change(first, found[first]), table]
