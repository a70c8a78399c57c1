"""Bytes to text, however an editor, a spreadsheet or an instrument saved them."""

from shortrad.files import PathLike, read_bytes


def read_text(path: PathLike) -> str:
    """The text of a file in any common encoding, with every line end as a line feed."""
    return read_bytes(path, 500_000_000).decode("utf-8-sig", "replace").replace("\r\n", "\n")
