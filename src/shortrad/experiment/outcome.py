"""What a run gives back: the JSON document, and the same for reading."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class TextTable:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Outcome:
    """`document` is what --json prints. The `lines` come before the `tables`."""

    document: dict[str, Any]
    lines: Sequence[str] = ()
    tables: Sequence[TextTable] = ()
    warnings: Sequence[str] = ()
