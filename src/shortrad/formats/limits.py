"""The largest files that are read. Each limit is checked before the work that it would cause."""

from shortrad.errors import InputError

MOST_BYTES = 300_000_000
MOST_LINES = 5_000_000
MOST_POINTS = 2_000_000
LONGEST_LINE = 100_000
# Lines of text above, between and below a table's rows.
MOST_TEXT_LINES = 20_000


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"it is over the limit of {limit:,} {what}. Export a smaller file.")
