"""The kinds of value in an antenna file, with their ranges."""

from typing import Annotated

from pydantic import AfterValidator, Field

from shortrad.units import Length, format_si

_SMALLEST, _LARGEST = 1e-7, 1e4


def as_text(length: float) -> str:
    return format_si(length, "m")


def _size(length: float) -> float:
    if length <= 0:
        raise ValueError(f"must be greater than 0, not {as_text(length)}.")
    if not _SMALLEST <= length <= _LARGEST:
        raise ValueError(
            f"{length:g} m is outside {as_text(_SMALLEST)} to {as_text(_LARGEST)}. Check the unit."
        )
    return length


def _distance(length: float) -> float:
    if length < 0:
        raise ValueError(
            f"must be 0 or more, not {as_text(length)}. "
            "Heights count up from the ground plane, and radii out from the axis."
        )
    if length > _LARGEST:
        raise ValueError(f"{length:g} m is over {as_text(_LARGEST)}. Check the unit.")
    return length


Size = Annotated[Length, AfterValidator(_size)]
Distance = Annotated[Length, AfterValidator(_distance)]
Permittivity = Annotated[float, Field(ge=1, le=10_000)]
LossTangent = Annotated[float, Field(ge=0, le=100)]
Name = Annotated[str, Field(max_length=200)]


def require_order(low_key: str, low: float, high_key: str, high: float) -> None:
    if low >= high:
        raise ValueError(
            f"'{high_key}' ({as_text(high)}) must be greater than '{low_key}' ({as_text(low)}). "
            "Correct one of them."
        )
