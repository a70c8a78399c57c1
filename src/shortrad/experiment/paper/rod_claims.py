"""What the paper says of the bare rod."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields

import numpy as np

from shortrad import circuit
from shortrad.arrays import FloatArray
from shortrad.experiment.paper.claim import (
    TOLERANCE,
    Claim,
    at_sizes,
    judged,
    judged_over_band,
    near,
    span,
)
from shortrad.experiment.paper.rods import HEIGHT, SIZES, Rod, RodCurves, frequency_at


def rod_claims(rods: Sequence[Rod], by_diameter: Mapping[float, FloatArray]) -> list[Claim]:
    """`by_diameter` holds Rs0 along SIZES for each h/d."""
    names = [each.name for each in fields(RodCurves)]
    both = RodCurves(**{n: np.array([getattr(rod.curves, n) for rod in rods]) for n in names})
    return [
        *_space_resistance(both, by_diameter),
        *_limiting_line(both),
        *_resonance(rods),
        *_capacitances(both),
        *_receiving(both),
    ]


def _space_resistance(both: RodCurves, by_diameter: Mapping[float, FloatArray]) -> Iterator[Claim]:
    yield judged_over_band(
        "rs0_frequency",
        "Rs0 = 30 ± 3 Ω at every frequency",
        at_sizes(both.space_resistance, 0.002, 0.1, 0.2, 0.22, unit=" Ω"),
        near(both.space_resistance, circuit.PAPER_SPACE_RESISTANCE),
    )
    curves = np.array(list(by_diameter.values()))
    spread = np.nanmax(curves, axis=0) / np.nanmin(curves, axis=0)
    yield judged_over_band(
        "rs0_diameter",
        "Rs0 hardly depends on the diameter",
        f"h/d from {min(by_diameter):g} to {max(by_diameter):g} moves it by at most "
        f"{spread.max() - 1:.1%}",
        near(spread, 1)[None],
    )


def _limiting_line(both: RodCurves) -> Iterator[Claim]:
    for key, claim, difference in (
        ("h2_diameter", "Fig. 7: h2 is the same for both rods", np.diff(both.point_a, axis=0)),
        ("h2_curve", "Fig. 7: h2 lies on the 30 Ω curve", both.point_a - both.point_a_for_30_ohm),
    ):
        gap = np.abs(difference).max(axis=0)
        short = gap[SIZES <= 0.15].max()
        computed = f"within {short:.3f} h to h/λ = 0.15, and {gap.max():.3f} h to {SIZES[-1]:g}"
        yield judged_over_band(key, claim, computed, gap[None] <= TOLERANCE)
    yield judged(
        "h2_falls",
        "h2 falls from h as the frequency rises",
        at_sizes(both.point_a, 0.002, 0.1, 0.22, unit=" h"),
        bool(near(both.point_a[:, 0], 1).all() and (np.diff(both.point_a) < 0).all()),
    )
    yield judged_over_band(
        "line_length",
        "The limiting line is about λ/4 long",
        at_sizes(both.line_length, 0.05, 0.1, 0.2, unit=" λ"),
        near(both.line_length, 0.25),
    )
    longer = SIZES[(both.line_length >= 0.25).any(axis=0)]
    yield judged(
        "line_shorter",
        "It is always shorter than λ/4",
        f"at most {both.line_length.max():.3f} λ"
        + (f"; over λ/4 up to h/λ = {longer.max():g}" if longer.size else ""),
        not longer.size,
    )


def _resonance(rods: Sequence[Rod]) -> Iterator[Claim]:
    for key, claim, values, target, unit in (
        ("resonance", "Resonance is at h/λ = 0.23", [r.resonant_size for r in rods], 0.23, ""),
        ("h2_zero", "h2 reaches 0 at h/λ = 0.23", [r.vanishing_size for r in rods], 0.23, ""),
        ("resonant_r", "R is 35 Ω at resonance", [r.resonant_resistance for r in rods], 35, " Ω"),
    ):
        found = np.array(values)
        yield judged(key, claim, span(found) + unit, bool(near(found, target).all()))


def _capacitances(both: RodCurves) -> Iterator[Claim]:
    printed = circuit.approximate_radiation_resistance(both.c1, both.c2, both.space_resistance)
    ratio, share = both.c2 / both.c1 / SIZES, both.c2 / (both.c1 + both.c2) / SIZES
    for key, claim, meaning, values in (
        (
            "c1_energy",
            "Eq. (2): the energy in region I gives C1",
            "times Fig. 5b's C1",
            both.c1_by_energy / both.c1_without_inductance,
        ),
        (
            "c_sum",
            "Eq. (8): Eqs. (2) and (6) add up to C",
            "times the static C",
            (both.c1_by_energy + both.c2_by_current) / (both.c1 + both.c2),
        ),
        (
            "rs_formula",
            "Eq. (9): Rs = Rs0·(C2/C1)²",
            "times the true Rs",
            printed / both.radiation_resistance,
        ),
        (
            "ratio_frequency",
            "Eq. (11): C2/C1 is proportional to f",
            "times that",
            ratio / ratio[:, :1],
        ),
        (
            "share_frequency",
            "The same, corrected to C2/(C1 + C2)",
            "times that",
            share / share[:, :1],
        ),
    ):
        computed = at_sizes(values, 0.02, 0.1, 0.2, unit=f" {meaning}")
        yield judged_over_band(key, claim, computed, near(values, 1))


def _receiving(both: RodCurves) -> Iterator[Claim]:
    height = circuit.effective_height(both.radiation_resistance, SIZES * frequency_at(1)) / HEIGHT
    yield judged_over_band(
        "effective_height",
        "Eq. (1): h_eff is about h/2",
        at_sizes(height, 0.02, 0.1, 0.2, unit=" h"),
        near(height, 0.5),
    )
    yield judged_over_band(
        "open_voltage",
        "The open rod gives U_A = E·h_eff",
        f"{span(both.open_voltage / height)} times that, by reciprocity",
        near(both.open_voltage, height),
    )
    source = both.source_voltage
    computed = f"U0 = {span(source)} λ·E"
    for key, claim, target in (
        ("u0_rod", "U0/(λ·E) is the same for every rod", source[0, 0]),
        ("u0_printed", "Eq. (17): U0 = 0.195 λ·E", 0.195),
        ("u0_used", "Eq. (18): U0 = 0.138 λ·E", 0.138),
    ):
        yield judged_over_band(key, claim, computed, near(source, target))
