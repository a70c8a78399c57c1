"""What a user can say about a file that does not say it itself."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each option is needed only where a file is ambiguous, and the error then names it."""

    port: int | None = None  # of a multi-port file, from 1
    trace: str | int | None = None  # a name, or a number from 1
    columns: str | None = None  # such as "f,re,im"
    frequency_unit: str | None = None  # "Hz", "kHz", "MHz" or "GHz"
    z0: float | None = None  # in Ω, for a file that states none


NO_OPTIONS = ReadOptions()
