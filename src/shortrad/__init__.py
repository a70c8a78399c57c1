"""Measure short monopoles and divide them into Landstorfer and Meinke's C1, C2 and Rs0.

    import shortrad
    result = shortrad.fit_sweep("rod.s1p", antenna=shortrad.Antenna(height=0.1, diameter=0.0027))
    print(result.capacitance, result.at(300e6).rs)

Values are in SI units. Each name is imported on first use, so the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shortrad.version import __version__ as __version__

if TYPE_CHECKING:
    from shortrad.antenna import Antenna as Antenna
    from shortrad.errors import InputError as InputError
    from shortrad.errors import InstrumentError as InstrumentError
    from shortrad.errors import ShortradError as ShortradError
    from shortrad.experiment import run_procedure as run_procedure
    from shortrad.field import solve as solve
    from shortrad.fit import FitResult as FitResult
    from shortrad.fit import Interval as Interval
    from shortrad.fit import fit_sweep as fit_sweep
    from shortrad.formats import read_sweep as read_sweep
    from shortrad.formats import write_touchstone as write_touchstone
    from shortrad.sweep import Sweep as Sweep

_HOMES = {
    "Antenna": "antenna",
    "FitResult": "fit",
    "InputError": "errors",
    "InstrumentError": "errors",
    "Interval": "fit",
    "ShortradError": "errors",
    "Sweep": "sweep",
    "fit_sweep": "fit",
    "read_sweep": "formats",
    "run_procedure": "experiment",
    "solve": "field",
    "write_touchstone": "formats",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'shortrad' has no attribute '{name}'")
    return getattr(import_module(f"shortrad.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
