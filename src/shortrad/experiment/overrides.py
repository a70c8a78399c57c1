"""A procedure and a bench as the flags of `shortrad run` change them."""

from collections.abc import Mapping, Sequence
from typing import Any

from shortrad.accuracy import Accuracy
from shortrad.antenna import Antenna, Cap
from shortrad.correction import Bench, Calibration, Kit
from shortrad.errors import InputError
from shortrad.experiment.bench_setup import INSTRUMENT, saved_calibration
from shortrad.experiment.procedure import SUPPORT, Procedure, SweepPlan
from shortrad.experiment.station import bench_for
from shortrad.units import TIME

_MATERIAL_KEYS = ("material", "permittivity", "loss_tangent")


def _given(flags: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in flags.items() if value is not None}


def changed_procedure(
    procedure: Procedure,
    *,
    antenna: Antenna | None,
    frequency: Sequence[str],
    material: Mapping[str, Any],
    sweep: Mapping[str, Any],
    cap: bool | None,
    cap_size: Mapping[str, str | None],
) -> Procedure:
    """Quantities are text with units, and None leaves a value as it is."""
    rod = antenna or procedure.antenna
    if size := _given(cap_size):
        if len(size) < len(cap_size):
            raise InputError("--cap-diameter and --cap-height go together. Give both.")
        rod = rod.with_cap(Cap.from_table(size, "The cap"))
        cap = cap is not False
    keys = {
        "antenna": rod,
        "sweep": SweepPlan.from_table(procedure.sweep.to_table() | _given(sweep), "The sweep"),
        "frequency": list(frequency) or None,
        "cap": cap,
        "sample": _remade(procedure, _given(material)) if _given(material) else None,
    }
    return procedure.changed(**_given(keys))


def _remade(procedure: Procedure, material: dict[str, Any]) -> list[dict[str, Any]]:
    """The samples, with every part and body but the supports in another material."""
    samples = [sample.to_table() for sample in procedure.sample]
    solids = [sample for sample in samples if "part" in sample]
    solids += [body for s in samples for body in s["dielectric"] if body.get("name") != SUPPORT]
    if not solids:
        raise InputError(f"'{procedure.name}' has no dielectric sample. Leave out the material.")
    for solid in solids:
        for key in _MATERIAL_KEYS if material.keys() - {"loss_tangent"} else ():
            solid.pop(key, None)
        solid.update(material)
    return samples


def changed_bench(
    vna: str | None,
    *,
    driver: str | None,
    visa_library: str | None,
    timeout: str | None,
    kit: str | None,
    accuracy: str | None,
) -> Bench:
    """Without `vna`, a bench of which nothing is known."""
    changes = {
        "driver": driver,
        "visa_library": visa_library,
        "timeout": None if timeout is None else _timeout(timeout),
        "kit": kit and Kit.load(kit),
        "accuracy": accuracy and Accuracy.load(accuracy),
    }
    return (Bench() if vna is None else bench_for(vna)).model_copy(update=_given(changes))


def chosen_calibration(name: str | None, kit: str | None) -> Calibration | str | None:
    """A kit that is given replaces a saved calibration's own."""
    if name and kit and name != INSTRUMENT:
        return saved_calibration(name, Kit.load(kit))
    return name


def _timeout(text: str) -> float:
    if (seconds := TIME.parse(text, "--timeout")) <= 0:
        raise InputError("--timeout must be above 0 s. Give one like 10s.")
    return seconds


def parse_mistakes(texts: Sequence[str]) -> dict[int, int]:
    try:
        return {int(step): int(other) for step, other in (text.split("=") for text in texts)}
    except ValueError:
        raise InputError("--mistake takes two step numbers. Write it like 7=5.") from None
