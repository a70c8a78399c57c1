"""The TOML files that a lab edits: where the bundled ones are, and how any of them is checked."""

import codecs
import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from shortrad.errors import InputError
from shortrad.files import PathLike, read_bytes

_SIZE_LIMIT = 10_000_000


class Table(BaseModel):
    """A table of a TOML file. Immutable; an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def from_table(cls, table: Mapping[str, Any], source: str) -> Self:
        """Check a table from a file, where quantities must carry their units."""
        try:
            return cls.model_validate(table, context={"units_required": True})
        except ValidationError as error:
            raise InputError(f"{source}: {_first_problem(error)}") from None

    @classmethod
    def from_file(cls, path: PathLike) -> Self:
        return cls.from_table(read_toml(path), str(path))

    def to_table(self) -> dict[str, Any]:
        """Plain data that `from_table` turns back into an equal object."""
        return self.model_dump(mode="json", exclude_none=True)


def read_toml(path: PathLike) -> dict[str, Any]:
    content = read_bytes(path, _SIZE_LIMIT)
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f'{path} is not valid TOML: {error}. Write each entry like height = "100 mm".'
        ) from None


def bundled_folder(folder: str) -> Path:
    """A folder such as "procedures" or "instruments/kits", in the wheel or in a checkout."""
    package = Path(__file__).parent
    installed = package / "data" / folder
    return installed if installed.is_dir() else package.parents[1] / folder


def bundled_names(folder: str) -> list[str]:
    return sorted(path.stem for path in bundled_folder(folder).glob("*.toml"))


def find_file(name: PathLike, folder: str, kind: str) -> Path:
    """The bundled file called `name`, or else the user's file at that path."""
    names = bundled_names(folder)
    if str(name) in names:
        return bundled_folder(folder) / f"{name}.toml"
    if Path(name).is_file():
        return Path(name)
    raise InputError(f"No {kind} is called '{name}'. Give a file, or one of: {', '.join(names)}.")


def _first_problem(error: ValidationError) -> str:
    problems = error.errors()
    # A misspelt key also shows up as a missing one: the misspelling is the cause.
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in problem["loc"])[1:]
    if problem["type"] == "extra_forbidden":
        missing = [str(p["loc"][-1]) for p in problems if p["type"] == "missing"]
        close = difflib.get_close_matches(str(problem["loc"][-1]), missing, n=1)
        remedy = f"Did you mean '{close[0]}'?" if close else "Check its spelling, or remove it."
        return f"unknown key '{key}'. {remedy}"
    if problem["type"] == "missing":
        return f"'{key}' is missing. Add it."
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] != "value_error":
        message = f"{message.replace('Input should', 'must', 1)}, not {problem['input']!r:.60}."
    return f"{key}: {message}" if key else message
