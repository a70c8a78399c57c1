"""The bench's errors as blocks of unknowns: the stated ones, and those that the sweep shows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shortrad.accuracy import ErrorModel, ErrorSource, delay_terms
from shortrad.arrays import ComplexArray, FloatArray
from shortrad.fit.inference import Block
from shortrad.fit.law import TYPICAL_LINE_LOSS, Line, Term
from shortrad.fit.roughness import rough_shapes
from shortrad.fit.samples import USUAL_BAND_CHANGES, Samples, Step

CABLE, FINE_STRUCTURE, BAND_CHANGE = "cable", "calibration ripple", "band change"

_CABLE_MISMATCH = 0.01
_PHASE_CORNER = 1e7  # Hz; as for echoes from 1.6 m of cable


def error_size(errors: ErrorModel, frequency: FloatArray) -> float:
    """The rms error of one part of S11 near an open, low in the band."""
    at = frequency[[0, frequency.size // 4]]
    variance = sum(np.sum(np.abs(source.terms(at).sum(axis=1)) ** 2) for source in errors.sources)
    return float(np.sqrt(variance / (2 * at.size)))


def stated_blocks(errors: ErrorModel, capped: bool, common: bool, cable: Line) -> list[Block]:
    """`common` says that the open and capped sweeps share a calibration."""
    return [
        replace(_block(source, only, cable, widest=10, guessed=not errors.stated), last_resort=True)
        for source in errors.sources
        for only in ([None] if (source.shared and common) or not capped else [False, True])
    ]


def fine_structure(size: float, top: float, cable: Line) -> Block:
    """Echoes from further away than the stated errors allow. Slight unless the sweep shows them."""
    slight = 0.05

    def terms(frequency: FloatArray) -> ComplexArray:
        shapes = slight * size * rough_shapes(frequency / top)
        return np.vstack([shapes, 1j * shapes])[:, None] * np.array([1, 0, 0])[:, None]

    remedy = "calibrate again, with the cable lying as it will for the measurement"
    return _block(ErrorSource(FINE_STRUCTURE, True, terms, remedy), None, cable, widest=10 / slight)


def band_changes(sweeps: Sequence[Samples], error: float, cable: Line) -> dict[Block, Step]:
    """The steps that stand out, and slight ones where analysers are known to change band."""
    seen = sweeps[0].steps or sweeps[-1].steps
    blocks = {_step_block(step, cable, widest=5): step for step in seen}
    bins = sweeps[0].frequency
    for usual in USUAL_BAND_CHANGES if error and bins.size > 12 else ():
        if bins[3] < usual < bins[-4] and all(abs(s.frequency / usual - 1) > 0.03 for s in seen):
            step = Step(usual, 0.02 * error)
            blocks[_step_block(step, cable, widest=300)] = step
    return blocks


def _step_block(step: Step, cable: Line, widest: float) -> Block:
    """Each side has errors of its own, since either may be the wrong one."""

    def terms(frequency: FloatArray) -> ComplexArray:
        sides = np.array([frequency <= step.frequency, frequency > step.frequency])
        kinds = step.size / 2 * np.vstack([np.eye(2, 3), 1j * np.eye(2, 3)])
        return np.einsum("kt,sn->kstn", kinds, sides).reshape(-1, 3, frequency.size)

    remedy = "calibrate on the same frequency points as the sweep"
    return _block(ErrorSource(BAND_CHANGE, True, terms, remedy), None, cable, widest)


def cable_blocks(cable: Line, doubt: float) -> list[Block]:
    """What remains once `cable` is taken off: `doubt` in its delay, and its flaws."""

    def flaws(frequency: FloatArray) -> ComplexArray:
        terms = np.zeros((4, 3, frequency.size), dtype=np.complex128)
        loss, gigahertz = TYPICAL_LINE_LOSS * cable.delay, frequency / 1e9
        terms[:3, 1] = loss * np.array([gigahertz**0.5, 1j * gigahertz**0.5, 0.2 * gigahertz])
        turn = cable.round_trip(frequency)
        terms[3, 0] = _CABLE_MISMATCH * (1 - turn)
        terms[3, 2] = _CABLE_MISMATCH * (1 - turn) / turn
        return terms

    remedy = "calibrate at the cable's far end"
    return [
        _block(ErrorSource(CABLE, True, delay_terms(doubt), remedy), None, cable),
        _block(ErrorSource(CABLE, True, flaws, remedy), None, cable, widest=10),
    ]


def _block(
    source: ErrorSource, only: bool | None, cable: Line, widest: float = 1, guessed: bool = False
) -> Block:
    def effects(frequency: FloatArray, capped: bool) -> dict[Term, np.ndarray]:
        if only is not None and only != capped:
            return {}
        terms = source.terms(frequency)
        if guessed:  # at 0 Hz no reflection has a phase, so neither has its error
            terms = terms - 1j * terms.imag * (1 - frequency / np.hypot(frequency, _PHASE_CORNER))
        # The errors arise at the analyser's end of any cable that was taken off.
        turn = cable.round_trip(frequency)
        return {
            Term.DIRECTIVITY: terms[:, 0] / turn,
            Term.TRACKING: terms[:, 1],
            Term.SOURCE_MATCH: terms[:, 2] * turn,
        }

    return Block(source.name, source.remedy, effects, widest=widest, bench=source)
