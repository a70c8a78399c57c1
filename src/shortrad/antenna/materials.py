"""Named dielectrics and metals. Their values and sources are in materials.toml."""

from functools import cache
from pathlib import Path
from typing import Any, Literal

from shortrad.datafile import read_toml

Kind = Literal["dielectric", "metal"]


@cache
def _materials() -> dict[str, dict[str, dict[str, Any]]]:
    return read_toml(Path(__file__).with_name("materials.toml"))


def fill_from_material(table: Any, key: str, kind: Kind) -> Any:
    """`table`, with the values of the material named under `key` where it has none of its own."""
    if not isinstance(table, dict) or not isinstance(table.get(key), str):
        return table
    wanted = table[key].strip().casefold()
    for name, entry in _materials()[kind].items():
        if wanted in (known.casefold() for known in (name, *entry.get("also", ()))):
            missing = {k: v for k, v in entry.items() if k != "also" and table.get(k) is None}
            return {**table, **missing, key: name}
    own_value = "conductivity" if kind == "metal" else "permittivity"
    raise ValueError(
        f"no {key} is called {table[key]!r:.60}. Give '{own_value}' in its place, or one of: "
        f"{', '.join(_materials()[kind])}."
    )
