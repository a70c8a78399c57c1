"""Pairing a table's columns into reflections."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.errors import InputError
from shortrad.formats.options import ReadOptions, settle_z0
from shortrad.formats.parameters import reflection, to_complex
from shortrad.formats.table.blocks import find_blocks
from shortrad.formats.table.columns import UNIT_FLAG, Column, Table
from shortrad.formats.table.headings import Heading
from shortrad.formats.trace import (
    LARGEST_LIKELY_REFLECTION,
    MAGNITUDE_ONLY,
    Trace,
    at_one_impedance,
)

_SIZES = ("db", "loss", "linear", "magnitude", "whole")
_ANGLES = ("deg", "rad", "phase")
# In order of preference, where a table gives one trace in several ways: beside R and X, a bare
# "Phase" may be that of Z or that of S11.
_PAIRS = [
    *((kind, "re", "im") for kind in "szy"),
    *((kind, size, angle) for kind in "szy" for size in _SIZES for angle in _ANGLES),
]
_COLUMNS_FLAG = "--columns f,re,im or f,db,deg or f,mag,deg or f,r,x"


@dataclass
class _Group:
    """The columns that describe one trace."""

    sheet: str
    label: str
    ports: tuple[int, int]
    columns: dict[tuple[str, str], Column] = field(default_factory=dict)  # by kind and part
    frequencies: dict[Column, Column] = field(default_factory=dict)  # of each of those

    def pairs(self) -> list[tuple[str, Column, Column]]:
        found = [
            (kind, self.columns[kind, first], self.columns[kind, second])
            for kind, first, second in _PAIRS
            if (kind, first) in self.columns and (kind, second) in self.columns
        ]
        wholes = [(kind, self.columns.get((kind, "whole"))) for kind in "szy"]
        return [(kind, c, c) for kind, c in wholes if c and c.holds_complex()] + found


def table_traces(sheets: Mapping[str, Sequence[str]], options: ReadOptions) -> list[Trace]:
    """Every reflection in the tables of `sheets`, each a name and lines of text."""
    blocks = [(name, block) for name, lines in sheets.items() for block in find_blocks(lines)]
    if not blocks:
        raise InputError(
            "it holds no table of numbers. Give a Touchstone, CITIfile, CSV or xlsx file"
            " of S11 against frequency."
        )
    is_alone = len(blocks) == 1
    tables = [Table(block, name if len(sheets) > 1 else "", options) for name, block in blocks]
    groups = _groups([table for table in tables if is_alone or not table.block.is_title])
    usable = [group for group in groups if group.ports[0] == group.ports[1] and group.pairs()]
    if not usable:
        raise _nothing_usable(max(tables, key=lambda table: len(table.cells)), groups)
    used = {column.table for group in usable for column in group.columns.values()}
    left_out = []
    for table in tables:
        if table in used:
            table.check_rows()
        else:
            where = f" of sheet '{table.sheet}'" if table.sheet else ""
            first, last = table.cells.lines[[0, -1]]
            lines = f"lines {first} to {last}" if last > first else f"line {first}"
            left_out.append(f"Left out {lines}{where}: no reflection is named there.")
    return [_trace(group, options, left_out[:3]) for group in usable]


def _groups(tables: list[Table]) -> list[_Group]:
    groups: list[_Group] = []
    latest: dict[tuple[str, str, tuple[int, int]], _Group] = {}
    for table in tables:
        columns = [Column(table, n, heading) for n, heading in enumerate(table.headings)]
        frequency = next((c for c in columns if c.heading.part == "frequency"), None)
        previous: tuple[_Group, str] | None = None
        for column in columns:
            heading = column.heading
            if heading.part == "frequency":
                frequency = column
            if frequency is None or heading.part in ("", "frequency"):
                continue
            if previous and _continues(heading, *previous):
                group, kind = previous[0], heading.kind or previous[1]
            else:
                key = (table.sheet, heading.label, heading.ports or (1, 1))
                kind = heading.kind or "s"
                # CST writes a trace's two parts as two tables, so a group outlives its table.
                if key not in latest or (kind, heading.part) in latest[key].columns:
                    latest[key] = _Group(*key)
                    groups.append(latest[key])
                group = latest[key]
            group.columns[kind, heading.part] = column
            group.frequencies[column] = frequency
            previous = group, kind
    return groups


def _continues(heading: Heading, group: _Group, kind: str) -> bool:
    """Whether a column such as "Phase" belongs to the one before it, such as "S22 (dB)"."""
    if heading.kind == "reference":
        return True
    says_whose = heading.ports or heading.label not in ("", group.label)
    return (
        not says_whose
        and (heading.kind or kind, heading.part) not in group.columns
        and (heading.part in ("im", *_ANGLES))
    )


def _nothing_usable(table: Table, groups: list[_Group]) -> InputError:
    reflections = [group for group in groups if group.ports[0] == group.ports[1]]
    if groups and not reflections:
        return InputError("it holds a transmission, such as S21, but no reflection. Export S11.")
    width = sum(map(bool, table.cells.row(0)))
    if table.options.columns is not None and width > 2:
        return InputError(
            f"--columns names more columns than the table's {width}. Name only those."
        )
    parts = {part for group in reflections for _, part in group.columns}
    names = [name for name in table.names if name]
    understood = [heading for heading in table.headings if heading.part]
    others = [name for name in names if re.search(r"(?i)swr|^pnt$", name)]
    width -= width == 3 and _is_padded(table)
    if width <= 2 or (len(understood) + len(others) >= width and parts != {"whole"}):
        if parts <= set(_SIZES):
            return InputError(MAGNITUDE_ONLY)
        if len(parts) == 1:
            return InputError("it holds only one part of a complex number. Export both parts.")
    cause = "its columns are unnamed, or none is named as the frequency"
    if names:
        cause = f"its headings ({', '.join(names):.80}) do not name a pair such as R and X"
    if _states_unit(table):
        return InputError(f"{cause}. Say what they hold with {_COLUMNS_FLAG}.")
    return InputError(
        f"{cause}. Nor is there a frequency unit. Give {_COLUMNS_FLAG}, and {UNIT_FLAG}."
    )


def _is_padded(table: Table) -> bool:
    """Analysers fill up a trace that has one value a point with a column of zeros."""
    try:
        return len(table.cells) > 1 and not Column(table, 2, Heading()).values.any()
    except InputError:
        return False


def _states_unit(table: Table) -> bool:
    if any(heading.unit for heading in table.headings):
        return True
    index = next((n for n, h in enumerate(table.headings) if h.part == "frequency"), 0)
    try:
        return Column(table, index, Heading("frequency")).hertz is not None
    except InputError:
        return False


def _trace(group: _Group, options: ReadOptions, left_out: list[str]) -> Trace:
    notes: list[str] = []
    kind, first, second = min(group.pairs(), key=lambda pair: _is_vague(pair[2]))
    table = first.table
    frequency = _frequency(group, first, second)
    values = first.complex_values() if first is second else _values(kind, first, second, notes)
    z0 = settle_z0(table.stated_z0, options, notes)
    if first.heading.normalised and kind != "s":
        values = values * (z0 if kind == "z" else 1 / z0)
    if kind == "s" and options.columns is None and _is_too_large(values, first.heading):
        raise InputError(
            f"'{first.name:.40}' and '{second.name:.40}' are too large for a reflection."
            " Say what they hold, such as --columns f,r,x or f,z,deg."
        )
    s11 = reflection(values, kind, z0)
    real, imaginary = (group.columns.get(("reference", part)) for part in ("re", "im"))
    real = real or group.columns.get(("reference", "whole"))
    if kind == "s" and real and real.table is table:
        reactance = imaginary.values if imaginary else np.zeros_like(real.values)
        s11, z0 = at_one_impedance(s11, to_complex(real.values, reactance, "ri"))
    port = group.ports[0]
    name = f"{group.sheet} {group.label}".strip()
    if first.heading.ports or not name:
        name = f"{name} {kind.upper()}{port}{port}".strip()
    return Trace(
        name=name,
        port=port,
        frequency=frequency,
        s11=s11,
        z0=z0,
        lines=table.cells.lines,
        notes=tuple(dict.fromkeys([*notes, *table.notes, *table.cells.notes, *left_out])),
    )


def _is_too_large(values: ComplexArray, heading: Heading) -> bool:
    if heading.part in ("magnitude", "whole"):  # may be a return loss in dB
        return bool(abs(values).max() > 1.5)
    return bool(np.median(abs(values)) > LARGEST_LIKELY_REFLECTION)


def _frequency(group: _Group, first: Column, second: Column) -> FloatArray:
    frequency, other = group.frequencies[first].hertz, group.frequencies[second].hertz
    if frequency is None or other is None:
        raise InputError(f"it does not state the unit of its frequencies. Give {UNIT_FLAG}.")
    if frequency.shape != other.shape or not np.allclose(frequency, other, 1e-9, 0, equal_nan=True):
        raise InputError(
            f"'{first.name:.40}' and '{second.name:.40}' are at different frequencies."
            " Export both from one sweep."
        )
    return frequency


def _is_vague(angle: Column) -> bool:
    """Whether a phase that has no unit could be in radians as well as in degrees."""
    return angle.heading.part == "phase" and bool(abs(angle.values).max() <= 2 * np.pi + 0.01)


def _values(kind: str, first: Column, second: Column, notes: list[str]) -> ComplexArray:
    size, part = first.values, first.heading.part
    if part == "re":
        return to_complex(size, second.values, "ri")
    if _is_vague(second):
        name = "db" if part in ("db", "loss") or size.min() < 0 else "mag" if kind == "s" else "z"
        raise InputError(
            f"'{second.name:.40}' could be in degrees or in radians. Add the unit to that heading,"
            f" or give --columns f,{name},deg or f,{name},rad."
        )
    if part == "loss" and size[abs(size).argmax()] > 0:
        size = -size  # return loss is positive by definition, but many write it as S11 in dB
    elif part == "loss":
        notes.append(f"'{first.name:.40}' is negative: read it as S11 in dB.")
    elif part in ("magnitude", "whole") and size.min() < 0:
        notes.append(f"'{first.name:.40}' has no unit: read it as dB, since it goes below zero.")
        part = "db"
    angle = np.degrees(second.values) if second.heading.part == "rad" else second.values
    return to_complex(size, angle, "db" if part in ("db", "loss") else "ma")
