"""Excel workbooks, turned into lines of text so that one reader serves every table."""

import io
import warnings
import zipfile
from collections.abc import Iterable

from shortrad.errors import InputError
from shortrad.formats.limits import MOST_BYTES, MOST_LINES, check_limit
from shortrad.formats.text import plain


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def sheet_lines(content: bytes) -> dict[str, list[str]]:
    """For each sheet's name, one tab-separated line for each row. Formulas give stored values."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        check_limit(size, MOST_BYTES, "bytes when unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not needed
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # other programs write wrong ones
                sheets[sheet.title] = _lines(sheet.iter_rows(values_only=True))
            return sheets
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever the zip and XML libraries raise
        raise InputError(
            "it is not an Excel workbook (.xlsx), or is damaged. Save it as .xlsx or CSV."
        ) from None


def _lines(rows: Iterable[tuple[object, ...]]) -> list[str]:
    lines: list[str] = []
    width = 0
    for row in rows:
        width = max(width, len(row))
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        lines.append(plain("\t".join(cells) + "\t" * (width - len(row))).replace('"', ""))
        check_limit(len(lines), MOST_LINES, "lines")
    return [*lines, ""]
