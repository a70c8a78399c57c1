"""What differs between models, as read from instruments/analysers/."""

import re
from functools import cache
from typing import Any, Literal

from pydantic import Field, field_validator

from shortrad.datafile import Table, bundled_folder, bundled_names
from shortrad.units import Frequency, Time

_FOLDER = "instruments/analysers"


class Model(Table):
    """Analysers that one driver treats alike."""

    name: str
    # A regular expression, searched for in the analyser's identity, whatever the letter case.
    identity: str
    sourcing: Literal["high", "good", "fair", "poor"]
    tried_on_hardware: bool = False
    max_points: int = Field(ge=2)
    # Only where the analyser takes nothing but these values.
    point_counts: tuple[int, ...] = ()
    if_bandwidths: tuple[Frequency, ...] = ()
    # Only where the analyser does not keep to its own range.
    min_frequency: Frequency | None = None
    max_frequency: Frequency | None = None
    # Beside the IF filter's own time. It serves only to work out timeouts.
    time_per_point: Time = 2e-4

    @field_validator("identity")
    @classmethod
    def _compiles(cls, pattern: str) -> str:
        try:
            re.compile(pattern)
        except re.error as error:
            raise ValueError(f"not a regular expression ({error}). Correct it.") from None
        return pattern


class Family(Table):
    """The models of one driver. The first that matches counts; the last is the cautious one."""

    address: str
    # The accuracy class of a bench that states none, where the family alone tells it.
    accuracy: str | None = None
    model: tuple[Model, ...] = Field(min_length=1)

    def match(self, identity: str) -> Model | None:
        return next((m for m in self.model if re.search(m.identity, identity, re.I)), None)


@cache
def families() -> dict[str, Family]:
    """By driver name."""
    folder = bundled_folder(_FOLDER)
    return {name: Family.from_file(folder / f"{name}.toml") for name in bundled_names(_FOLDER)}


def model_table() -> list[dict[str, Any]]:
    """A row of plain data for each model."""
    shown = {"name", "sourcing", "tried_on_hardware", "max_points"}
    return [
        {"driver": driver, **model.model_dump(include=shown), "address": family.address}
        for driver, family in families().items()
        for model in family.model
    ]
