"""What commands print. Results go to standard output; progress and warnings to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from typing import Annotated, Any

import typer

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document, in SI units.")]

# In characters. A longer cell is a sentence.
_LONGEST_VALUE = 40
_COLUMN_GAP = 3


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Cells are plain text: nothing in them is read as markup, and nothing is cut off.

    On a narrow terminal sentences wrap, and a table of numbers is printed in parts.
    """
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(width=None if sys.stdout.isatty() else 1000)
    columns = list(zip_longest(header, *rows, fillvalue=""))
    widths = [max(map(cell_len, column)) for column in columns]
    for number, part in enumerate(_parts(widths, console.width)):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        titles, *cells = zip(*(columns[index] for index in part), strict=True)
        for title in titles:
            table.add_column(Text(title), overflow="fold")
        for row in cells:
            table.add_row(*map(Text, row))
        if number:
            console.print()
        console.print(table)


def _parts(widths: Sequence[int], room: int) -> list[list[int]]:
    """The columns of each part. Every part starts with the first, which names the rows."""
    parts = [[0]] if widths else []
    wraps = any(width > _LONGEST_VALUE for width in widths[1:])
    for index in range(1, len(widths)):
        needed = sum(widths[other] + _COLUMN_GAP for other in parts[-1]) + widths[index]
        if needed > room and len(parts[-1]) > 1 and not wraps:
            parts.append([0])
        parts[-1].append(index)
    return parts


def print_warnings(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


@contextmanager
def progress(first_step: str) -> Iterator[Callable[[str], None]]:
    """Show a spinner on a terminal. Yields a function that names the next step."""
    if not sys.stderr.isatty():
        yield lambda step: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(first_step)) as status:
        yield lambda step: status.update(Text(step))
