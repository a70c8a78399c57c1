"""Vector network analysers: one fresh S11 sweep from any supported family."""

from shortrad.vna.analyser import Analyser
from shortrad.vna.connection import connect
from shortrad.vna.link import Listener
from shortrad.vna.measurement import Measurement, Settings

__all__ = ["Analyser", "Listener", "Measurement", "Settings", "connect"]
