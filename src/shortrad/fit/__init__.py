"""From a corrected sweep to C, Rs, C1, C2 and Rs0, each with its 95 % interval."""

from shortrad.fit.fitting import fit_sweep, forecast
from shortrad.fit.result import FitResult, resistance_ratio
from shortrad.fit.values import BudgetRow, Interval, Limits, Point, Resonance

__all__ = [
    "BudgetRow",
    "FitResult",
    "Interval",
    "Limits",
    "Point",
    "Resonance",
    "fit_sweep",
    "forecast",
    "resistance_ratio",
]
