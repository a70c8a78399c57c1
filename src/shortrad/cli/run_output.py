"""What run, resume and report print."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shortrad.cli.fit_output import print_fit
from shortrad.cli.output import print_json, print_table, print_warnings

if TYPE_CHECKING:
    from shortrad.experiment import Outcome

FolderArgument = Annotated[Path, typer.Argument(metavar="DIR", help="The run folder.")]
YesFlag = Annotated[
    bool,
    typer.Option("--yes", "-y", help="Ask nothing: measure whatever is connected at each step."),
]


def print_step(step: str) -> None:
    """Plain lines, also into a log: a spinner would fight with the operator's prompts."""
    print(_printable(step), file=sys.stderr, flush=True)


def print_outcome(outcome: Outcome, as_json: bool) -> None:
    if as_json:
        print_json(outcome.document)
        return
    print()
    if outcome.content and not outcome.lines:
        print_fit(outcome.content)
        shown = outcome.content.samples[0].fit.warnings
    else:
        print(*map(_printable, outcome.lines), sep="\n")
        for table in outcome.tables:
            print()
            print_table(table.header, [list(map(_printable, row)) for row in table.rows])
        if outcome.remarks:
            print("", *outcome.remarks, sep="\n")
        shown = ()
    print_warnings(_printable(text) for text in outcome.warnings if text not in shown)
    if outcome.document.get("dry_run"):
        print(f"\nDrawings: {outcome.folder}")
    else:
        print(f"\nReport: {outcome.folder / 'report.html'}")


def _printable(text: str) -> str:
    from shortrad.report.names import one_line

    return one_line(text)
