"""Calibration and fixture removal, and what they leave uncertain."""

from shortrad.correction.bench import Bench
from shortrad.correction.calibration import Calibration
from shortrad.correction.correction import Correction
from shortrad.correction.fixture import Fixture
from shortrad.correction.kit import Kit
from shortrad.correction.standards import check_standards

__all__ = ["Bench", "Calibration", "Correction", "Fixture", "Kit", "check_standards"]
