"""What a user can say about a file that does not say it itself."""

import math
from dataclasses import dataclass

from shortrad.errors import InputError

FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
USUAL_Z0 = 50.0


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each option is needed only where a file is ambiguous, and the error then names it."""

    port: int | None = None  # of a multi-port file, from 1
    trace: str | int | None = None  # a name, or a number from 1
    columns: str | None = None  # such as "f,re,im"
    frequency_unit: str | None = None  # "Hz", "kHz", "MHz" or "GHz", for a file that states none
    z0: float | None = None  # in Ω, for a file that states none

    def __post_init__(self) -> None:
        if self.port is not None and self.port < 1:
            raise InputError(f"There is no --port {self.port}. Count the ports from 1.")
        if self.frequency_unit is not None and self.frequency_unit.lower() not in FREQUENCY_UNITS:
            raise InputError(
                f"--frequency-unit '{self.frequency_unit}' is unknown. Give Hz, kHz, MHz or GHz."
            )
        if self.z0 is not None and not 0 < self.z0 < math.inf:
            raise InputError(f"--z0 must be positive, not {self.z0:g} Ω. Give it like --z0 75.")


NO_OPTIONS = ReadOptions()


def settle_unit(stated: str | None, options: ReadOptions, notes: list[str]) -> str | None:
    """A key of FREQUENCY_UNITS. The file's word wins, as one flag may serve many files."""
    given = options.frequency_unit
    if stated and given and stated != given.lower():
        notes.append(f"--frequency-unit {given} was not used: the file states its own unit.")
    return stated or (given.lower() if given else None)


def settle_z0(stated: float | None, options: ReadOptions, notes: list[str]) -> float:
    if stated is None:
        return options.z0 or USUAL_Z0
    if not 0 < stated < math.inf:
        raise InputError(f"its reference impedance is {stated:g} Ω. Export it referred to 50 Ω.")
    if options.z0 not in (None, stated):
        notes.append(f"--z0 {options.z0:g} was not used: the file states {stated:g} Ω.")
    return stated
