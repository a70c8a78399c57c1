"""A quarter of the unit circle as (ρ, z) rows, from the equator to the pole."""

import numpy as np

from shortrad.arrays import FloatArray

_INSCRIBED_SIDES, _FITTED_SIDES = 24, 32
_WEDGE_SIDES = 4  # more, for each factor of e in the angle from the pole
_CROWDED = 0.25  # about this share of the sides grow from the pole to their full length


def inscribed_quarter() -> FloatArray:
    return _on_circle(np.linspace(0, np.pi / 2, _INSCRIBED_SIDES + 1))


def fitted_quarter(fineness: float, *, rim: bool = False, wedge: float = np.inf) -> FloatArray:
    """Sides that lie as much outside the circle as inside. The two ends stay on it.

    They are short where the field is strong and changes fast: at the pole, beside a rod, and at the
    equator if that is a free `rim`. A pole that all but touches the plane leaves a wedge of air,
    whose thickness the sides follow down to the angle `wedge` from the pole.
    """
    from_pole = np.append(0, np.geomspace(1e-6, np.pi / 2, 500))
    way = from_pole / (np.pi / 2) * (np.hypot(1, _CROWDED) - _CROWDED)
    count = _FITTED_SIDES * np.sqrt(way * (way + 2 * _CROWDED))
    count += _WEDGE_SIDES * np.log1p(from_pole / wedge)
    sides = max(round(count[-1] * fineness), 4)
    latitude = np.pi / 2 - np.interp(np.linspace(count[-1], 0, sides + 1), count, from_pole)
    if rim:
        latitude = np.insert(latitude, 1, latitude[1] / np.array([9, 3]))
    # A side of angle θ cuts off the area θ³/12. Its ends make that up by moving outward.
    angle = np.diff(latitude)
    owed = (angle[:-1] ** 3 + angle[1:] ** 3) / 24
    owed[[0, -1]] += angle[[0, -1]] ** 3 / 24
    points = _on_circle(latitude)
    points[1:-1] *= 1 + (2 * owed / (angle[:-1] + angle[1:]))[:, None]
    return np.minimum(points, 1)  # a sphere that rests on the plane must not cut into it


def _on_circle(latitude: FloatArray) -> FloatArray:
    """Both from sines, so that the pole lies exactly on the axis."""
    return np.sin(np.column_stack([np.pi / 2 - latitude, latitude]))
