"""What a run gives back: the JSON document, and the same for reading."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shortrad.fit import FitResult
    from shortrad.report import Content


# Is told of each step of a long job.
Progress = Callable[[str], None]


def silent(step: str) -> None:
    """A Progress that shows nothing."""


@dataclass(frozen=True)
class TextTable:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Outcome:
    """`document` is what --json prints. Text is shown in the order of the fields."""

    document: dict[str, Any]
    lines: Sequence[str] = ()
    tables: Sequence[TextTable] = ()
    remarks: Sequence[str] = ()
    warnings: Sequence[str] = ()
    content: Content | None = field(default=None, repr=False)  # of the report

    @property
    def folder(self) -> Path:
        return Path(self.document["folder"])

    @property
    def fits(self) -> dict[str, FitResult]:
        """By sample name."""
        return {s.name: s.fit for s in self.content.every_sample} if self.content else {}

    def in_folder(self, folder: Path) -> Outcome:
        return replace(self, document={"folder": str(folder), **self.document})
