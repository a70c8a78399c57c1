"""An emulator on its own, in front of a simulated bench, for other programs to talk to."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from shortrad.antenna import Antenna
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.correction import Bench
from shortrad.errors import InputError
from shortrad.simulation.bench import SimulatedBench
from shortrad.simulation.emulators.registry import SharedBench
from shortrad.simulation.emulators.serving import Emulator, serve

_WATCH_INTERVAL = 0.2  # s


@contextmanager
def serve_bench(
    name: str, antenna: Antenna, bench_name: str, seed: int | None, **options: Any
) -> Iterator[tuple[Emulator, int]]:
    """`serve` a bench that `find_emulator` can find. Yields the emulator and the bench's seed."""
    bench = Bench.load(bench_name)
    if bench.simulation is None:
        raise InputError(f"{bench_name} is a real bench. Give one with a [simulation] table.")
    if Path(bench_name).is_file():
        bench_name = str(Path(bench_name).resolve())
    simulated = SimulatedBench(bench, seed)
    source = SharedBench(simulated, antenna)
    with serve(name, source, **options) as emulator:
        # Solving the antenna now keeps the first sweep within a script's usual timeout.
        low = np.array([SPEED_OF_LIGHT / (100 * antenna.height)])
        SimulatedBench.ideal(antenna).measure(low, 1.0, corrected=True)
        with source.announced(emulator.resource, name.lower(), bench_name):
            yield emulator, simulated.seed


@contextmanager
def until_stopped() -> Iterator[None]:
    """Leave quietly on Ctrl-C or SIGTERM."""
    signals = (signal.SIGINT, signal.SIGTERM)

    def stop(*_: object) -> None:
        for number in signals:
            signal.signal(number, signal.SIG_IGN)  # a second one must not cut the tidying short
        raise KeyboardInterrupt

    handlers = [signal.signal(number, stop) for number in signals]
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        for number, handler in zip(signals, handlers, strict=True):
            signal.signal(number, handler)


def watch(emulator: Emulator, tell: Callable[[list[str]], None]) -> None:
    """Pass on what a script's author would want to know, for ever."""
    while True:
        time.sleep(_WATCH_INTERVAL)
        if complaints := emulator.take_complaints():
            with suppress(OSError):  # nobody may be listening any more
                tell(complaints)
